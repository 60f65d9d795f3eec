"""Reads the instructions of a CasADi function, and writes a function from them."""

import struct
from dataclasses import dataclass
from functools import lru_cache

import casadi as ca
import numpy as np

from ocp.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Instructions:
    """Each row of `code` is CasADi's operation, the slot of its result and those of its two operands.

    Inputs, constants and outputs go by their numbers, counted through all nonzeros.
    """

    code: Ints
    constants: Floats
    inputs: int
    outputs: int
    slots: int

    def canonical(self) -> "Instructions":
        """The same with each expression worked out once, and a constant for each use of one.

        CasADi keeps equal constants once, so its own form tells which of them happen to be equal.
        """
        code, used = _canonical(self.code.tobytes(), self.slots)
        return Instructions(code, self.constants[used], self.inputs, self.outputs, len(code))

    def replayed(self, inputs: ca.SX, constants: ca.SX) -> ca.SX:
        """The outputs' nonzeros, with any symbols in place of the inputs and of the constants."""
        sources = {ca.OP_INPUT: inputs.nonzeros(), ca.OP_CONST: constants.nonzeros()}
        work, outputs = [None] * self.slots, [None] * self.outputs
        for op, target, first, second in self.code.tolist():
            if op in sources:
                work[target] = sources[op][first]
            elif op == ca.OP_OUTPUT:
                outputs[target] = work[first]
            elif op in _BINARY:
                work[target] = ca.SX.binary(op, work[first], work[second])
            else:
                work[target] = ca.SX.unary(op, work[first])
        return ca.vertcat(ca.SX(0, 1), *outputs)


_BINARY_NAMES = "ADD SUB MUL DIV FMIN FMAX IF_ELSE_ZERO LT LE EQ NE AND OR ATAN2 POW CONSTPOW HYPOT"
_BINARY = {getattr(ca, f"OP_{name}") for name in _BINARY_NAMES.split()}
_EITHER_WAY = {ca.OP_ADD, ca.OP_MUL}


@lru_cache(maxsize=64)
def _canonical(instructions: bytes, slots: int) -> tuple[Ints, Ints]:
    """The code, and which of the old constants each of its own is."""
    code: list[tuple[int, int, int, int]] = []
    used: list[int] = []

    def slot(value: int) -> int:
        """Negative values stand for constants."""
        if value < 0:
            code.append((ca.OP_CONST, len(code), len(used), 0))
            used.append(~value)
        return value if value >= 0 else len(code) - 1

    values, known = [0] * slots, dict[tuple[int, int, int], int]()
    for op, target, first, second in np.frombuffer(instructions, np.int32).reshape(-1, 4).tolist():
        if op == ca.OP_CONST:
            values[target] = ~first
        elif op == ca.OP_OUTPUT:
            code.append((op, target, slot(values[first]), 0))
        else:
            a = first if op == ca.OP_INPUT else values[first]
            b = values[second] if op in _BINARY else 0
            if (key := (op, b, a) if op in _EITHER_WAY and b < a else (op, a, b)) not in known:
                a, b = slot(a), slot(b)
                known[key] = len(code)
                code.append((op, len(code), a, b))
            values[target] = known[key]
    return np.array(code, dtype=np.int32).reshape(-1, 4), np.array(used, dtype=int)


def instructions_of(function: ca.Function) -> Instructions | None:
    """None for anything but a plain SX function."""
    if not function.is_a("SXFunction") or (code := _raw(function)) is None or ca.OP_CALL in code[:, 0]:
        return None
    in_starts = np.cumsum([0, *map(function.nnz_in, range(function.n_in()))])
    out_starts = np.cumsum([0, *map(function.nnz_out, range(function.n_out()))])
    reads, writes, fixed = (
        np.flatnonzero(code[:, 0] == op) for op in (ca.OP_INPUT, ca.OP_OUTPUT, ca.OP_CONST)
    )
    constants = np.ascontiguousarray(code[fixed, 2:]).view(float).ravel()
    code[reads, 2] = in_starts[code[reads, 2]] + code[reads, 3]
    code[writes, 1] = out_starts[code[writes, 1]] + code[writes, 3]
    code[fixed, 2] = np.arange(len(fixed))
    code[np.concatenate([reads, writes, fixed]), 3] = 0
    return Instructions(code, constants, int(in_starts[-1]), int(out_starts[-1]), function.sz_w())


def _raw(function: ca.Function) -> Ints | None:
    """From the end of the function's serialized form, which is four times quicker than asking for each.

    That form is CasADi's own affair, so a sample is checked against what it answers when asked.
    """

    def asked(number: int) -> bytes:
        op, target, operands = (
            read(number)
            for read in (function.instruction_id, function.instruction_output, function.instruction_input)
        )
        if op == ca.OP_CONST:
            return struct.pack("=iid", op, *target, function.instruction_constant(number))
        if op == ca.OP_OUTPUT:
            return struct.pack("=4i", op, target[0], *operands, target[1])
        return struct.pack("=4i", op, target[0], *(operands[:1] + operands[-1:] or [0, 0]))

    count = function.n_instructions()
    if not count:
        return np.empty((0, 4), np.int32)
    try:
        letters = np.frombuffer(function.serialize().encode(), np.uint8) - ord("a")
    except RuntimeError:
        return None
    packed = (letters[::2] | letters[1::2] << 4).tobytes()
    end = packed.rfind(asked(count - 1)) + 16
    if end < 16 * count:
        return None
    code = np.frombuffer(packed[end - 16 * count : end], np.int32).reshape(count, 4).copy()
    sample = [*np.unique(code[:, 0], return_index=True)[1].tolist(), *range(0, count, 1 + count // 8)]
    return code if all(code[number].tobytes() == asked(number) for number in sample) else None

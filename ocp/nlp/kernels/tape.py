"""Programs for the interpreter. Values are arrays (numbers, LANES), with a lane for each node or row."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import casadi as ca
import numpy as np

from ocp.arrays import Floats, Ints
from ocp.nlp.kernels.instructions import Instructions, instructions_of
from ocp.nlp.kernels.interpreter import LANES, MULTIPLY_ADD, OPERATIONS, interpreter

# Adding -0 and multiplying by ±1 are exact, so the results are CasADi's to the last bit.
_FIXED, (_NOTHING, _ONE, _MINUS_ONE) = (-0.0, 1.0, -1.0), range(3)
_A, _B = -1, -2
# The operands of a b + c that give each operation on A and B.
_PLAIN = {
    ca.OP_ADD: (_A, _ONE, _B),
    ca.OP_SUB: (_B, _MINUS_ONE, _A),
    ca.OP_MUL: (_A, _B, _NOTHING),
    ca.OP_NEG: (_A, _MINUS_ONE, _NOTHING),
    ca.OP_SQ: (_A, _A, _NOTHING),
    ca.OP_TWICE: (_A, _ONE, _A),
    **dict.fromkeys((ca.OP_INPUT, ca.OP_CONST, ca.OP_OUTPUT), (_A, _ONE, _NOTHING)),
}


class _Memory(threading.local):
    """Each thread's slots. Fresh memory for every call would cost more than most tapes do."""

    slots: Floats = np.empty((0, LANES))
    address = 0

    def at_least(self, count: int) -> Floats:
        if len(self.slots) < count:
            spare = np.empty((count + 1) * LANES)
            self.slots = spare[-spare.ctypes.data % 64 // 8 :][: count * LANES].reshape(count, LANES)
            self.address = self.slots.ctypes.data
        return self.slots


_memory = _Memory()


@dataclass(frozen=True, eq=False)
class Tape:
    """Its slots hold the `constants`, the inputs, the outputs, which start at zero, and then scratch."""

    code: Ints
    constants: Floats
    inputs: int
    outputs: int

    @cached_property
    def slots(self) -> int:
        return max(int(self.code.max(initial=0)) + 1, len(self.constants) + self.inputs + self.outputs)

    @cached_property
    def _address(self) -> int:
        return int(self.code.ctypes.data)

    def __call__(self, *inputs: Floats) -> Floats:
        work, first = _memory.at_least(self.slots), len(self.constants)
        work[:first] = self.constants[:, None]
        for part in inputs:
            work[first : first + len(part)] = part
            first += len(part)
        if first != len(self.constants) + self.inputs:
            raise ValueError(f"A tape of {self.inputs} inputs got {first - len(self.constants)}.")
        outputs = work[first : first + self.outputs]
        outputs[:] = 0
        interpreter()(self._address, len(self.code), _memory.address)  # type: ignore[misc]
        return outputs.copy()

    def is_safe(self) -> bool:
        """Whether it stays within the interpreter's operations, and within slots that it could fill."""
        most = len(self.constants) + self.inputs + self.outputs + len(self.code) + len(OPERATIONS)
        operations_known = self.code[:, 0].max(initial=0) <= len(OPERATIONS)
        return bool(operations_known and self.code.min(initial=0) >= 0 and self.slots <= most + 1)


def in_lanes(run: Callable[..., Floats], *tables: Floats) -> Floats:
    """Applies `run` to tables (rows, numbers), 16 rows at a time."""
    count = len(tables[0])
    picks = np.minimum(np.arange(-(-count // LANES) * LANES), count - 1).reshape(-1, LANES)
    parts = [run(*(table[rows].T for table in tables)).T for rows in picks]
    return np.concatenate(parts)[:count]


def tape_of(function: ca.Function) -> Tape | None:
    """None if the function has an operation that the interpreter lacks, or this system cannot run it."""
    instructions = instructions_of(function) if interpreter() else None
    return None if instructions is None else translated(instructions)


def translated(instructions: Instructions) -> Tape | None:
    op, target, a, b = instructions.code.T
    if not np.isin(op, [*_PLAIN, *OPERATIONS]).all():
        return None
    constants = np.append(_FIXED, instructions.constants)
    first_output = len(constants) + instructions.inputs
    scratch = first_output + instructions.outputs
    a = a + np.select([op == ca.OP_CONST, op == ca.OP_INPUT], [len(_FIXED), len(constants)], scratch)
    forms = np.zeros((max(*_PLAIN, *OPERATIONS) + 1, 5), dtype=np.int32)
    for number, operands in _PLAIN.items():
        forms[number] = MULTIPLY_ADD, 0, *operands
    for number, ours in OPERATIONS.items():
        forms[number] = ours, 0, _A, _B, _NOTHING
    code = forms[op]
    code = np.where(code == _A, a[:, None], np.where(code == _B, b[:, None] + scratch, code))
    code[:, 1] = target + np.where(op == ca.OP_OUTPUT, first_output, scratch)
    return Tape(code.astype(np.int32), constants, instructions.inputs, instructions.outputs)

"""Runs a CasADi function's instructions on 16 rows at once.

CasADi's virtual machine spends most of its time choosing the next instruction. Here that choice is made once
for 16 rows, and the processor's vector unit does the arithmetic. The operations and their order are CasADi's,
so the results are too. LLVM builds the small interpreter in memory, and no function is ever compiled.
"""

import ctypes
import struct
from dataclasses import dataclass
from functools import cache
from typing import Any

import casadi as ca
import numpy as np

from ocp.arrays import Floats, Ints

LANES = 16
_V, _FLAGS = f"<{LANES} x double>", f"<{LANES} x i1>"
_ZERO, _ONE = "zeroinitializer", "<" + ", ".join(["double 1.0"] * LANES) + ">"
_COMPARISONS = {ca.OP_LT: "olt", ca.OP_LE: "ole", ca.OP_EQ: "oeq", ca.OP_NE: "une"}
_NUMBER = f"$r = uitofp {_FLAGS} $t to {_V}"
# LLVM's instructions from the operands $a and $b to the result $r.
_VECTOR_CODE = {
    ca.OP_ADD: f"$r = fadd {_V} $a, $b",
    ca.OP_SUB: f"$r = fsub {_V} $a, $b",
    ca.OP_MUL: f"$r = fmul {_V} $a, $b",
    ca.OP_DIV: f"$r = fdiv {_V} $a, $b",
    ca.OP_NEG: f"$r = fneg {_V} $a",
    ca.OP_SQ: f"$r = fmul {_V} $a, $a",
    ca.OP_TWICE: f"$r = fadd {_V} $a, $a",
    ca.OP_INV: f"$r = fdiv {_V} {_ONE}, $a",
    ca.OP_SQRT: f"$r = call {_V} @llvm.sqrt.v{LANES}f64({_V} $a)",
    ca.OP_FABS: f"$r = call {_V} @llvm.fabs.v{LANES}f64({_V} $a)",
    ca.OP_FMIN: f"$r = call {_V} @llvm.minnum.v{LANES}f64({_V} $a, {_V} $b)",
    ca.OP_FMAX: f"$r = call {_V} @llvm.maxnum.v{LANES}f64({_V} $a, {_V} $b)",
    ca.OP_IF_ELSE_ZERO: f"$t = fcmp une {_V} $a, {_ZERO}\n$r = select {_FLAGS} $t, {_V} $b, {_V} {_ZERO}",
    ca.OP_NOT: f"$t = fcmp oeq {_V} $a, {_ZERO}\n{_NUMBER}",
    ca.OP_SIGN: f"$t = fcmp one {_V} $a, {_ZERO}\n"
    f"$u = call {_V} @llvm.copysign.v{LANES}f64({_V} {_ONE}, {_V} $a)\n"
    f"$r = select {_FLAGS} $t, {_V} $u, {_V} $a",
    **{op: f"$t = fcmp {test} {_V} $a, $b\n{_NUMBER}" for op, test in _COMPARISONS.items()},
    **{
        op: f"$u = fcmp une {_V} $a, {_ZERO}\n$v = fcmp une {_V} $b, {_ZERO}\n"
        f"$t = {word} {_FLAGS} $u, $v\n{_NUMBER}"
        for op, word in ((ca.OP_AND, "and"), (ca.OP_OR, "or"))
    },
}
# The C library's, called for one lane after another, with how many arguments each takes.
_LIBRARY_CALLS = {
    **{
        getattr(ca, f"OP_{name.upper()}"): (name, 1) for name in ("sin", "cos", "exp", "log", "tanh", "floor")
    },
    **{ca.OP_POW: ("pow", 2), ca.OP_CONSTPOW: ("pow", 2), ca.OP_ATAN2: ("atan2", 2)},
}
_KNOWN = (ca.OP_CONST, ca.OP_INPUT, ca.OP_OUTPUT, *_VECTOR_CODE, *_LIBRARY_CALLS)


@dataclass(frozen=True, eq=False)
class Tape:
    """Each row of `code` is an operation, where its result goes, and where its two operands are."""

    code: Ints
    constants: Floats
    slots: int
    inputs: int
    outputs: int

    def __call__(self, table: Floats) -> Floats:
        """From every input's nonzeros (rows, inputs) to every output's (rows, outputs)."""
        count, blocks = len(table), -(-len(table) // LANES)
        padded = table[np.minimum(np.arange(blocks * LANES), count - 1)].reshape(blocks, LANES, self.inputs)
        given = np.ascontiguousarray(padded.swapaxes(1, 2), dtype=float)
        found, spare = np.zeros((blocks, self.outputs, LANES)), np.empty((self.slots + 1) * LANES)
        work, run = -(-spare.ctypes.data // 64) * 64, _interpreter()[0]
        for inputs, outputs in zip(given, found, strict=True):
            run(
                self.code.ctypes.data,
                self.constants.ctypes.data,
                inputs.ctypes.data,
                outputs.ctypes.data,
                work,
            )
        return found.swapaxes(1, 2).reshape(blocks * LANES, self.outputs)[:count]


def tape_of(function: ca.Function) -> Tape | None:
    """None if the function has an operation that the interpreter lacks, or this system cannot run it."""
    if not function.is_a("SXFunction") or _interpreter() is None:
        return None
    code = _instructions(function)
    if code is None or not np.isin(code[:, 0], _KNOWN).all():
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
    ended = np.vstack([code, np.full(4, -1, dtype=np.int32)])
    return Tape(ended, constants, function.sz_w(), int(in_starts[-1]), int(out_starts[-1]))


def _instructions(function: ca.Function) -> Ints | None:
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
        places = (
            [target[0], *operands, target[1]]
            if op == ca.OP_OUTPUT
            else [target[0], operands[0], operands[-1]]
        )
        return struct.pack("=4i", op, *places)

    count = function.n_instructions()
    try:
        letters = np.frombuffer(function.serialize().encode(), np.uint8) - ord("a")
    except RuntimeError:
        return None
    packed = (letters[::2] | letters[1::2] << 4).tobytes()
    end = packed.rfind(asked(count - 1)) + 16 if count else 0
    if end < max(16 * count, 16):
        return None
    code = np.frombuffer(packed[end - 16 * count : end], np.int32).reshape(count, 4).copy()
    sample = [*np.unique(code[:, 0], return_index=True)[1].tolist(), *range(0, count, 1 + count // 50)]
    return code if all(code[number].tobytes() == asked(number) for number in sample) else None


@cache
def _interpreter() -> Any:
    """The function and the engine that owns its code, or None where memory may not be made executable."""
    try:
        from llvmlite import binding as llvm  # 40 MB, which small problems never need

        llvm.check_jit_execution()
    except (ImportError, OSError):
        return None
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    library = ctypes.CDLL(None)
    for name, _ in _LIBRARY_CALLS.values():
        llvm.add_symbol(f"c_{name}", ctypes.cast(getattr(library, name), ctypes.c_void_p).value)
    machine = llvm.Target.from_default_triple().create_target_machine(
        llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten(), opt=1, jit=True
    )
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(_source()), machine)
    engine.finalize_object()
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 5)(engine.get_function_address("run")), engine


def _source() -> str:
    load, store = f"load {_V}, ptr %first, align 8", f"store {_V} $r, ptr %target, align 8"
    operands = f"$a = {load}\n$b = load {_V}, ptr %second, align 8"
    cases = {op: f"{operands}\n{code}\n{store}" for op, code in _VECTOR_CODE.items()}
    cases[ca.OP_INPUT] = (
        f"$p = getelementptr {_V}, ptr %in, i32 %i2\n$r = load {_V}, ptr $p, align 8\n{store}"
    )
    cases[ca.OP_OUTPUT] = (
        f"$p = getelementptr {_V}, ptr %out, i32 %i1\n$a = {load}\nstore {_V} $a, ptr $p, align 8"
    )
    cases[ca.OP_CONST] = (
        f"$p = getelementptr double, ptr %constants, i32 %i2\n$a = load double, ptr $p\n"
        f"$u = insertelement {_V} poison, double $a, i32 0\n"
        f"$r = shufflevector {_V} $u, {_V} poison, <{LANES} x i32> {_ZERO}\n{store}"
    )
    for op, (name, count) in _LIBRARY_CALLS.items():
        cases[op] = f"""br label $lane
            lane{op}:
            $n = phi i32 [0, %op{op}], [$m, $lane]
            $p = getelementptr double, ptr %first, i32 $n
            $q = getelementptr double, ptr %second, i32 $n
            $s = getelementptr double, ptr %target, i32 $n
            $a = load double, ptr $p
            $b = load double, ptr $q
            $r = call double @c_{name}({", ".join(["double $a", "double $b"][:count])})
            store double $r, ptr $s
            $m = add i32 $n, 1
            $t = icmp eq i32 $m, {LANES}
            br i1 $t, label %done{op}, label $lane
            done{op}:""".replace("$lane", f"%lane{op}")
    intrinsics = {"sqrt": 1, "fabs": 1, "minnum": 2, "maxnum": 2, "copysign": 2}
    return "\n".join(
        [
            *(
                f"declare {_V} @llvm.{name}.v{LANES}f64({', '.join([_V] * n)})"
                for name, n in intrinsics.items()
            ),
            *(
                f"declare double @c_{name}({', '.join(['double'] * n)})"
                for name, n in dict(_LIBRARY_CALLS.values()).items()
            ),
            "define void @run(ptr %code, ptr %constants, ptr %in, ptr %out, ptr %work) {",
            "entry:\nbr label %fetch\nnext:\n%after = getelementptr i32, ptr %at, i32 4\nbr label %fetch",
            "fetch:\n%at = phi ptr [%code, %entry], [%after, %next]",
            *(f"%p{n} = getelementptr i32, ptr %at, i32 {n}\n%i{n} = load i32, ptr %p{n}" for n in range(4)),
            *(
                f"%{name} = getelementptr {_V}, ptr %work, i32 %i{n}"
                for n, name in enumerate(("target", "first", "second"), 1)
            ),
            "switch i32 %i0, label %end [" + " ".join(f"i32 {op}, label %op{op}" for op in cases) + "]",
            *(f"op{op}:\n{code.replace('$', f'%v{op}.')}\nbr label %next" for op, code in cases.items()),
            "end:\nret void\n}",
        ]
    )

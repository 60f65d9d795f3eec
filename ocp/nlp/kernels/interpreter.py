"""An interpreter that applies each instruction to 16 rows at once.

CasADi's virtual machine spends most of its time choosing the next instruction. Here that choice is made once
for 16 rows, and the processor's vector unit does the arithmetic. LLVM builds this one small loop in memory,
and no function is ever compiled.

An instruction is five integers: its operation, the slot of its result, and those of its operands a, b and c.
"""

import ctypes
import mmap
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import casadi as ca

LANES = 16
MULTIPLY_ADD = 0  # a b + c, rounded twice. It stands for all plain arithmetic, so branches are foreseeable.
_V, _FLAGS = f"<{LANES} x double>", f"<{LANES} x i1>"
_ZERO, _ONE = "zeroinitializer", "<" + ", ".join(["double 1.0"] * LANES) + ">"
_COMPARISONS = {ca.OP_LT: "olt", ca.OP_LE: "ole", ca.OP_EQ: "oeq", ca.OP_NE: "une"}
_NUMBER = f"$r = uitofp {_FLAGS} $t to {_V}"
# LLVM's instructions from the operands $a and $b to the result $r.
_VECTOR_CODE = {
    ca.OP_DIV: f"$r = fdiv {_V} $a, $b",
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
# The C library's, called for one lane after another. Those of one argument ignore a second.
_CALLED = "sin cos tan asin acos atan atan2 sinh cosh tanh asinh exp expm1 log log1p pow hypot floor ceil"
_LIBRARY_CALLS = {getattr(ca, f"OP_{name.upper()}"): name for name in _CALLED.split()}
_LIBRARY_CALLS[ca.OP_CONSTPOW] = "pow"
# From CasADi's number of an operation to ours.
OPERATIONS = {op: number for number, op in enumerate([*_VECTOR_CODE, *_LIBRARY_CALLS], 1)}


def interpreter() -> Callable[[int, int, int], None] | None:
    """Takes the address of the code, its length, and the address of the slots, which must divide by 64.

    None where memory may not be made executable.
    """
    return _built()[0]


@cache
def _built() -> tuple[Any, Any]:
    """The function, and the engine that owns its code."""
    try:
        from llvmlite import binding as llvm  # which small problems never need

        llvm.check_jit_execution()
        library = ctypes.CDLL(None)
        called = [ctypes.cast(library[name], ctypes.c_void_p).value for name in _LIBRARY_CALLS.values()]
    except (ImportError, OSError, AttributeError, TypeError):
        return None, None
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_default_triple().create_target_machine(
        llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten(), opt=1, jit=True
    )
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(_source(called)), machine)
    engine.finalize_object()
    signature = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int64, ctypes.c_void_p)
    run = signature(engine.get_function_address("run"))
    _let_go_of("libllvmlite", library)
    return run, engine


def _let_go_of(name: str, system: ctypes.CDLL) -> None:
    """On Linux, unmaps the pages of a library that are as in its file. They come back if they are needed.

    LLVM has done its work, and its 60 MB would count against a job's memory to the end.
    """
    with suppress(OSError):
        for mapping in re.split(r"\n(?=[0-9a-f]+-)", Path("/proc/self/smaps").read_text(errors="replace")):
            place = re.match(rf"([0-9a-f]+)-([0-9a-f]+) r-[x-]p .*/{name}", mapping)
            if place and re.search(r"\nAnonymous: +0 kB", mapping) and re.search(r"\nSwap: +0 kB", mapping):
                start, end = (int(address, 16) for address in place.groups())
                system.madvise(ctypes.c_void_p(start), ctypes.c_size_t(end - start), mmap.MADV_DONTNEED)


def _source(called: list[int | None]) -> str:
    intrinsics = {"sqrt": 1, "fabs": 1, "minnum": 2, "maxnum": 2, "copysign": 2}
    declarations = [
        f"declare {_V} @llvm.{name}.v{LANES}f64({', '.join([_V] * count)})"
        for name, count in intrinsics.items()
    ]
    slots = [
        f"%p{n} = getelementptr i32, ptr %at, i32 {n}\n%i{n} = load i32, ptr %p{n}\n"
        f"%{name} = getelementptr {_V}, ptr %work, i32 %i{n}"
        for n, name in enumerate(("target", "first", "second", "third"), 1)
    ]
    operands = f"$a = load {_V}, ptr %first, align 64\n$b = load {_V}, ptr %second, align 64"
    plain = f"$c = load {_V}, ptr %third, align 64\n$t = fmul {_V} $a, $b\n$r = fadd {_V} $t, $c"
    cases = [
        f"op{op}:\n{operands}\n{code}\nstore {_V} $r, ptr %target, align 64\nbr label %next".replace(
            "$", f"%v{op}."
        )
        for op, code in enumerate([plain, *_VECTOR_CODE.values()])
    ]
    line, choices = "\n", " ".join(f"i32 {op}, label %op{op}" for op in range(1, len(cases)))
    return f"""{line.join(declarations)}
        @called = private constant [{len(called)} x i64] [{", ".join(f"i64 {at}" for at in called)}]
        define void @run(ptr %code, i64 %count, ptr %work) {{
        entry:
            %end = getelementptr [5 x i32], ptr %code, i64 %count
            %none = icmp eq i64 %count, 0
            br i1 %none, label %done, label %fetch
        fetch:
            %at = phi ptr [%code, %entry], [%after, %next]
            %op = load i32, ptr %at
            {line.join(slots)}
            %plain = icmp eq i32 %op, {MULTIPLY_ADD}
            br i1 %plain, label %op0, label %other, !prof !0
        other:
            switch i32 %op, label %call [{choices}]
        {line.join(cases)}
        call:
            %which = sub i32 %op, {len(cases)}
            %listed = getelementptr ptr, ptr @called, i32 %which
            %function = load ptr, ptr %listed
            br label %lane
        lane:
            %n = phi i32 [0, %call], [%m, %lane]
            %pa = getelementptr double, ptr %first, i32 %n
            %pb = getelementptr double, ptr %second, i32 %n
            %pr = getelementptr double, ptr %target, i32 %n
            %a = load double, ptr %pa
            %b = load double, ptr %pb
            %r = call double %function(double %a, double %b)
            store double %r, ptr %pr
            %m = add i32 %n, 1
            %all = icmp eq i32 %m, {LANES}
            br i1 %all, label %next, label %lane
        next:
            %after = getelementptr i32, ptr %at, i32 5
            %last = icmp eq ptr %after, %end
            br i1 %last, label %done, label %fetch
        done:
            ret void
        }}
        !0 = !{{!"branch_weights", i32 100, i32 1}}"""

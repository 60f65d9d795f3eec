"""One node's function and its derivatives with respect to its first input, ready to run on 16 nodes.

CasADi takes the derivatives, which for a body is the slowest part of building a problem. They are taken with
every constant as a symbol. So another person or another weight needs the same ones, and finds them in memory
or on disk, under a digest of the function's instructions.
"""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import casadi as ca
import numpy as np

from ocp import cache
from ocp.arrays import Floats
from ocp.nlp.kernels.instructions import Instructions, instructions_of
from ocp.nlp.kernels.interpreter import LANES, OPERATIONS, interpreter
from ocp.nlp.kernels.products import Pattern
from ocp.nlp.kernels.tape import Tape, tape_of, translated
from ocp.nlp.mapped import Mapped

_FORMAT_VERSION = 1  # of what is stored, and of how the derivatives are taken
_Derive = Callable[[ca.SX, list[ca.SX]], tuple[ca.SX, list[ca.SX]]]


@dataclass(frozen=True, eq=False)
class Kernel:
    """Takes arrays (numbers, LANES) and gives the values of `pattern`."""

    pattern: Pattern
    run: Callable[..., Floats]


class NodeFunction:
    """`values` gives the nonzeros of the output, and the derivatives are those of these values."""

    def __init__(self, function: ca.Function) -> None:
        read = instructions_of(function)
        self._function, self.instructions = function, read and read.canonical()
        self._tape = translated(self.instructions) if self.instructions and interpreter() else None
        self.values = self._tape or _by_casadi(function)
        self.size, self.rows = function.nnz_in(0), function.nnz_out(0)

    @cached_property
    def jacobian(self) -> Kernel:
        return self._derivative(_jacobian)

    @cached_property
    def hessian(self) -> Kernel:
        """The upper triangle of the Hessian of multipliersᵀ function. The multipliers are a last input."""
        return self._derivative(_hessian)

    def _derivative(self, derive: _Derive) -> Kernel:
        if (
            self._tape
            and self.instructions
            and (found := _recall(_Key.of(self.instructions, self.size, derive)))
        ):
            (pattern, tape), constants = found, self.instructions.constants[:, None]
            return Kernel(pattern, lambda *inputs: tape(constants, *inputs))
        inputs = self._function.sx_in()
        matrix, inputs = derive(ca.cse(self._function(*inputs)), inputs)
        return Kernel(_pattern(matrix), _by_casadi(ca.Function("derivative", inputs, [matrix])))


node_function = lru_cache(maxsize=128)(NodeFunction)


def slopes(values: ca.SX, inputs: ca.SX) -> ca.SX:
    """The Jacobian. CasADi leans to forward mode, which on kinematic chains takes up to twice the work."""
    few_rows = values.numel() <= sum(ca.which_depends(values, inputs, 1, False))
    return ca.jacobian(values, inputs, {"allow_forward": not few_rows})


def _jacobian(values: ca.SX, inputs: list[ca.SX]) -> tuple[ca.SX, list[ca.SX]]:
    return slopes(values, inputs[0]), inputs


def _hessian(values: ca.SX, inputs: list[ca.SX]) -> tuple[ca.SX, list[ca.SX]]:
    multipliers = ca.SX.sym("multipliers", values.numel())
    return ca.triu(ca.hessian(ca.dot(multipliers, values), inputs[0])[0]), [*inputs, multipliers]


def _pattern(matrix: ca.SX) -> Pattern:
    return Pattern.of(*np.array(matrix.sparsity().get_triplet(), dtype=int))


def _by_casadi(function: ca.Function) -> Callable[..., Floats]:
    mapped = Mapped(function, LANES)
    return lambda *inputs: mapped(*(part.T for part in inputs)).T


@dataclass(frozen=True)
class _Key:
    digest: str
    instructions: Instructions = field(compare=False)
    size: int = field(compare=False)
    derive: _Derive = field(compare=False)

    @classmethod
    def of(cls, own: Instructions, size: int, derive: _Derive) -> "_Key":
        setting = _FORMAT_VERSION, ca.__version__, OPERATIONS, derive.__name__, size, own.inputs
        return cls(hashlib.sha256(repr(setting).encode() + own.code.tobytes()).hexdigest(), own, size, derive)


@lru_cache(maxsize=128)
def _recall(key: _Key) -> tuple[Pattern, Tape] | None:
    if (stored := cache.read(key.digest)) and (found := _unpacked(stored)):
        return found
    own = key.instructions
    constants = ca.SX.sym("constants", len(own.constants))
    inputs = [ca.SX.sym("varied", key.size), ca.SX.sym("given", own.inputs - key.size)]
    matrix, inputs = key.derive(own.replayed(ca.vertcat(*inputs), constants), inputs)
    if (tape := tape_of(ca.Function("derivative", [constants, *inputs], [matrix]))) is None:
        return None
    cache.write(key.digest, _packed(_pattern(matrix), tape))
    return _pattern(matrix), tape


def _packed(pattern: Pattern, tape: Tape) -> bytes:
    sizes = [tape.inputs, tape.outputs, len(tape.constants), 0]
    whole = np.concatenate([sizes, tape.constants.view(np.int32), pattern.rows, pattern.columns])
    return whole.astype(np.int32).tobytes() + tape.code.tobytes()


def _unpacked(stored: memoryview) -> tuple[Pattern, Tape] | None:
    try:
        numbers = np.frombuffer(stored, np.int32)
        inputs, outputs, fixed, _ = numbers[:4].tolist()
        _, constants, places, code = np.split(numbers, np.cumsum([4, 2 * fixed, 2 * outputs]))
        tape = Tape(code.reshape(-1, 5), constants.view(float), inputs, outputs)
        pattern = Pattern.of(*places.reshape(2, outputs).astype(int))
    except ValueError:
        return None
    return (pattern, tape) if min(inputs, outputs, fixed) >= 0 and tape.is_safe() else None

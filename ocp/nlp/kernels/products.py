"""Products of sparse matrices whose patterns are known beforehand, for 16 nodes at once."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
from scipy import sparse

from ocp.arrays import Bools, Floats, Ints
from ocp.nlp.kernels.interpreter import MULTIPLY_ADD, interpreter
from ocp.nlp.kernels.tape import Tape


@dataclass(frozen=True, eq=False)
class Pattern:
    """Where the entries are, and which of `size` values each has. Entries in the same place add up."""

    rows: Ints
    columns: Ints
    values: Ints
    size: int

    @classmethod
    def of(cls, rows: Ints, columns: Ints) -> Self:
        return cls(rows, columns, np.arange(len(rows)), len(rows))

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        """For their values one after another."""
        starts = np.cumsum([0, *(part.size for part in parts)])
        return cls(
            np.concatenate([part.rows for part in parts]),
            np.concatenate([part.columns for part in parts]),
            np.concatenate([part.values + start for part, start in zip(parts, starts, strict=False)]),
            int(starts[-1]),
        )

    def lowered(self, rows: int) -> "Pattern":
        return Pattern(self.rows + rows, self.columns, self.values, self.size)

    def transposed(self) -> "Pattern":
        return Pattern(self.columns, self.rows, self.values, self.size)

    def where(self, kept: Bools) -> "Pattern":
        return Pattern(self.rows[kept], self.columns[kept], self.values[kept], self.size)

    def mirrored(self) -> "Pattern":
        """A whole symmetric matrix, from one of its triangles."""
        both = Pattern.joined([self, self.transposed().where(self.rows != self.columns)])
        return Pattern(both.rows, both.columns, both.values % max(self.size, 1), self.size)

    @cached_property
    def _key(self) -> tuple[int, bytes]:
        return self.size, np.array([self.rows, self.columns, self.values], dtype=np.int32).tobytes()

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Pattern) and self._key == other._key


@dataclass(frozen=True, eq=False)
class Product:
    """Takes the values of the left matrix and then the right's, and gives those of `pattern`."""

    pattern: Pattern
    _tape: Tape

    def __call__(self, *values: Floats) -> Floats:
        if interpreter():
            return self._tape(*values)
        inputs, code = np.concatenate(values), self._tape.code
        return np.asarray(self._sums @ (inputs[code[:, 2]] * inputs[code[:, 3]]))

    @cached_property
    def _sums(self) -> sparse.csr_array:
        targets = self._tape.code[:, 1] - self._tape.inputs
        entries = np.ones(len(targets)), (targets, np.arange(len(targets)))
        return sparse.csr_array(entries, (self._tape.outputs, len(targets)))


@lru_cache(maxsize=32)
def product(left: Pattern, right: Pattern, ranks: tuple[int, ...] | None = None) -> Product:
    """With `ranks`, only the entries whose row ranks no higher than their column."""
    order = np.argsort(right.rows, kind="stable")
    starts = np.searchsorted(right.rows[order], left.columns)
    counts = np.searchsorted(right.rows[order], left.columns, "right") - starts
    first = np.repeat(np.arange(len(counts)), counts)
    second = order[np.arange(len(first)) + np.repeat(starts + counts - np.cumsum(counts), counts)]
    if ranks is not None:
        rank = np.array(ranks)
        kept = rank[left.rows][first] <= rank[right.columns][second]
        first, second = first[kept], second[kept]
    width = int(right.columns.max(initial=0)) + 1
    places = (left.rows * width)[first] + right.columns[second]
    filled = np.bincount(places) > 0
    inputs = left.size + right.size
    code = np.full((len(places), 5), MULTIPLY_ADD, dtype=np.int32)
    code[:, 1] = code[:, 4] = (np.cumsum(filled) + inputs - 1)[places]
    code[:, 2], code[:, 3] = left.values[first], (right.values + left.size)[second]
    pattern = Pattern.of(*np.divmod(np.flatnonzero(filled), width))
    return Product(pattern, Tape(code, np.empty(0), inputs, pattern.size))

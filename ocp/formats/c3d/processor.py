"""The three ways in which a C3D file stores its numbers."""

from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray


class Processor(IntEnum):
    """The value is the fourth byte of the parameter section."""

    INTEL = 84
    DEC = 85
    MIPS = 86

    def integers(self, data: bytes | memoryview) -> NDArray[np.int16]:
        return np.frombuffer(data, ">i2" if self is Processor.MIPS else "<i2")

    def unsigned(self, data: bytes) -> int:
        return int.from_bytes(data, "big" if self is Processor.MIPS else "little")

    def floats(self, data: bytes | memoryview) -> NDArray[Any]:
        if self is not Processor.DEC:
            return np.frombuffer(data, ">f4" if self is Processor.MIPS else "<f4")
        # DEC swaps the two halves of an IEEE float, and its exponent is larger by two.
        stored = np.frombuffer(data, "<u4")
        bits = (stored << 16) | (stored >> 16)
        is_zero = (bits >> 23) & 0xFF <= 2
        return np.where(is_zero, np.uint32(0), bits - np.uint32(2 << 23)).view(np.float32)

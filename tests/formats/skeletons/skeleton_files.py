"""Small files of each skeleton format, and the positions that they describe."""

from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from ocp.formats.parsing.input_file import InputFile, ReadOptions

BVH = """HIERARCHY
ROOT Hips
{
  OFFSET 1.5 2.5 3.5
  CHANNELS 6 Xposition Yposition Zposition Zrotation Xrotation Yrotation
  JOINT Knee
  {
    OFFSET 0.5 -40.0 0.0
    CHANNELS 3 Xrotation Yrotation Zrotation
    JOINT Ankle
    {
      OFFSET 0.0 -42.5 1.0
      CHANNELS 3 Zrotation Yrotation Xrotation
      End Site
      {
        OFFSET 0.0 0.0 15.0
      }
    }
  }
}
MOTION
Frames: 4
Frame Time: 0.04
1.00 90.00 -7.50 10.00 20.00 30.00 40.00 50.00 60.00 1.00 2.00 3.10
2.00 91.00 -6.50 11.00 21.00 31.00 41.00 51.00 61.00 1.00 2.00 3.20
3.00 92.00 -5.50 12.00 22.00 32.00 42.00 52.00 62.00 1.00 2.00 3.30
4.00 93.00 -4.50 13.00 23.00 33.00 43.00 53.00 63.00 1.00 2.00 3.45
"""

ASF = """:version 1.10
:units
  length 0.45
  angle deg
:root
  order TX TY TZ RX RY RZ
  axis XYZ
  position 0 0 0
  orientation 0 0 0
:bonedata
  begin
    name thigh
    direction 0.6 -0.8 0
    length 7.5
    axis 10 20 30 XYZ
    dof rx ry rz
    limits (-160.0 20.0)
           (-inf inf)
           (-60.0 70.0)
  end
  begin
    name shin
    direction 0 -1 0
    length 7.0
    axis 0 0 20 XYZ
    dof rx
  end
:hierarchy
  begin
    root thigh
    thigh shin
  end
"""

AMC = ":FULLY-SPECIFIED\n:DEGREES\n" + "".join(
    f"{frame}\nroot {frame}.50 17.00 -3.00 5.00 15.00 25.00\nthigh 30.00 -20.00 10.00\nshin 4{frame}.50\n"
    for frame in (1, 2, 3)
)

HTR = """[Header]
FileType htr
FileVersion 1
NumSegments 2
NumFrames 3
DataFrameRate 60
EulerRotationOrder ZYX
CalibrationUnits cm
RotationUnits Degrees
GlobalAxisofGravity Z
BoneLengthAxis Y
ScaleFactor 1.0
[SegmentNames&Hierarchy]
Hips GLOBAL
Knee Hips
[BasePosition]
Hips 1.0 2.0 90.0 10.0 20.0 30.0 5.0
Knee 0.5 40.0 0.0 0.0 0.0 0.0 42.0
[Hips]
1 1.00 0.00 0.00 40.00 50.00 60.00 1.00
2 2.00 0.00 0.00 40.00 50.00 60.00 1.00
3 3.00 0.00 0.00 40.00 50.00 60.00 1.00
[Knee]
1 0.00 0.00 0.00 5.00 0.00 0.00 1.00
2 0.00 1.00 0.00 6.00 0.00 0.00 1.00
3 0.00 2.00 0.00 7.00 0.00 0.00 1.00
[EndOfFile]
"""


def bva_text(names, positions, angles):
    """`positions` and `angles` are (T, S, 3)."""
    lines = []
    for index, name in enumerate(names):
        lines += [f"Segment: {name}", f"Frames: {len(positions)}", "Frame Time: 0.04"]
        lines.append("XTRAN YTRAN ZTRAN XROT YROT ZROT XSCALE YSCALE ZSCALE")
        lines.append("INCHES INCHES INCHES DEGREES DEGREES DEGREES PERCENT PERCENT PERCENT")
        rows = np.hstack([positions[:, index], angles[:, index], np.full((len(positions), 3), 100)])
        lines += [" ".join(f"{value:.5f}" for value in row) for row in rows]
    return "\n".join(lines) + "\n"


BVA_POSITIONS = np.arange(18).reshape(3, 2, 3) + 0.5
BVA = bva_text(["Ann:LSHO", "Ann:RSHO"], BVA_POSITIONS, np.zeros((3, 2, 3)))


def parse(module, content, path="take", **options):
    data = content.encode() if isinstance(content, str) else content
    return module.read(InputFile(Path(path), data), ReadOptions(**options))


def turn(order, *degrees):
    """SciPy's convention: upper case for moving axes, lower case for fixed ones."""
    return Rotation.from_euler(order, degrees if len(order) > 1 else degrees[0], degrees=True).as_matrix()


def changed(text, *replacements):
    """`replacements` are old, new, old, new..., and each old text must be there."""
    for old, new in zip(replacements[::2], replacements[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text


def noted(recording, words):
    return any(words in note for note in recording.source.notes)

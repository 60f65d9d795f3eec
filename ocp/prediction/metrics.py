"""The measures by which forecasts are judged."""

KEY_JOINTS = (
    "pelvis",
    *(f"{side}_{joint}" for joint in ("wrist", "elbow", "knee", "ankle") for side in ("right", "left")),
)

"""One set of colours for the body, the curves and the pictures."""

SIDE = {"right": "#e8833a", "left": "#3d8fd1"}
TRUNK = "#c3c9d3"
INK = "#2b3340"
FORCE = "#17935a"
LOAD = "#7d5a44"
RAMP = "#b9c0cc"
GROUND = "#dfe3ea"
SEAT = "#b8926a"
BACKGROUND = "#ffffff"
FLOOR = "#eef0f4"
GRID = "#d5dae2"
SHADOW = "#ccd2db"
FOOTPRINT = {"right": "#f3c9a8", "left": "#b0d2ee"}
BAND = "#dde1e8"
OBSERVED, TRUTH, RAW, REFINED = "#aab2bf", "#2fa56d", "#f0a04b", "#3d8fd1"
REGION, SAMPLE = "#6db3ea", "#6f8aa8"
ROBOT, ROBOT_APART = "#8a5cc2", "#e08fc0"
OBSTACLE, GOAL = "#c2a583", "#e03a3a"
AXES = ("#8a5cc2", "#17935a", INK)
PENDULUM, PUSH = "#8a5cc2", "#e03a3a"
PEOPLE = ("#e8833a", "#3d8fd1", "#17935a", "#8a5cc2", "#b8926a", "#e08fc0", INK)
PUSH_FORCES = {
    "push": PUSH,
    "balance": "#3d8fd1",
    "learned_balance": "#a3cdee",
    "friction": "#8a5cc2",
    "repulsion": "#17935a",
    "tipping": "#f0a04b",
    "learned_interaction": "#96d9b4",
    "gravity": "#aab2bf",
}
# From relaxed to fully active, in steps of the square root of the activation.
MUSCLE = ("#8fa6c9", "#b7a4c4", "#dd9aa3", "#f07f6c", "#ea4f35", "#d21f1f", "#a50f24", "#70002a")
BONE = "#ece6d6"

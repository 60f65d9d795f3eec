"""One set of colours for the body, the curves and the pictures."""

SIDE = {"right": "#e8833a", "left": "#3d8fd1"}
TRUNK = "#c3c9d3"
INK = "#2b3340"
FORCE = "#17935a"
SEAT = "#b8926a"
BACKGROUND = "#ffffff"
FLOOR = "#eef0f4"
GRID = "#d5dae2"
SHADOW = "#ccd2db"
FOOTPRINT = {"right": "#f3c9a8", "left": "#b0d2ee"}
BAND = "#dde1e8"
OBSERVED, TRUTH, RAW, REFINED = "#aab2bf", "#2fa56d", "#f0a04b", "#3d8fd1"
ROBOT, ROBOT_APART = "#8a5cc2", "#e08fc0"
OBSTACLE, GOAL = "#c2a583", "#e03a3a"
AXES = ("#8a5cc2", "#17935a", INK)

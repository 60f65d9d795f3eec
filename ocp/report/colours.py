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
AXES = ("#8a5cc2", "#17935a", INK)

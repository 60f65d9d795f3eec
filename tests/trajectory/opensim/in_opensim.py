"""Runs OpenSim on files, and prints JSON. It brings its own CasADi, so it cannot share a process with ours.

python in_opensim.py MODEL COORDINATES [LOADS]
"""

import json
import sys

import opensim


def poses(model_file, coordinates):
    """Each body's rotation and origin, and each marker, in a few rows of the file."""
    model = opensim.Model(model_file)
    for coordinate in model.getCoordinateSet():
        coordinate.set_locked(False)
    state, table = model.initSystem(), opensim.TimeSeriesTable(coordinates)
    model.getSimbodyEngine().convertDegreesToRadians(table)
    found = {"rows": list(range(0, table.getNumRows(), 10)), "bodies": {}, "markers": {}, "values": {}}
    for row in found["rows"]:
        for name, value in zip(table.getColumnLabels(), table.getRowAtIndex(row).to_numpy(), strict=True):
            model.getCoordinateSet().get(name).setValue(state, value, False)
            found["values"].setdefault(name, []).append(value)
        model.realizePosition(state)
        for body in model.getBodySet():
            turn, origin = body.getRotationInGround(state), body.getPositionInGround(state)
            matrix = [[*(turn.get(i, j) for j in range(3)), origin[i]] for i in range(3)]
            found["bodies"].setdefault(body.getName(), []).append(matrix)
        for marker in model.getMarkerSet():
            place = marker.getLocationInGround(state).to_numpy().tolist()
            found["markers"].setdefault(marker.getName(), []).append(place)
    return found | {"coordinates": [coordinate.getName() for coordinate in model.getCoordinateSet()]}


def inverse_dynamics(model_file, coordinates, loads):
    tool, muscles = opensim.InverseDynamicsTool(), opensim.ArrayStr()
    muscles.append("Muscles")
    tool.setModelFileName(model_file)
    tool.setCoordinatesFileName(coordinates)
    tool.setExternalLoadsFileName(loads)
    tool.setExcludedForces(muscles)
    tool.setResultsDir(".")
    tool.run()
    table = opensim.TimeSeriesTable("inverse_dynamics.sto")
    return {name: table.getDependentColumn(name).to_numpy().tolist() for name in table.getColumnLabels()}


if __name__ == "__main__":
    answer = poses(*sys.argv[1:3]) | {"efforts": inverse_dynamics(*sys.argv[1:]) if sys.argv[3:] else None}
    print(f"\n{json.dumps(answer)}")

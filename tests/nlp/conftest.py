import casadi as ca
import numpy as np
import pytest
from scipy import sparse

from ocp.nlp.problem import ConstraintBlock, CostBlock, NodeProblem


@pytest.fixture
def chase():
    """Makes a problem with one variable z a node, drawn to `targets`, under limits on z and on y = z³."""

    def make(targets, ceiling=np.inf, floor=-np.inf, near=np.inf):
        count = len(targets)
        z, w, target, nothing = ca.SX.sym("z"), ca.SX.sym("w", 2), ca.SX.sym("target"), ca.SX(0, 1)
        nodes, none = np.arange(count), np.empty((count, 0))
        distance = ca.Function("distance", [w, target], [(w[0] - target) ** 2])
        cost = CostBlock("Chase", distance, nodes, np.array(targets, dtype=float)[:, None], np.ones(count))
        off = np.full((count, 2), np.inf)
        upper, lower = off.copy(), -off[:, :1]
        upper[:, 0], upper[:, 1], lower[:, 0] = 100, ceiling, floor
        both, first = ca.Function("both", [w, nothing], [w]), ca.Function("first", [w, nothing], [w[0]])
        constraints = [
            ConstraintBlock(
                "Ceiling", both, nodes, none, -off, upper, np.array([1, 2.0]), ("z", "cube"), "m³", near
            ),
            ConstraintBlock(
                "Floor", first, nodes, none, lower, off[:, :1], np.array([0.1]), ("",), "m", near
            ),
        ]
        cube = ca.Function("cube", [z], [z**3])
        sampling = sparse.eye_array(count, format="csr")
        return NodeProblem(0.25 * nodes, sampling, np.zeros((count, 1)), cube, [cost], constraints)

    return make

"""Derivatives are shared between functions that differ only in their constants, in memory and on disk."""

import casadi as ca
import numpy as np
import pytest

import ocp
from ocp import cache
from ocp.nlp import node_functions
from ocp.nlp.node_functions import NodeFunction, node_function
from ocp.synthesis.solving.transcription import Transcription

AT = np.linspace(0.1, 1, 16)[None]


@pytest.fixture
def taken(tmp_path, monkeypatch):
    """Lists the derivatives that CasADi takes, with an empty cache."""
    monkeypatch.setenv("OCP_CACHE", str(tmp_path / "cache"))
    node_functions._recall.cache_clear()
    calls, real = [], node_functions.slopes
    monkeypatch.setattr(node_functions, "slopes", lambda *parts: calls.append(1) or real(*parts))
    return calls


def check_slope(height, pace, curve=ca.sin, slope=np.cos):
    z = ca.SX.sym("z")
    found = NodeFunction(ca.Function("term", [z], [height * curve(pace * z)])).jacobian.run(AT)
    np.testing.assert_allclose(found, height * pace * slope(pace * AT), rtol=1e-14)


def test_other_constants_need_no_new_derivative_even_in_a_new_process(taken):
    check_slope(3, 5)
    check_slope(7, 7)
    node_functions._recall.cache_clear()
    check_slope(1.5, 0.3)
    assert len(taken) == 1
    check_slope(3, 5, ca.exp, np.exp)
    assert len(taken) == 2


def test_another_casadi_takes_its_own(taken, monkeypatch):
    check_slope(3, 5)
    monkeypatch.setattr(ca, "__version__", "99")
    check_slope(3, 5)
    assert len(taken) == 2


@pytest.mark.parametrize(("place", "number"), [(-1, 10**9), (-2, -5), (-5, 999), (1, 10**6)])
def test_a_stored_tape_that_would_leave_its_memory_is_not_run(taken, place, number):
    check_slope(3, 5)
    (path,) = cache.folder().iterdir()
    numbers = np.frombuffer(cache.read(path.stem), np.int32).copy()
    numbers[place] = number
    cache.write(path.stem, numbers.tobytes())
    node_functions._recall.cache_clear()
    check_slope(3, 5)
    assert len(taken) == 2


def test_what_the_interpreter_lacks_is_left_to_casadi():
    check_slope(3, 0.5, ca.erf, lambda x: 2 / np.sqrt(np.pi) * np.exp(-(x**2)))


def test_all_people_share_the_functions_of_a_gait():
    def forms(*person):
        problem = Transcription(ocp.tasks.gait(ocp.Body(*person))).problem
        functions = [problem.derived, *(block.function for block in (*problem.costs, *problem.constraints))]
        return [node_function(function).instructions.code.tobytes() for function in functions]

    assert forms(1.75, 73) == forms(1.58, 49.5, "female") == forms(1.93, 101)

"""Ctrl-C from Python. The signal is raised at a chosen point, so that no test depends on timing."""

import inspect
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import casadi as ca
import numpy as np
import pytest

import ocp
from ocp.interrupts import diverting_interrupts, interruptible

pytestmark = pytest.mark.usefixtures("ctrl_c")
EXAMPLES = Path(__file__).parents[1] / "examples"
# These reach CasADi only through calls that have the decorator, if at all.
WITHOUT_CASADI = {
    "keypoints",
    "load_result",
    "load_scene",
    "plot_violations",
    "read",
    "repeat_stride",
    "resample",
    "retarget",
    "show",
    "view",
    "write",
}


def press_and_swallow():
    with suppress(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)


class Pressing:
    """CasADi converts it by calling `__SX__`, and drops whatever that raises."""

    def __SX__(self):
        signal.raise_signal(signal.SIGINT)
        return ca.SX(1)


@contextmanager
def pressed_inside_casadi():
    """Yields the calls to CasADi. The first gets a Ctrl-C, and swallows it as the conversions do."""
    calls, before = [], sys.gettrace()

    def trace(frame, *_):
        if frame.f_globals.get("__name__") == "casadi.casadi" and frame.f_back.f_code.co_name != "<module>":
            calls.append(frame.f_code.co_name)
            if len(calls) == 1:
                press_and_swallow()

    sys.settrace(trace)
    try:
        yield calls
    finally:
        sys.settrace(before)


def test_it_comes_as_soon_as_casadi_returns():
    done = []

    def build():
        ca.vertcat(ca.SX.sym("x"), Pressing())
        done.append("more")

    with pytest.raises(KeyboardInterrupt):
        interruptible(build)()
    assert not done
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler and sys.getprofile() is None


def test_a_module_finishes_loading_first(tmp_path, monkeypatch):
    (tmp_path / "slow_module.py").write_text(
        "import signal\nsignal.raise_signal(signal.SIGINT)\nwhole = True"
    )
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(KeyboardInterrupt):
        interruptible(lambda: __import__("slow_module"))()
    assert sys.modules.pop("slow_module").whole


def test_one_that_is_swallowed_elsewhere_stops_the_next_solve():
    def solve():
        press_and_swallow()
        with diverting_interrupts(lambda: None):
            started.append(True)

    started = []
    with pytest.raises(KeyboardInterrupt):
        interruptible(solve)()
    assert not started


@pytest.mark.parametrize("then", [lambda: None, lambda: 1 / 0], ids=["returns", "fails"])
def test_one_that_is_swallowed_elsewhere_is_raised_at_the_end(then):
    with pytest.raises(KeyboardInterrupt):
        interruptible(lambda: (press_and_swallow(), then()))()


def test_a_program_keeps_its_own_handler_and_its_threads():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(interruptible(abs), -1).result() == 1
    seen = []
    signal.signal(signal.SIGINT, lambda *_: seen.append(True))
    interruptible(signal.raise_signal)(signal.SIGINT)
    assert seen


def test_every_public_function_has_it_or_needs_none():
    functions = {name: item for name in ocp.__all__ if inspect.isfunction(item := getattr(ocp, name))}
    guarded = interruptible(abs).__code__
    assert {name for name, item in functions.items() if item.__code__ is not guarded} == WITHOUT_CASADI


GOAL = {"constraints": [ocp.Reach("right_wrist", (3.0, 0.0, 1.0))]}
ROBOT = ocp.MobileBase((5, 1), (5, 2))
CALLS = {
    "synthesize": lambda _: ocp.synthesize(ocp.tasks.jump(ocp.Body()), progress=False),
    "load_task": lambda _: ocp.load_task(EXAMPLES / "tasks/squat.toml"),
    "load_study": lambda _: ocp.load_study(EXAMPLES / "studies/brace.toml"),
    "load_scene": lambda _: ocp.load_scene(EXAMPLES / "scenes/arm.toml"),
    "validate": lambda _: ocp.validate(progress=False),
    "track": lambda walk: ocp.track(walk, mass=70, progress=False),
    "compare": lambda walk: ocp.compare(walk, walk, progress=False),
    "predict": lambda walk: ocp.predict(walk, at=12, **GOAL),
    "forecast": lambda walk: ocp.Predictor().forecast(walk, 12, **GOAL),
    "extend": lambda walk: ocp.Predictor().extend(ocp.Predictor().history(walk), **GOAL),
    "callback": lambda walk: ocp.NetworkCallback("vred", ocp.Predictor().history(walk), 5),
    "plan": lambda walk: ocp.plan(ocp.Scene(robot=ROBOT), walk),
    "distance": lambda _: ocp.Sphere((0, 0, 0), 1).distance(np.ones(3)),
    "largest_push": lambda _: ocp.largest_push(distance=0.2),
    "explain_push": lambda walk: ocp.explain_push(ocp.simulate_push(seconds=0.5).motions, mass=70),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_public_call_ends_at_once(name, long_stroll):
    for public in ocp.__all__:
        getattr(ocp, public)
    with pytest.raises(KeyboardInterrupt), pressed_inside_casadi() as calls:
        CALLS[name](long_stroll)
    assert 0 < len(calls) < 20

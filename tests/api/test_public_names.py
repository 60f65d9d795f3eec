import subprocess
import sys

import pytest

import ocp


def run_python(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_every_public_name_resolves():
    for name in ocp.__all__:
        assert getattr(ocp, name).__name__.rpartition(".")[2] == name
    assert set(ocp.__all__) <= set(dir(ocp))


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="synthesise"):
        _ = ocp.synthesise


def test_the_namespaces_import_like_modules():
    run_python(
        "from ocp.tasks.paper import walk\n"
        "from ocp.constraints import JointRange\n"
        "from ocp.costs import Posture\n"
        "import ocp\n"
        "assert ocp.constraints.JointRange is JointRange and issubclass(JointRange, ocp.Constraint)\n"
        "assert ocp.costs.Posture is Posture and ocp.tasks.paper.walk is walk\n"
    )


def test_import_and_help_load_nothing_heavy():
    output = run_python(
        "import sys, ocp.cli.app\nocp.cli.app.run(['synthesize', '--help'])\nprint(*sys.modules)"
    ).split()
    assert "--step-length" in output
    assert not {"numpy", "scipy", "casadi", "pinocchio", "matplotlib"} & set(output)

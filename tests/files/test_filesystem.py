"""What a Python without `fcntl`, as on Windows, is told."""

import subprocess
import sys


def without_fcntl(code, *arguments):
    program = f"import sys; sys.modules['fcntl'] = None; import ocp.cli; {code}"
    return subprocess.run([sys.executable, "-c", program, *arguments], capture_output=True, text=True)


def test_the_command_says_that_windows_needs_wsl():
    done = without_fcntl("ocp.cli.main()", "--help")
    assert done.returncode == 2
    (line,) = done.stderr.splitlines()
    assert "On Windows it needs WSL" in line


def test_python_says_so_too():
    error = without_fcntl("ocp.synthesize").stderr
    assert "On Windows it needs WSL" in error.splitlines()[-1] and "fcntl" not in error

"""Imports go one way: down the rows of docs/architecture.md, and never in a circle at any depth."""

import ast
import re
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import ocp
from ocp.study.release import SOURCES

ROOT = Path(ocp.__file__).parent
MANUAL = (Path(__file__).parents[1] / "docs/architecture.md").read_text(encoding="utf-8")
PACKAGES = MANUAL.partition("## Packages")[2].partition("\n## ")[0]
ROWS = [set(re.findall(r"`(\w+)`", row)) for row in re.findall(r"^\| (`.*?) \|", PACKAGES, re.MULTILINE)]
# Modules kept at a path that the first release taught. Nothing of ours imports them.
FORWARDING = {("prediction", "obstacles")}


def imports(root):
    """Each file's module, as a tuple below `root`, with the modules it imports, inside functions too."""
    modules = {path.relative_to(root).with_suffix("").parts: path for path in root.rglob("*.py")}

    def module_of(name):
        top, *parts = name.split(".")
        if top != root.name:
            return (f"outside:{top}",)
        while (*parts,) not in modules and (*parts, "__init__") not in modules:
            parts.pop()
        return (*parts,) if (*parts,) in modules else (*parts, "__init__")

    found = defaultdict(set)
    for module, path in modules.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import, which this test cannot follow"
                found[module] |= {module_of(f"{node.module}.{alias.name}") for alias in node.names}
            elif isinstance(node, ast.Import):
                found[module] |= {module_of(alias.name) for alias in node.names}
    return found


def circle(graph):
    """A circle among the files and folders of any one folder, or None."""
    between_siblings = defaultdict(set)
    for module, targets in graph.items():
        for target in targets - {module}:
            depth = next(i for i, pair in enumerate(zip(module, target, strict=False)) if pair[0] != pair[1])
            between_siblings["/".join(module[: depth + 1])].add("/".join(target[: depth + 1]))
    try:
        TopologicalSorter(between_siblings).prepare()
    except CycleError as error:
        return error.args[1]
    return None


# `ocp/__init__.py` imports nothing until a name is used, so its version can be read from anywhere.
GRAPH = {module: targets for module, targets in imports(ROOT).items() if module != ("__init__",)}


def test_every_package_has_a_row():
    parts = {path.stem for path in ROOT.iterdir() if path.suffix == ".py" or (path / "__init__.py").exists()}
    assert parts - {"__init__", "__main__"} == set().union(*ROWS)


def test_packages_import_from_the_rows_above():
    row = {name: index for index, names in enumerate(ROWS) for name in names}
    row |= {"__init__": row["api"], "__main__": len(ROWS)}
    assert [
        (module, target)
        for module, targets in GRAPH.items()
        for target in targets
        if target[0] != module[0] and row.get(target[0], -1) >= row[module[0]]
    ] == []


def test_there_is_no_circle():
    assert circle(GRAPH) is None


@pytest.mark.parametrize(
    "files",
    [
        {"a.py": "import pkg.b", "b.py": "def f():\n    from pkg.a import g"},
        {"x/a.py": "from pkg.y import b", "x/c.py": "", "y/b.py": "", "y/d.py": "import pkg.x.c"},
    ],
    ids=["files", "folders"],
)
def test_a_circle_is_found(tmp_path, files):
    for name, text in files.items():
        (tmp_path / "pkg" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "pkg" / name).write_text(text)
    assert circle(imports(tmp_path / "pkg"))


def test_only_learning_imports_torch():
    assert {module[0] for module, targets in GRAPH.items() if ("outside:torch",) in targets} == {"learning"}


def test_nothing_imports_a_forwarding_module():
    assert not FORWARDING & set().union(*GRAPH.values())


def test_no_package_hides_a_public_function():
    assert set().union(*ROWS) & set(ocp.__all__) <= {"tasks", "costs", "constraints", "elements", "devices"}


def test_a_class_name_means_one_thing():
    homes = defaultdict(list)
    for path in ROOT.rglob("*.py"):
        # Every architecture has a `Settings` and a `Model`, by which it is found.
        if path.parent.name != "architectures":
            for name in re.findall(r"^class ([A-Z]\w*)", path.read_text(encoding="utf-8"), re.MULTILINE):
                homes[name].append(path.relative_to(ROOT))
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_a_study_hashes_every_package_that_a_solve_computes_with():
    hashed = {source for source in SOURCES if (ROOT / source).is_dir()}
    used = {target[0] for module, targets in GRAPH.items() if module[0] in hashed for target in targets}
    only_read_and_report = {"errors", "interrupts", "figure", "resources", "files", "formats"}
    ours = {name for name in used if not name.startswith("outside:")}
    assert ours - only_read_and_report <= {source.removesuffix(".py") for source in SOURCES}

"""A package imports only from the rows above its own, as docs/architecture.md lays them out."""

import ast
from pathlib import Path

import pytest

import ocp

ROWS = [
    {"errors", "arrays", "figure", "resources"},
    {"motion"},
    {"formats", "body", "nlp"},
    {"synthesis", "prediction", "push"},
    {"learning", "report"},
    {"api", "tasks", "costs", "constraints"},
    {"cli", "__init__"},
    {"__main__"},
]
ROOT = Path(ocp.__file__).parent
PARTS = sorted(
    path.stem for path in ROOT.iterdir() if path.suffix == ".py" or (path / "__init__.py").exists()
)


def imported(part):
    """Each file of a part with each name that it imports, inside functions too."""
    for path in [*ROOT.glob(f"{part}.py"), *ROOT.glob(f"{part}/**/*.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import, which this test cannot follow"
                yield from ((path, f"{node.module}.{alias.name}".split(".")) for alias in node.names)
            elif isinstance(node, ast.Import):
                yield from ((path, alias.name.split(".")) for alias in node.names)


def test_every_part_has_a_row():
    assert set(PARTS) == set().union(*ROWS)


@pytest.mark.parametrize("part", PARTS)
def test_imports_come_from_above_and_torch_only_into_learning(part):
    row = next(index for index, names in enumerate(ROWS) if part in names)
    allowed = {part, "__version__"}.union(*ROWS[:row])
    for path, (top, *rest) in imported(part):
        assert top != "torch" or part == "learning", f"{path} imports torch"
        if top == "ocp" and rest:
            assert rest[0] in allowed, f"{path} imports ocp.{rest[0]}"
        elif top == "ocp":
            assert row >= ROWS.index({"api", "tasks", "costs", "constraints"}), f"{path} imports all of ocp"

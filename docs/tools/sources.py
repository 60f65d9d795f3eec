"""Lays out the site's sources, so that the pages themselves can stay plain Markdown.

The links under each heading of docs/README.md become the menu. Examples and model cards get pages, other
files of the repository become downloads, and public names become links into the reference.
"""

import ast
import os
import re
import shutil
from pathlib import Path

import reference
from docstrings import entries

import ocp

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
_FENCE = re.compile(r"(^```\w*\n.*?^```$)", re.DOTALL | re.MULTILINE)
_LINK = re.compile(r"(!?)\[([^\]\[]*)\]\(([\w./-]+)(#[\w-]+)?\)")
_NAME = re.compile(r"(?<!\[)`ocp\.([\w.]+)`")


def lay_out(folder: Path) -> None:
    """Write every source of the site into the new `folder`."""
    shutil.copytree(DOCS / "pictures", folder / "pictures")
    cards, scripts = sorted(ROOT.glob("networks/*.md")), sorted(ROOT.glob("examples/*.py"))
    notes = sorted(ROOT.glob("validation/*/README.md"))
    texts = {path: path.read_text(encoding="utf-8") for path in [*DOCS.rglob("*.md"), *cards, *notes]}
    texts |= {script: _example_page(script) for script in scripts}
    overview, commands = DOCS / "reference/python.md", DOCS / "reference/commands.md"
    topics = {
        DOCS / f"reference/python-{title.split()[0].lower().strip(',')}.md": reference.topic_page(
            title, names
        )
        for title, names in reference.topics(texts[overview]).items()
    }
    texts[commands] += reference.commands()
    places = {path: _place(path) for path in [*texts, *topics]}

    def menu(page: Path, children: list[Path], caption: str = "") -> None:
        names = "\n".join(f"/{places[child].with_suffix('').as_posix()}" for child in children)
        texts[page] += f"\n```{{toctree}}\n:hidden:\n{caption and f':caption: {caption}'}\n\n{names}\n```\n"

    for caption, section in re.findall(
        r"^## (.*)\n((?:(?!## ).*\n)*)", texts[DOCS / "README.md"], re.MULTILINE
    ):
        menu(
            DOCS / "README.md",
            [DOCS / link[2] for link in _LINK.findall(section) if DOCS / link[2] in texts],
            caption,
        )
    in_gallery = re.findall(r"\]\(\.\./(examples/\w+\.py)\)", texts[DOCS / "gallery.md"])
    menu(DOCS / "gallery.md", [ROOT / name for name in dict.fromkeys(in_gallery)])
    menu(DOCS / "methods/networks.md", cards)
    menu(DOCS / "figures.md", notes)
    menu(overview, list(topics))

    public = {entry.name for name in ocp.__all__ for entry in entries(name)}
    written = {path: _relinked(text, path, places, folder, public) for path, text in texts.items()}
    for path, text in (written | topics).items():
        (folder / places[path]).parent.mkdir(parents=True, exist_ok=True)
        (folder / places[path]).write_text(text, encoding="utf-8")


def _place(path: Path) -> Path:
    if path == DOCS / "README.md":
        return Path("index.md")
    return path.relative_to(DOCS if path.is_relative_to(DOCS) else ROOT).with_suffix(".md")


def _example_page(script: Path) -> str:
    code = script.read_text(encoding="utf-8")
    module = ast.parse(code)
    gallery = (DOCS / "gallery.md").read_text(encoding="utf-8")
    title = re.search(rf"\[([^\]\[]+)\]\(\.\./examples/{script.name}\)", gallery)[1]
    code = "\n".join(code.splitlines()[module.body[0].end_lineno :]).strip()
    return (
        f"# {title}\n\n{ast.get_docstring(module)}\n\n![{title}](../docs/pictures/{script.stem}.webp)\n\n"
        f"Run it with `python examples/{script.name}`.\n\n```python\n{code}\n```\n"
    )


def _relinked(text: str, page: Path, places: dict[Path, Path], folder: Path, public: set[str]) -> str:
    def link(match: re.Match[str]) -> str:
        image, label, target, anchor = match.groups("")
        path = (page.parent / target).resolve()
        if path.is_dir():
            return f"{label} (in `{path.relative_to(ROOT).as_posix()}/`)"
        place = places.get(path) or (path.relative_to(DOCS) if image else "files" / path.relative_to(ROOT))
        if path not in places and not image:
            (folder / place).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, folder / place)
        return f"{image}[{label}]({Path(os.path.relpath(place, places[page].parent)).as_posix()}{anchor})"

    def name(match: re.Match[str]) -> str:
        if match[1] in public:
            return f"{{py:obj}}{match[0]}"
        return f"[{match[0]}](#namespace-{match[1]})" if match[1] in ocp.__all__ else match[0]

    pieces = _FENCE.split(text)
    pieces[::2] = [_NAME.sub(name, _LINK.sub(link, piece)) for piece in pieces[::2]]
    return "".join(pieces)

"""The Markdown pages work in the repository: their links lead somewhere, and the gallery is complete."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [
    ROOT / "README.md",
    *(page for folder in ("docs", "networks", "validation") for page in (ROOT / folder).rglob("*.md")),
]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_to_files_and_headings():
    links = [
        (page, page.parent / target if target else page, anchor)
        for page in [*PAGES, *ROOT.glob("examples/notebooks/*.ipynb")]
        for target, anchor in re.findall(r"\]\((?=[^)]*[.#/])([\w./-]*)(?:#([\w-]+))?\)", prose(page))
    ]
    assert len(links) > len(PAGES)
    broken = [
        (page.name, target.name, anchor)
        for page, target, anchor in links
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_gallery_shows_every_example_with_its_own_picture():
    rows = re.findall(
        r"\(pictures/(\w+)\.webp\).*\(\.\./examples/(\w+)\.py\)", prose(ROOT / "docs/gallery.md")
    )
    assert sorted(rows) == sorted((script.stem, script.stem) for script in ROOT.glob("examples/*.py"))

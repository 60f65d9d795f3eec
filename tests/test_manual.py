"""The manual's links lead somewhere, and its API reference is complete."""

import re
from pathlib import Path

import ocp

ROOT = Path(__file__).parents[1]


def test_the_api_reference_lists_every_public_name_and_no_other():
    rows = re.findall(r"^\| (`.*?) \|", (ROOT / "docs/api.md").read_text(encoding="utf-8"), re.MULTILINE)
    assert sorted(re.findall(r"`(\w+)", " ".join(rows))) == sorted(ocp.__all__)


def test_relative_links_lead_to_files():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("networks/*.md")]
    links = [
        (page, target)
        for page in pages
        for target in re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", page.read_text(encoding="utf-8"))
    ]
    assert len(links) > len(pages)
    assert [(page.name, target) for page, target in links if not (page.parent / target).exists()] == []

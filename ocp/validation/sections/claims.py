"""Sets each claim of the five papers beside what this run measured."""

from ocp.validation.checks.section import Rows, Section
from ocp.validation.sections.claim_list import CLAIMS, Claim

NOT_MEASURED = "not measured in this run"
_COLUMNS = ["Claim", "Theirs", "Ours", "Are data and protocol comparable?"]


def claims_section(sections: list[Section], stored: dict[str, float]) -> Section:
    """Has no checks of its own, so that a miss counts once, in the section that measured it."""
    checks = [check for section in sections for check in section.checks]
    values = {key: value for section in sections for key, value in section.figures.items()}
    values |= {check.key: check.value for check in checks}
    missed = {check.key for check in checks if not check.passed}
    tables = [
        Rows(
            paper,
            _COLUMNS,
            [[c.what, c.theirs, _ours(c, values, missed, stored), c.comparable] for c in claims],
        )
        for paper, claims in CLAIMS.items()
    ]
    paragraph = (
        "Theirs is what the paper prints, or a ratio of its figures. Ours comes from the other sections of "
        "this run, and is marked as missed where it is outside a tolerance stated there. Experiments "
        "that train networks are not repeated: their figures are stored, and marked so. Where data or "
        "protocol differ, a figure of ours neither confirms nor refutes theirs."
    )
    return Section("The papers' claims", [paragraph], tables=tables)


def _ours(claim: Claim, values: dict[str, float], missed: set[str], stored: dict[str, float]) -> str:
    for source, origin in ((values, ""), (stored, f" (stored from {claim.command})")):
        if all(key in source for key in claim.keys):
            text = claim.ours.format(*(source[key] for key in claim.keys))
            return text + (" (missed)" if missed.intersection(claim.keys) else origin)
    return f"{NOT_MEASURED}; run {claim.command}"

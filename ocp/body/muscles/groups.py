"""The muscles by their usual groups, and how a user names some of them."""

from fnmatch import fnmatchcase

from ocp.body.links import SIDES
from ocp.body.muscles.muscles import base_names
from ocp.errors import check_name

# Each muscle is in one of these.
GROUPS = {
    "hip_extensors": ("glut_max*",),
    "hip_abductors": ("glut_med*", "glut_min*", "tfl"),
    "hip_adductors": ("add_*", "pect", "grac"),
    "hip_flexors": ("iliacus", "psoas", "sar"),
    "hip_rotators": ("quad_fem", "gem", "peri"),
    "hamstrings": ("semi*", "bifem*"),
    "quadriceps": ("rect_fem", "vas_*"),
    "calf": ("soleus", "*_gas"),
    "deep_calf": ("tib_post", "flex_*", "per_brev", "per_long"),
    "dorsiflexors": ("tib_ant", "ext_*", "per_tert"),
}
_NAMED = GROUPS | {"vasti": ("vas_*",), "gastrocnemius": ("*_gas",)}


def muscles_named(pattern: str) -> list[str]:
    """A muscle, a group or a pattern; on both sides unless it ends in _r or _l."""
    members = {name: [name] for name in base_names()} | {
        group: [name for name in base_names() if any(fnmatchcase(name, part) for part in parts)]
        for group, parts in _NAMED.items()
    }
    found = [
        name + suffix
        for suffix in SIDES.values()
        for key, names in members.items()
        # A pattern is for muscles, or "hip_*" would say something else than "glut_*" does.
        if (key not in _NAMED or key == pattern.removesuffix("*").removesuffix("_").removesuffix(suffix))
        and (fnmatchcase(key, pattern) or fnmatchcase(key + suffix, pattern))
        for name in names
    ]
    if not found:
        check_name(
            "muscle or group", pattern, [key + end for key in members for end in ("", *SIDES.values())]
        )
    return found

"""Makes the names of joints, markers and columns unique, and fit for a file."""

import re
from collections.abc import Callable, Sequence


def unique_names(names: Sequence[str], notes: list[str]) -> tuple[str, ...]:
    """Number the repeats (knee, knee_2) and the nameless."""
    taken, repeats, unique = set(names), dict[str, int](), []
    for index, name in enumerate(names, 1):
        stem = new = name or f"unnamed_{index}"
        if stem in repeats or not name:
            while new in taken:
                repeats[stem] = repeats.get(stem, 1) + 1
                new = f"{stem}_{repeats[stem]}"
            notes.append(f"The {f'repeated name {name!r}' if name else 'missing name'} became {new!r}.")
        repeats.setdefault(stem, 1)
        taken.add(new)
        unique.append(new)
    return tuple(unique)


def fitting_names(
    names: Sequence[str], fit: Callable[[str], str], reserved: Sequence[str] = ()
) -> tuple[str, ...]:
    """Each name as `fit` makes it, and unique. One that needs no change never gives way to one that does."""
    fitted = [fit(name) for name in names]
    order = sorted(range(len(names)), key=lambda index: fitted[index] != names[index])
    unique = unique_names([*reserved, *(fitted[index] for index in order)], [])[len(reserved) :]
    return tuple(name for _, name in sorted(zip(order, unique, strict=True)))


def one_line(name: str) -> str:
    """Without the tabs and line ends that would break a file."""
    return re.sub(r"[\x00-\x1f\x85\u2028\u2029]", "_", name.strip())


def unquoted_line(name: str) -> str:
    """For a file that has no way to escape a quotation mark."""
    return one_line(name).replace('"', "'")


def unique_joint_names(names: Sequence[str]) -> tuple[tuple[str, ...], list[str]]:
    """With one note for all the repeats, of which a rig may have hundreds."""
    unique = unique_names(names, [])
    renamed = [new for old, new in zip(names, unique, strict=True) if new != old]
    return unique, [f"Repeated names were numbered: {', '.join(renamed)}."] if renamed else []

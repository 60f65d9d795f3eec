"""From the networks a user asks for to loaded ones, each under a name of its own."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import count

from ocp.errors import InputError
from ocp.files.disk import AnyPath, as_path
from ocp.prediction.model.network import Network, shipped_networks

ALL = "all"
Choice = AnyPath | Network


def load_networks(chosen: Choice | Sequence[Choice]) -> tuple[list[Network], list[str]]:
    """The networks and their names. Files that share a name go by their paths, as given."""
    shipped, networks, paths = shipped_networks(), [], []
    seen: dict[str | Network, str] = {}
    for choice in _listed(chosen):
        network = Network.load(choice)
        if isinstance(choice, Network):
            identity: str | Network = choice
            path = choice.name
        else:
            file = shipped.get(choice, choice) if isinstance(choice, str) else choice
            identity, path = os.path.realpath(as_path(file)), os.fspath(choice)
        if identity in seen:
            again = "" if seen[identity] == path else f", the second time as {path}"
            raise InputError(f"The network {seen[identity]} is given twice{again}.")
        seen[identity] = path
        networks.append(network)
        paths.append(path)
    uses = Counter(network.name for network in networks)
    names = [path if uses[one.name] > 1 else one.name for one, path in zip(networks, paths, strict=True)]
    return networks, names


def distinct(names: Iterable[str], taken: Iterable[str]) -> list[str]:
    """A name that is already in use gets a number."""
    used, result = set(taken), []
    for name in names:
        candidates = (name if number == 1 else f"{name} ({number})" for number in count(1))
        result.append(next(candidate for candidate in candidates if candidate not in used))
        used.add(result[-1])
    return result


def _listed(chosen: Choice | Sequence[Choice]) -> list[Choice]:
    choices: list[Choice] = []
    for choice in chosen if isinstance(chosen, Iterable) and not isinstance(chosen, str) else [chosen]:
        if not isinstance(choice, str | os.PathLike | Network):
            raise InputError(f"network must be a name, a file, or a list of them, not {choice!r}.")
        choices += shipped_networks() if choice == ALL else [choice]
    if not choices:
        raise InputError(f"Give at least one network, or {ALL!r}.")
    return choices

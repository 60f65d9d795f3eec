"""Finds the arms and legs of a skeleton, and the three main joints of each."""

import itertools
import math
from collections.abc import Mapping

import numpy as np

from ocp.motion.humanoid.tree import Tree

SIDES = ("right", "left")
LIMB_JOINTS = {"leg": ("hip", "knee", "ankle"), "arm": ("shoulder", "elbow", "wrist")}
Limb = tuple[str, str]  # side and kind
LIMBS = tuple((side, kind) for kind in LIMB_JOINTS for side in SIDES)

# Upper and lower bone, as parts of the way from the pelvis to the tips of the toes.
_PROPORTIONS = {"leg": (0.38, 0.38), "arm": (0.26, 0.23)}
_LONGEST_END = 0.22  # a hand or foot, in the same measure
_AMBIGUOUS = {"leg": ({"hip", "leg"}, {"leg"}, set[str]()), "arm": ({"shoulder"}, set[str](), set[str]())}
_LONGEST_CHAIN = 24  # joints of a limb among which the main three are sought


def joint_names(limb: Limb) -> list[str]:
    side, kind = limb
    return [f"{side}_{joint}" for joint in LIMB_JOINTS[kind]]


def find_limbs(tree: Tree, given: Mapping[str, int]) -> dict[str, int]:
    """Those of the twelve limb joints that can be found, in agreement with the `given` ones."""
    ends = {limb: end for limb in LIMBS if (end := _named_end(tree, limb, given)) is not None}
    if len(ends) < len(LIMBS):
        ends = _with_unnamed_ends(tree, ends)
    chains = {}
    for limb, end in ends.items():
        forks = [tree.fork(end, other) for key, other in ends.items() if key != limb]
        chains[limb] = tree.path(end, max(forks, default=-1))
    lengths = [
        tree.tip_depth(chain[-1]) - tree.depth[max(tree.skeleton.parents[chain[0]], 0)]
        for (_, kind), chain in chains.items()
        if chain and kind == "leg"
    ]
    size = float(np.mean(lengths)) if lengths else 0.0
    found: dict[str, int] = {}
    for limb, chain in chains.items():
        joints = _main_joints(tree, limb, chain[:_LONGEST_CHAIN], size, given)
        found.update(zip(joint_names(limb), joints, strict=False))
    return found


def _named_end(tree: Tree, limb: Limb, given: Mapping[str, int]) -> int | None:
    """The leaf below the most joints that are named as parts of this limb."""
    side, kind = limb
    mapped = [given[name] for name in joint_names(limb) if name in given]
    if mapped:
        return tree.farthest(max(mapped))
    parts = {f"{kind}{place}" for place in range(3)}.union(*_AMBIGUOUS[kind])
    seen: list[frozenset[str]] = []
    for label, parent in zip(tree.labels, tree.skeleton.parents, strict=True):
        above = seen[parent] if parent >= 0 else frozenset()
        seen.append(above | {label.part} if label.side == side and label.part in parts else above)
    end = max(tree.leaves, key=lambda leaf: (len(seen[leaf]), tree.tip_depth(leaf)))
    return end if len(seen[end]) >= 2 else None


def _with_unnamed_ends(tree: Tree, named: dict[Limb, int]) -> dict[Limb, int]:
    """Takes the four longest branches as limbs, if they form two pairs with a trunk between them."""
    ends = list(named.values())
    while len(ends) < len(LIMBS):
        covered = {joint for end in ends for joint in tree.path(end)}
        start = np.zeros(len(tree.depth))
        for joint, parent in enumerate(tree.skeleton.parents):
            start[joint] = tree.depth[joint] if joint in covered or parent < 0 else start[parent]
        free = [leaf for leaf in tree.leaves if leaf not in covered]
        if not free:
            return named
        ends.append(max(free, key=lambda leaf: tree.tip_depth(leaf) - start[leaf]))
    arms = max(itertools.combinations(ends, 2), key=lambda pair: tree.depth[tree.fork(*pair)])
    legs = tuple(end for end in ends if end not in arms)
    if len(legs) != 2:
        return named
    for pair in (arms, legs):
        lengths = [tree.tip_depth(end) - tree.depth[tree.fork(*pair)] for end in pair]
        if min(lengths) <= 0.8 * max(lengths):
            return named
    found = dict(named)
    left = _left_direction(tree, legs, arms)
    for kind, pair in (("leg", legs), ("arm", arms)):
        fork = tree.fork(*pair)
        if any(end in pair and other != kind for (_, other), end in named.items()):
            return named
        votes = []
        for end in pair:
            sides = [tree.labels[joint].side for joint in tree.path(end, fork)]
            known = sum(1 if side == "left" else -1 for (side, _), other in named.items() if other == end)
            across = np.mean(tree.rest[tree.path(end, fork)[:3]] @ left)
            votes.append((known, sides.count("left") - sides.count("right"), float(across)))
        if votes[0] != votes[1]:
            right_end, left_end = pair if votes[0] < votes[1] else pair[::-1]
            found["right", kind], found["left", kind] = right_end, left_end
    return found


def _left_direction(tree: Tree, legs: tuple[int, ...], arms: tuple[int, ...]) -> np.ndarray:
    """Up × forward in the rest pose, where the feet point forward; zero if they do not tell."""
    up = tree.rest[tree.fork(*arms)] - tree.rest[tree.fork(*legs)]
    toes = np.mean([tree.rest[end] + tree.tip(end) for end in legs], axis=0)
    ankles = []
    for end in legs:
        chain = tree.path(end, tree.fork(*legs))
        ankle_depth = tree.depth[chain[0]] + 0.75 * (tree.tip_depth(end) - tree.depth[chain[0]])
        ankles.append(tree.rest[next((joint for joint in chain if tree.depth[joint] >= ankle_depth), end)])
    left = np.cross(up, toes - np.mean(ankles, axis=0))
    across = np.subtract(*(tree.rest[end] for end in legs))
    # Feet that point along the line between them, or along the trunk, are not in a standing pose.
    is_clear = abs(left @ across) > 0.1 * float(up @ up) * np.linalg.norm(across)
    return left if is_clear else np.zeros(3)


def _main_joints(
    tree: Tree, limb: Limb, chain: list[int], size: float, given: Mapping[str, int]
) -> tuple[int, ...]:
    """The three joints of a chain that best fit their names and a limb's proportions."""
    kind = limb[1]
    parts = [tree.labels[joint].part for joint in chain]
    credit = np.zeros((3, len(chain)))
    for place, name in enumerate(joint_names(limb)):
        credit[place] = [2 * (part in _AMBIGUOUS[kind][place]) - (part == "helper") for part in parts]
        if f"{kind}{place}" in parts:  # of a split bone, the first piece starts at the joint
            credit[place, parts.index(f"{kind}{place}")] = 15
        if given.get(name) in chain:
            credit[place, chain.index(given[name])] = 1000
    best: tuple[int, ...] = ()
    best_score = -3.0  # below this, neither names nor proportions are those of a limb
    for places in itertools.combinations(range(len(chain)), 3):
        joints = tuple(chain[place] for place in places)
        bones = np.diff(tree.depth[list(joints)])
        if bones.min() <= 0.1 * bones.max():
            continue
        expected = np.multiply(_PROPORTIONS[kind], size or bones.sum() / sum(_PROPORTIONS[kind]))
        misfit = sum((math.log(ratio) / 0.35) ** 2 for ratio in bones / expected)
        if size:
            misfit += (max(tree.reach(joints[2]) / size - _LONGEST_END, 0) / 0.05) ** 2
        # Of joints in one place, the last one turns the bone that follows.
        score = credit[range(3), places].sum() - min(misfit, 12) + 1e-3 * (places[0] + places[1] - places[2])
        if score > best_score:
            best, best_score = joints, score
    return best

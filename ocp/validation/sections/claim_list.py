"""What the five papers claim, and the keys under which the validation measures it. No result of ours."""

from dataclasses import dataclass

from ocp.push.experiments.metrics import METRICS
from ocp.push.experiments.strength import STRENGTHS
from ocp.validation.sections.pushes import PAPER


@dataclass(frozen=True)
class Claim:
    """`ours` is a format with one field for each of `keys`. `command` measures them."""

    what: str
    theirs: str
    comparable: str
    command: str
    ours: str
    keys: tuple[str, ...] = ()


_PLAIN, _WITH_DATA = "ocp validate --out DIR", "ocp validate --out DIR --data DATA"
_TRAINING = "python validation/predictor_claims.py DATA/corpus --out DIR"
_ABLATION = "python validation/pushes.py DATA/push --ablation DIR"

_SOLVES = {
    "walk": ("19 hours", 430),
    "sit-stand": ("9 minutes", 387),
    "side-step": ("9 seconds", 387),
    "jump": ("85 minutes", 301),
}
_SYNTHESIS = [
    *(
        Claim(
            f"Optimizing trigonometric splines yields a {motion}",
            f"{time}, {variables} variables",
            "Partly: their formulation with its gaps filled and the limbs kept apart, on another body, "
            "solver and computer. Our mesh is chosen to give their number of variables.",
            _PLAIN,
            "{:.1f} s, {:.0f} variables",
            (f"paper.seconds.{motion}", f"paper.variables.{motion}"),
        )
        for motion, (time, variables) in _SOLVES.items()
    ),
    Claim(
        "The walking knee angle resembles measured ones",
        "a qualitative match, with no error figure",
        "No: other people were measured, and the complete formulation was tuned on these very curves.",
        _PLAIN,
        "RMSE {:.1f}° with the paper's formulation, and {:.1f}° with the complete one",
        ("paper.knee_rmse.walk", "complete.knee_rmse.walk"),
    ),
    Claim(
        "Trigonometric splines suit human motion better than B-splines",
        "assumed, with no comparison",
        "No: the paper has no figure. Ours is the complete walk, whose weights were tuned with "
        "trigonometric splines.",
        _PLAIN,
        "cost {:.3f} against {:.3f} with B-splines, and knee RMSE {:.1f}° against {:.1f}°",
        tuple(
            f"{basis}.{name}.walk"
            for name in ("cost", "knee_rmse")
            for basis in ("complete", "complete_bspline")
        ),
    ),
]

_OWN_ACTOR = "Partly: the same measure, but they test on the actor they trained on, and we on unseen people."
_OTHER_MOTION = "No: they reach around real chairs, and our people walk, with synthetic obstacles if any."
_OPTIMIZATION = [
    Claim(
        "The recurrent network beats zero velocity on reaching, at 1 s",
        "0.29 of its error (0.94 m against 3.25)",
        _OWN_ACTOR,
        _WITH_DATA,
        "{:.2f} of its error",
        ("refinement.reach.over_zero",),
    ),
    Claim(
        "A goal for the hand improves the whole body's forecast of reaching, at 1 s",
        "0.68 of the network's error (0.64 m against 0.94)",
        _OWN_ACTOR,
        _WITH_DATA,
        "{:.2f} of the network's error",
        ("refinement.goal.reach",),
    ),
    Claim(
        "With a goal, the reaching wrist is forecast better than by a straight line to it",
        "0.53 of the line's mean error",
        _OWN_ACTOR,
        _WITH_DATA,
        "{:.2f} of the line's mean error",
        ("refinement.wrist.over_interpolation",),
    ),
    Claim(
        "A goal improves the forecast at 2 s",
        "0.34 of the network's error (2.18 m against 6.39)",
        _OTHER_MOTION,
        _WITH_DATA,
        "{:.2f} of the network's error",
        ("refinement.goal.2s",),
    ),
    Claim(
        "Knowing the obstacle improves it further, at 2 s",
        "0.96 of the error with the goal alone (2.10 m against 2.18)",
        _OTHER_MOTION,
        _WITH_DATA,
        "{:.2f} of the error with the goal alone",
        ("refinement.obstacle.over_goal",),
    ),
    Claim(
        "A robot's path and a person's can be planned together",
        "one example of crossing paths",
        "No: theirs is a demonstration, and our scene uses a synthesized walk.",
        _PLAIN,
        "{:.2f} m between them, against {:.2f} m, a collision, when planned apart",
        ("planning.together", "planning.apart"),
    ),
]


def _change(variant: str) -> tuple[str, tuple[str, ...]]:
    keys = (f"training.{variant}.change", f"training.{variant}.sd")
    return "{:+.1f} ± {:.1f}% in the angle error at 400 ms, over three seeds", keys


_SHORT_RUNS = "No: they train on 48 hours of AMASS, and we briefly on a far smaller corpus."
_SCALED = f"{_SHORT_RUNS} Our kinematic losses are also scaled in our own way."
_TRANSFORMER = [
    Claim(
        "Attention over joints and time beats a seq2seq",
        "about 20% less angle error",
        _SHORT_RUNS,
        _TRAINING,
        *_change("transformer"),
    ),
    Claim(
        "Penalizing outlying velocities and accelerations helps",
        "about 3% less error",
        _SCALED,
        _TRAINING,
        *_change("outlier"),
    ),
    Claim(
        "Penalizing deviation from their mean harms",
        "much worse",
        _SCALED,
        _TRAINING,
        *_change("deviation"),
    ),
]

_BIDIRECTIONAL = [
    Claim(
        "A recurrent network gains from reading its input in both directions",
        "argued, with no experiment",
        "No: the text is an introduction, and has no data or figure.",
        _TRAINING,
        *_change("bidirectional"),
    ),
    Claim(
        "Motion capture comes as BVH, BVA, HTR, ASF/AMC and C3D",
        "a description of the formats",
        "No: there is nothing to compare. Our readers have tests of their own.",
        "",
        "no figure; each has a reader",
    ),
]

_SAME_TRIALS = (
    "Mostly: their test trials and released forces. The definitions of the measures are ours, "
    "and we choose models on validation trials where their code chooses on the test trials."
)
_PEOPLE = {"alone": ("one pushed person", 0.130), "groups": ("a pushed group", 0.162)}  # best rival's MPJPE
_PUSHES = [
    *(
        Claim(
            f"The forecast of {who} is accurate",
            ", ".join(f"{name} {value:.3f}" for name, value in zip(METRICS, PAPER[kind], strict=True)),
            _SAME_TRIALS,
            _WITH_DATA,
            ", ".join(f"{name} {{:.3f}}" for name in METRICS),
            tuple(f"push.{kind}.released.{name}" for name in METRICS),
        )
        for kind, (who, _) in _PEOPLE.items()
    ),
    *(
        Claim(
            f"It beats the best baseline for {who}",
            f"MPJPE {PAPER[kind][0]:.3f} m against {rival:.3f}",
            "Partly: the same trials, but their baselines are trained networks, and ours plain guesses.",
            _WITH_DATA,
            "MPJPE {:.3f} m against {:.3f}",
            (f"push.{kind}.released.MPJPE", f"push.{kind}.best_baseline.MPJPE"),
        )
        for kind, (who, rival) in _PEOPLE.items()
    ),
    *(
        Claim(
            f"The error for {who} depends on the strength of the push",
            "bars that grow with the push",
            "Partly: the same trials, but the paper does not say how it sorts them.",
            _WITH_DATA,
            "MPJPE " + ", ".join(f"{{:.3f}} m {strength}" for strength in STRENGTHS),
            tuple(f"push.{kind}.{strength}.MPJPE" for strength in STRENGTHS),
        )
        for kind, (who, _) in _PEOPLE.items()
    ),
    Claim(
        "The whole model is trained on the error of the joints",
        "its Eq. 2; no figure without it",
        "No: the paper does not train without it. We compare our own model after and before it.",
        _ABLATION,
        "MPJPE {:.3f} m against {:.3f} alone, and {:.3f} against {:.3f} in groups",
        tuple(f"ablation.{name}.{kind}" for kind in _PEOPLE for name in ("end-to-end", "separate")),
    ),
    Claim(
        "The pendulum helps, in groups",
        "MPJPE 0.106 m against 0.206 without",
        _SAME_TRIALS,
        _ABLATION,
        "MPJPE {:.3f} m against {:.3f}",
        ("ablation.split", "ablation.no-pendulum-split"),
    ),
    Claim(
        "Restoring the lower body before the upper helps, in groups",
        "MPJPE 0.106 m against 0.110 for the whole body at once",
        _SAME_TRIALS,
        _ABLATION,
        "MPJPE {:.3f} m against {:.3f}",
        ("ablation.split", "ablation.whole"),
    ),
    Claim(
        "It needs little data, and generalizes to larger groups and other pushes",
        "stronger generalization than its baselines",
        "No: we do not repeat those experiments. Our benchmark times large crowds, but cannot score them.",
        "",
        "not measured",
    ),
]

CLAIMS = {
    "Zhakatayev et al., Human motion synthesis using trigonometric splines": _SYNTHESIS,
    "Kratzer et al., Prediction of human full-body movements with motion optimization and recurrent "
    "neural networks": _OPTIMIZATION,
    "Thurk et al., Kinematic constrained loss function for human motion prediction": _TRANSFORMER,
    "An introduction to bidirectional recurrent networks and motion-capture formats": _BIDIRECTIONAL,
    "Yue et al., Human motion prediction under unexpected perturbation": _PUSHES,
}

"""Solves the built-in motions from their sketches, and stores them as the starts of similar solves.

    python validation/make_precedents.py [MOTION | MOTION-muscles ...]

Run it after a change to the body, the costs or the built-in tasks. Stale ones still lead to a solution, but
more slowly. Motions with muscles start from whatever precedent there is. No measurement has a part in them.
"""

import sys
from contextlib import suppress

import ocp
from ocp.resources import data_file
from ocp.synthesis.precedents.precedent import Precedent
from ocp.synthesis.precedents.shipped import FOLDER, write_precedent
from ocp.synthesis.solving.solver import solve_task
from ocp.synthesis.solving.starting import solve_transcription
from ocp.synthesis.solving.transcription import Transcription

PEOPLE = {"male": {}, "female": {"height": 1.65, "mass": 60.0, "sex": "female"}}
SETTINGS = {
    "walk": [{"steps": steps} for steps in (4, 7, 8)],  # the longer ones have a steady stride to repeat
    "gait": [{"speed": speed} for speed in (1.25, 0.7, 1.0, 1.5, 1.8)],
    **{name: [{}] for name in ("run", "stairs", "sit-stand", "stand-sit", "side-step", "jump")},
}
WITH_MUSCLES = SETTINGS | {
    "walk": [{}],
    "run": [{}, {"speed": 2.5}],
    "stairs": [{}, {"rise": -0.17}],
}


def precedent_of(task: ocp.Task) -> Precedent:
    solution = solve_task(task, max_iterations=600, shipped=bool(task.body.muscles))
    if not all(figure.passed for figure in solution.audit):
        sys.exit(f"{task} fails its audit.")
    print(task, dict(task.settings), f"{solution.outcome.iterations} iterations", flush=True)
    if solution.precedent.share == 1:
        return solution.precedent
    # The whole stride once more, so that a body that is not symmetric finds all its multipliers.
    with suppress(ocp.NoSolutionError):
        return solve_transcription(Transcription(solution.task), None, solution.precedent, 100, None)[1]
    return solution.precedent


def main() -> None:
    kinds = SETTINGS | {f"{name}-muscles": cases for name, cases in WITH_MUSCLES.items()}
    for kind in sys.argv[1:] or kinds:
        name, found = kind.removesuffix("-muscles"), {}
        for sex, person in PEOPLE.items():
            for number, settings in enumerate(kinds[kind], 1):
                task = ocp.load_task(name, muscles=name != kind, **person, **settings)
                found[f"{kind}.{sex}.{number}.npz"] = precedent_of(task)
        for stale in data_file(FOLDER).glob(f"{kind}.*"):
            stale.unlink()
        for file, precedent in found.items():
            write_precedent(precedent, data_file(FOLDER) / file)


if __name__ == "__main__":
    main()

"""Turns a task into an NLP."""

from ocp.errors import InputError
from ocp.nlp.problem import NodeProblem
from ocp.synthesis.problem.blocks import blaming, constraint_blocks, cost_block
from ocp.synthesis.problem.node import Node, dynamics_function
from ocp.synthesis.problem.task import Task
from ocp.synthesis.problem.terms import Constraint, Cost
from ocp.synthesis.solving import guess as guesses
from ocp.synthesis.solving.variables import Variables
from ocp.synthesis.solving.warm_start import from_earlier
from ocp.trajectory.trajectory import Trajectory


class Transcription:
    """The task as a `NodeProblem`, with the `variables` that map it to motions and a starting point."""

    def __init__(self, task: Task, guess: Trajectory | None = None) -> None:
        schedule = task.contacts
        times = task.mesh.nodes(schedule, _term_times(task))
        node = self.node = Node(
            task.body, schedule, times[:-1] if schedule.periodic else times, task.mesh.spline(schedule).knots
        )
        costs = [cost_block(cost, node) for cost in task.costs]
        constraints = constraint_blocks(task.constraints, node)

        sample_times, poses = guesses.sketched_poses(task)
        self.variables = Variables(task, node.times, node.contacts, poses[0], poses[-1])
        forces = guesses.shared_weight(task, node.contacts)
        if guess is not None:
            poses, forces = from_earlier(task, guess, sample_times, poses, node.times, forces)
        self.start = self.variables.fit(sample_times, poses, forces)
        sampling, offset = self.variables.sampling(node.times)
        self.problem = NodeProblem(node.times, sampling, offset, dynamics_function(node), costs, constraints)


def _term_times(task: Task) -> list[float]:
    """The times at which terms start and stop; each becomes a node."""
    if not task.costs:
        raise InputError("task.costs is empty: add a cost, such as DynamicEffort(), to choose among motions.")
    times: list[float] = []
    for field, kind in (("costs", Cost), ("constraints", Constraint)):
        for term in getattr(task, field):
            if not isinstance(term, kind):
                raise InputError(f"task.{field} holds {term!r}, which is not a {kind.__name__} object.")
            with blaming(term):
                times += term.instants(task.contacts)
    return times

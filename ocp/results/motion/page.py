"""What the report of a synthesized or tracked motion says."""

from typing import Any

from ocp.analysis.gait.analysis import GaitAnalysis
from ocp.analysis.gait.person import TrackedPerson
from ocp.body import GRAVITY
from ocp.figure import Figure
from ocp.report.pages.trajectory import trajectory_page
from ocp.results.motion.summary import WALKS, Summary, Tracked

_FORCE_SOURCES = {
    "measured": "from measured forces",
    "estimated": "estimated from the motion, not measured",
    "measured and estimated": "measured on the plates, estimated from the motion elsewhere",
}


def fit_in_words(tracked: Tracked, audit: list[Figure]) -> str:
    error = next(figure.value for figure in audit if figure.name == "point_error_rms")
    if not tracked.consistent:
        return f"Fitted to {error:.1f} mm RMS. Ground forces and torques: {_FORCE_SOURCES[tracked.forces]}."
    forces = [f"{item.value:.1f}% of body weight" for item in audit if item.name == "force_error_rms"]
    plates = f", and to the plates' forces within {forces[0]}" if forces else ". Ground forces are estimated"
    return f"Fitted within the body's physics to {error:.1f} mm RMS{plates}."


def _forces_in_words(tracked: Tracked) -> str:
    source = _FORCE_SOURCES[tracked.forces]
    return f"{source}; then made consistent with the motion" if tracked.consistent else source


def findings_in_words(summary: Summary) -> str:
    moment, energy, sentences = summary.peak_lumbar_moment, summary.energy, []
    if moment is not None:
        sentences.append(f"Peak lumbar moment: {moment:.0f} N·m.")
    if energy is not None:
        net = energy.cost_of_transport
        cost = "" if net is None else f", and a cost of transport of {net:.2f} J/kg/m"
        sentences.append(f"Metabolic power above resting: {energy.power:.2f} W/kg{cost}.")
        if summary.tracking is not None:
            peak = f"{energy.reserve_peak:.1f} N·m at {energy.reserve_joint}"
            sentences.append(f"Reserve torques: {energy.reserve_rms:.1f} N·m RMS, and at most {peak}.")
    if summary.recovery is not None:
        sentences.append(summary.recovery.in_words())
    if summary.design:
        sentences.append(
            f"Design: {', '.join(f'{name} {value:.3g}' for name, value in summary.design.items())}."
        )
    return " ".join(sentences)


def _listed(condition: str, entries: dict[str, Any]) -> str:
    wording = {"load": "{:g} kg", "brace": "{0[0]:.3g} to {0[1]:.3g} rad"}.get(condition, "× {:g}")
    return ", ".join(f"{name} {wording.format(value)}" for name, value in entries.items())


def _tracking_page(gait: GaitAnalysis, summary: Summary, tracked: Tracked, audit: list[Figure]) -> str:
    result, body = gait.trajectory, gait.trajectory.body
    facts = {
        "Recording": str(summary.inputs.settings.get("recording", "")),
        "Body": f"{body.height:.2f} m, {body.mass:g} kg, {body.sex}",
        "Span": f"{result.time[0]:.2f} to {result.time[-1]:.2f} s",
        "Forces and torques": _forces_in_words(tracked),
        "Events": ", ".join(f"{event.side} {event.label} {event.time:.2f} s" for event in tracked.events[:60])
        or "none",
        "Time": _time(summary),
    }
    if tracked.markers:
        facts["Points"] = ", ".join(f"{name} as {item.landmark}" for name, item in tracked.markers.items())
    return trajectory_page(
        result,
        title=summary.inputs.motion,
        headline=f"{fit_in_words(tracked, audit)} {findings_in_words(summary)}".strip(),
        energy=summary.energy,
        warnings=tracked.warnings,
        facts=facts,
        audit=audit,
        notes=[*tracked.notes, summary.audit.note],
        gait=gait,
        forces_label=f"Ground force, {'consistent' if tracked.consistent else tracked.forces}",
    )


def result_page(
    gait: GaitAnalysis, summary: Summary, audit: list[Figure], person: TrackedPerson | None
) -> str:
    if summary.tracking is not None:
        return _tracking_page(gait, summary, summary.tracking, audit)
    inputs, solver, body = summary.inputs, summary.solver, summary.inputs.body
    settings = [
        f"{name} = {f'{value:.3g}' if isinstance(value, float) else value}"
        for name, value in inputs.settings.items()
    ]
    facts = {
        "Body": f"{body.height:.3g} m, {body.mass:.4g} kg, {body.sex}"
        + (f", {inputs.age:g} years" if inputs.age else ""),
        **{
            name.replace("_", " ").capitalize(): _listed(name, entries)
            for name, entries in inputs.conditions.items()
        },
        "Formulation": "the paper's" if inputs.formulation == "paper" else "physically complete",
        "Settings": ", ".join(settings) or "none",
        "Duration": f"{inputs.duration:.2f} s{', periodic' if inputs.periodic else ''}",
        "Basis": inputs.basis,
        "Costs": ", ".join(dict.fromkeys(inputs.costs)),
        "Constraints": ", ".join(dict.fromkeys(inputs.constraints)),
        **({"Acting on the body": ", ".join(inputs.elements)} if inputs.elements else {}),
        **({"Gravity": f"{inputs.gravity:g} m/s²"} if inputs.gravity != GRAVITY else {}),
        "Problem": f"{solver.variables} variables, {solver.constraints} constraints",
        "Solver": f"{solver.status} after {solver.iterations} iterations, cost {solver.cost:.4g}",
        "Time": _time(summary),
    }
    notes = [summary.audit.note]
    if summary.comparison is not None:
        notes.append(summary.comparison.note)
    elif inputs.motion in WALKS:
        notes.append("No RMSE against measured walking is given, since that was straight and level.")
    title = f"{inputs.motion} (paper)" if inputs.formulation == "paper" else inputs.motion
    return trajectory_page(
        gait.trajectory,
        title=title,
        headline=findings_in_words(summary),
        energy=summary.energy,
        facts=facts,
        audit=audit,
        notes=notes,
        gait=gait,
        against_walking=summary.comparison is not None,
        person=person,
    )


def _time(summary: Summary) -> str:
    return f"{summary.seconds.build:.1f} s to build, {summary.seconds.solve:.1f} s to solve"

"""OpenSim's side of opensim_muscles.py: times one method on subject01, in the current folder."""

import sys
import time

import opensim

RESIDUALS = {"tx": 100, "ty": 200, "tz": 100, "tilt": 80, "list": 80, "rotation": 80}


def write_loads() -> None:
    loads = opensim.ExternalLoads()
    loads.setDataFileName("forces.mot")
    for prefix, foot in (("", "calcn_r"), ("1_", "calcn_l")):
        force = opensim.ExternalForce()
        force.setName(foot)
        force.set_applied_to_body(foot)
        force.set_force_identifier(f"{prefix}ground_force_v")
        force.set_point_identifier(f"{prefix}ground_force_p")
        force.set_torque_identifier(f"{prefix}ground_torque_")
        loads.cloneAndAppend(force)
    loads.printToXML("loads.xml")


def write_model() -> None:
    model = opensim.Model("model.osim")
    for name, strength in RESIDUALS.items():
        residual = opensim.CoordinateActuator(f"pelvis_{name}")
        residual.setName(f"residual_{name}")
        residual.setOptimalForce(strength)
        model.updForceSet().cloneAndAppend(residual)
    model.finalizeConnections()
    model.printToXML("actuated.osim")


def static_optimization(start: float, end: float) -> float:
    """At 100 Hz."""
    fine, coarse = opensim.TimeSeriesTable("motion.mot"), opensim.TimeSeriesTable()
    coarse.setColumnLabels(fine.getColumnLabels())
    coarse.addTableMetaDataString("inDegrees", "yes")
    for row, at in list(enumerate(fine.getIndependentColumn()))[::10]:
        coarse.appendRow(at, fine.getRowAtIndex(row))
    opensim.STOFileAdapter.write(coarse, "coarse.mot")
    tool, analysis = opensim.AnalyzeTool(), opensim.StaticOptimization()
    analysis.setStartTime(start)
    analysis.setEndTime(end)
    tool.updAnalysisSet().cloneAndAppend(analysis)
    tool.setModelFilename("actuated.osim")
    tool.setCoordinatesFileName("coarse.mot")
    tool.setExternalLoadsFileName("loads.xml")
    tool.setInitialTime(start)
    tool.setFinalTime(end)
    tool.printToXML("setup.xml")
    tool, started = opensim.AnalyzeTool("setup.xml"), time.process_time()
    assert tool.run()
    return time.process_time() - started


def moco_inverse(start: float, end: float) -> float:
    """As in OpenSim's own example of it, on 25 intervals."""
    model = opensim.ModelProcessor("actuated.osim")
    welded = opensim.StdVectorString([f"{joint}_{side}" for joint in ("subtalar", "mtp") for side in "rl"])
    for change in (
        opensim.ModOpAddExternalLoads("loads.xml"),
        opensim.ModOpReplaceJointsWithWelds(welded),
        opensim.ModOpIgnoreTendonCompliance(),
        opensim.ModOpReplaceMusclesWithDeGrooteFregly2016(),
        opensim.ModOpIgnorePassiveFiberForcesDGF(),
        opensim.ModOpScaleActiveFiberForceCurveWidthDGF(1.5),
        opensim.ModOpAddReserves(1),
    ):
        model.append(change)
    motion = opensim.TableProcessor("motion.mot")
    motion.append(opensim.TabOpUseAbsoluteStateNames())
    inverse = opensim.MocoInverse()
    inverse.setModel(model)
    inverse.setKinematics(motion)
    inverse.set_kinematics_allow_extra_columns(True)
    inverse.set_initial_time(start)
    inverse.set_final_time(end)
    inverse.set_mesh_interval((end - start) / 25)
    started = time.process_time()
    assert inverse.solve().getMocoSolution().success()
    return time.process_time() - started


if __name__ == "__main__":
    write_loads()
    write_model()
    method = {"static": static_optimization, "inverse": moco_inverse}[sys.argv[1]]
    print("\nseconds", method(*map(float, sys.argv[2:])))

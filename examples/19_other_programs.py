"""Hands a synthesized stride on to OpenSim, to MuJoCo, and to any program that reads C3D."""

import ocp

walk = ocp.synthesize(ocp.tasks.gait(ocp.Body(height=1.7, mass=65)))
folder = walk.save("results/stride")
print(f"For OpenSim's inverse dynamics: body.osim, motion.mot and external_loads.xml in {folder}")
print("For MuJoCo:", folder / "body.urdf")
print("For Rajagopal's model:", ocp.write(walk, folder / "rajagopal.mot", model="rajagopal"))

trial = ocp.read(ocp.write(walk, folder / "trial.c3d"))
print(f"As a laboratory's C3D: {len(trial.names)} markers, and plates under", [p.name for p in trial.plates])

assert abs(trial.positions - walk.markers.positions).max() < 1e-4 and len(trial.plates) == 2

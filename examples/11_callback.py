"""Teaches putting the network in your own CasADi problem.

Here it finds where on a rail to hold out an object, so that a person passing by takes it with least effort.
"""

import casadi as ca

import ocp

walk = ocp.repeat_stride(ocp.synthesize(ocp.tasks.gait(ocp.Body())), seconds=2)
observed = ocp.Predictor().history(walk)

# From the network's control input δ (66, steps) to the wrist's position in the last of 30 frames.
wrist = ocp.NetworkCallback("vred", observed, steps=30, joints=["right_wrist"], frames=[-1])

# In this basis, a U of length 1 changes the forecast by about as much as the network errs.
time, space = wrist.control_basis()
problem = ca.Opti()
u, along = problem.variable(space.shape[1], time.shape[1]), problem.variable()
delta = ca.DM(space) @ u @ ca.DM(time).T
problem.minimize(ca.sumsqr(u) / 2)
problem.subject_to(wrist(delta) == ca.vertcat(along, -0.45, 1.0))

# The callback has exact first derivatives and no second ones. It computes in float32, hence the tolerance.
ipopt = {"hessian_approximation": "limited-memory", "tol": 1e-3, "print_level": 0, "sb": "yes"}
problem.solver("ipopt", {"print_time": False}, ipopt)
with wrist.watching():  # lets an exception or Ctrl-C inside the callback reach this script
    solution = problem.solve()

motion = wrist.motion(solution.value(delta))
reached = motion.positions[-1, motion.skeleton.index("right_wrist")]
print(f"Hold it at x = {solution.value(along):.2f} m. The wrist ends at {reached.round(2)}.")

assert abs(reached[1:] - (-0.45, 1.0)).max() < 0.01

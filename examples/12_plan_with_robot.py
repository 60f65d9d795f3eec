"""Teaches planning a robot together with a person, and the weight that decides who gives way.

examples/scenes/crossing.toml is the same kind of scene as a file, for `ocp plan`.
"""

import ocp

# The walk ends at (-2.4, 0), and the plan starts there.
stride = ocp.synthesize(ocp.tasks.gait(ocp.Body(), speed=1.2))
walk = ocp.repeat_stride(stride, seconds=2, start=(-4.8, 0))

scene = ocp.Scene(
    constraints=(ocp.Reach("pelvis", (2.4, 0, 0), ignore_height=True),),
    horizon=4.0,
    robot=ocp.MobileBase(start=(0.8, -1.3), goal=(-0.8, 1.3)),
    coordination=ocp.Coordination(min_distance=0.2),
)
for priority in (0.05, 20):
    plan = ocp.plan(scene, walk, robot_priority=priority)
    print(
        f"Robot priority {priority:g}: the person gives way by {plan.person_moved:.2f} m, "
        f"and the robot by {plan.robot_moved:.2f} m."
    )
print(plan.verdict)
print("Open in a browser:", plan.save("results/example-plan") / "report.html")

assert plan.apart.least_distance < 0 and plan.together.least_distance >= 0.2
assert plan.person_moved > plan.robot_moved  # the robot has the priority

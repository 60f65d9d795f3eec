"""Teaches replanning a moving robot round a person who does not give way, and what to do when that fails."""

import numpy as np

import ocp

# The person walks along x whatever the robot does. Its straight way would meet them at the origin.
stride = ocp.synthesize(ocp.tasks.gait(ocp.Body(), speed=1.2))
walk = ocp.resample(ocp.repeat_stride(stride, seconds=10, start=(-3.4, 0)), 30)
robot = ocp.MobileBase(start=(0, -2), goal=(0, 2), max_speed=1.2)
planner = ocp.Planner(ocp.Scene(robot=robot, coordination=ocp.Coordination(min_distance=0.3)))

q, v, nearest, path = robot.start, np.zeros(2), np.inf, [robot.start]
for first in range(0, len(walk.time) - 12, 6):  # five times a second
    new = slice(first, first + 6)
    now = walk.time[new][-1]
    planner.observe(ocp.Motion(walk.skeleton, 30, walk.root_positions[new], walk.rotations[new]))
    replan = planner.replan(q, v)
    if not replan.solved:
        print(f"At {now:.1f} s the robot stops. {replan.failure}")
    nearest = min(nearest, np.linalg.norm(q - walk.root_positions[first + 5, :2]))
    # A real robot follows replan.robot, which is the stop after a failure, and reports where it got to.
    q, v = replan.state(now + 0.2)
    path.append(q)
    if planner.arrived(q, v):
        print(f"Arrived at {now + 0.2:.1f} s. The robot's centre kept {nearest:.2f} m from the pelvis.")
        break

assert planner.arrived(q, v) and nearest > robot.radius + 0.3

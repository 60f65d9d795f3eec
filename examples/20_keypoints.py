"""Teaches forecasting from a pose estimator's keypoints, with their noise, gaps and uneven timestamps."""

import numpy as np

import ocp

walk = ocp.retarget(ocp.repeat_stride(ocp.synthesize(ocp.tasks.gait(ocp.Body())), seconds=3.5))
parts = ("shoulder", "elbow", "wrist", "hip", "knee", "ankle")
joints = [walk.skeleton.index(f"{side}_{part}") for part in parts for side in ("left", "right")]
random = np.random.default_rng(0)


def estimate(frame: int) -> np.ndarray:
    """Stands in for the estimator: COCO's 17 rows of x, y, z and confidence. It never finds the face."""
    points = np.zeros((17, 4))
    points[5:, :3] = walk.positions[frame, joints] + random.normal(0, 0.02, (12, 3))
    points[5:, 3] = random.uniform(0.25, 1, 12)
    return points


predictor, frame, told = ocp.Predictor(), 0, 0.0
while (now := walk.time[frame]) < 2.5:
    predictor.observe(ocp.keypoints(estimate(frame), layout="coco", time=now))
    if predictor.ready and now > told + 0.4:
        forecast, told = predictor.forecast(horizon=1.0), now
        true = walk.positions[frame + round(walk.fps)]
        error = np.linalg.norm(forecast.positions[-1] - true, axis=1).mean()
        print(f"At {now:.2f} s: one second ahead, the joints are {100 * error:.0f} cm from the truth.")
    frame += round(walk.fps * random.uniform(0.025, 0.045))  # about 30 frames a second, unevenly

assert error < 0.4  # the person walks 1.25 m in that second

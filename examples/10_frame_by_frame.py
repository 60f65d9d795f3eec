"""Teaches feeding a loaded predictor as frames arrive. Each refinement starts from the one before."""

import ocp

walk = ocp.repeat_stride(ocp.synthesize(ocp.tasks.gait(ocp.Body())), seconds=2.5)
door, arrival = (4.3, 0.4, 0.0), 3.5  # where the person will be, and when

predictor = ocp.Predictor("vred")
for index, now in enumerate(walk.time):
    # In a live system this frame would come from the motion capture.
    one = slice(index, index + 1)
    predictor.observe(ocp.Motion(walk.skeleton, walk.fps, walk.root_positions[one], walk.rotations[one], now))
    if predictor.ready and index % 12 == 0:
        goal = ocp.Reach("pelvis", door, ignore_height=True)
        forecast = predictor.forecast(horizon=arrival - now, constraints=[goal])
        x, y, _ = forecast.motion.root_positions[14]
        print(f"At {now:.1f} s: in half a second at ({x:.2f}, {y:.2f}) m; {forecast.iterations} iterations.")

assert abs(forecast.motion.root_positions[-1, :2] - door[:2]).max() < 0.01

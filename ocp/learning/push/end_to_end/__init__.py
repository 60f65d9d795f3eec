"""Training of the pendulum and the restoration as one model, on the error of the joints."""

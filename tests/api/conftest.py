import pytest

import ocp


@pytest.fixture(scope="session")
def stand():
    """Makes the smallest physical task: half a second of standing."""

    def make():
        body = ocp.Body(height=1.68, mass=61, sex="female")
        y = body.dimensions["hip_width"] / 2
        feet = [ocp.Footstep("right", (0, -y), (0, 0.5)), ocp.Footstep("left", (0, y), (0, 0.5))]
        constraints = [*ocp.tasks.physical_constraints(), *(ocp.tasks.standing(body, at) for at in (0, 0.5))]
        schedule = ocp.ContactSchedule(0.5, feet)
        return ocp.Task(
            body, schedule, ocp.tasks.natural_costs(), constraints, mesh=ocp.Mesh(spacing=0.125), name="stand"
        )

    return make


@pytest.fixture(scope="session")
def result(stand):
    return ocp.synthesize(stand(), progress=False)


@pytest.fixture(scope="session")
def saved(result, tmp_path_factory):
    return result.save(tmp_path_factory.mktemp("results") / "stand")

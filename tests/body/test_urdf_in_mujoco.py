import numpy as np
import pytest

from ocp.body import Body

mujoco = pytest.importorskip("mujoco")


@pytest.mark.parametrize(
    "body",
    [
        Body(),
        Body(1.0, 15, "female"),
        Body(2.3, 250),
        Body(2.2, 40, "female"),
        Body(1.4, 150, load={"back": 20}),
    ],
    ids=repr,
)
def test_mujoco_loads_the_file_with_our_points_and_dynamics(body, tmp_path):
    (tmp_path / "body.urdf").write_text(body.urdf(), encoding="utf-8")
    model = mujoco.MjModel.from_xml_path(str(tmp_path / "body.urdf"))
    model.opt.disableflags |= mujoco.mjtDisableBit.mjDSBL_CONSTRAINT
    data, (q, v, a) = mujoco.MjData(model), np.random.default_rng(0).uniform(-1, 1, (3, 43))
    order = [model.joint(name).id for name in body.coordinate_names]
    data.qpos[order], data.qvel[order], data.qacc[order] = q, v, a
    mujoco.mj_inverse(model, data)
    np.testing.assert_allclose(data.qfrc_inverse[order], body.inverse_dynamics(q, v, a), atol=5e-3)
    places = [data.body(name).xpos for name in body.frame_names]
    np.testing.assert_allclose(places, body.positions(q, body.frame_names), atol=1e-9)
    assert model.ngeom > len(body.links)

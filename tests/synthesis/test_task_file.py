import codecs
from pathlib import Path

import pytest

import ocp

EXAMPLES = Path(__file__).parents[2] / "examples" / "tasks"
WALK = 'motion = "walk"\nsteps = 1\n'
FEET = '[[footsteps]]\nside = "right"\nduring = [0, 1]\n[[footsteps]]\nside = "left"\nduring = [0, 1]\n'
STAND = "duration = 1\n" + FEET
RANGE = '[[constraints]]\ntype = "JointRange"\n'
KNEE = RANGE + 'coordinate = "knee_angle_r"\n'


@pytest.fixture
def load(tmp_path):
    def load(content, **overrides):
        path = tmp_path / "task.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return ocp.load_task(path, **overrides)

    return load


def test_the_braced_walk_is_the_task_that_a_script_would_make():
    task = ocp.load_task(EXAMPLES / "braced_walk.toml")
    expected = ocp.tasks.walk(ocp.Body(1.68, 61, "female"), steps=2, step_length=0.55)
    assert repr(task.body) == repr(expected.body)
    assert (task.contacts, task.costs) == (expected.contacts, expected.costs)
    assert task.constraints == [*expected.constraints, ocp.constraints.JointRange("knee_angle_r", upper=0.5)]


def test_the_squat_solves_for_another_body():
    task = ocp.load_task(EXAMPLES / "squat.toml", height=1.65)
    assert task.costs[-1] == ocp.costs.Penalty(
        ocp.constraints.JointRange(("arm_flex_r", "arm_flex_l"), lower=1.2, at=1.0), weight=0.5
    )
    result = ocp.synthesize(task, progress=False)
    assert result.summary["audit"]["passed"]
    assert result.angle("pelvis_tz").min() == pytest.approx(0.65, abs=0.01)


def test_a_full_schedule(load):
    task = load(
        "duration = 1\nstride = [0.5, 0]\n"
        '[[footsteps]]\nside = "right"\nposition = [0, -0.1]\nduring = [0, 0.6]\nheel = [0, 0.4]\n'
        '[[footsteps]]\nside = "left"\nposition = [0.25, 0.1]\nduring = [0.5, 1.1]\nheading = 0.1\n'
        '[[supports]]\npoint = "seat_r"\nposition = [0, 0, 0.5]\nduring = [0, 0.2]\n'
        "[sketch]\npelvis_tz = [[0, 0.9], [1, 0.8]]\n[mesh]\ndegree = 5\n"
    )
    steps = [
        ocp.Footstep("right", (0, -0.1), (0, 0.6), heel=(0, 0.4)),
        ocp.Footstep("left", (0.25, 0.1), (0.5, 1.1), heading=0.1),
    ]
    assert task.contacts == ocp.ContactSchedule(
        1, steps, [ocp.Support("seat_r", (0, 0, 0.5), (0, 0.2))], (0.5, 0)
    )
    assert (task.costs, task.constraints) == (ocp.tasks.natural_costs(), ocp.tasks.physical_constraints())
    assert (task.sketch, task.mesh.degree) == ({"pelvis_tz": ((0, 0.9), (1, 0.8))}, 5)


def test_default_terms_are_removed_and_replaced(load):
    task = load(
        f'remove = ["Friction", "Posture", "NoSelfCollision"]\n{WALK}'
        '[[constraints]]\ntype = "Friction"\ncoefficient = 0.2\n'
        '[[costs]]\ntype = "Posture"\nweights = { "neck_*" = 2 }\n'
    )
    assert [term for term in task.constraints if term.name in ("Friction", "NoSelfCollision")] == [
        ocp.constraints.Friction(0.2)
    ]
    assert [term for term in task.costs if term.name == "Posture"] == [ocp.costs.Posture({"neck_*": 2})]


@pytest.mark.parametrize("kind", ["costs", "constraints"])
def test_every_term_offers_its_own_fields(load, kind):
    for name in getattr(ocp, kind).__all__:
        with pytest.raises(ocp.InputError, match=r"Unknown key 'zzz'.*during, at"):
            load(f'{WALK}[[{kind}]]\ntype = "{name}"\nzzz = 1')


def test_options_override_the_file(load):
    task = load(
        WALK + '[body]\nheight = 175\nmass = 60\n[mesh]\nbasis = "trig"', height=1.6, steps=3, basis="bspline"
    )
    assert (task.body.height, task.body.mass, task.settings["steps"], task.mesh.basis) == (
        1.6,
        60,
        3,
        "bspline",
    )


def test_a_bad_option_is_not_blamed_on_the_file(load):
    with pytest.raises(ocp.InputError, match=r"^height is in metres"):
        load(WALK + "[body]\nheight = 1.7", height=170)


def test_the_paper(load):
    task = load('motion = "jump"\npaper = true')
    assert (task.actuated_base, task.body.mass) == (True, ocp.tasks.paper.MASS)
    assert load('motion = "jump"\n[body]\nmass = 60', paper=True).body.mass == 60


@pytest.mark.parametrize(
    ("content", "place", "cause"),
    [
        (WALK + "[body]\nheight = 175", ", line 4, body.height", "centimetres"),
        (WALK + "[body]\nheight = 1.7\nmass = -3", ", line 5, body.mass", "between 15 and 250"),
        (WALK + "[body]\nhieght = 1.7", ", line 4, body.hieght", "Did you mean 'height'"),
        (WALK + '[body]\nmass = "60"', ", line 4, body.mass", "Must be a number, not '60'"),
        (WALK + "[body]\nmass = true", ", line 4, body.mass", "Must be a number, not true"),
        (WALK + "[body]\nmass = nan", ", line 4, body.mass", "not nan"),
        (WALK + "[body]\nheight = 1,7", ", line 4", "decimal point"),
        (WALK + "[body]\nsex = “male”", ", line 4", "straight quotes"),
        (WALK + "body = 3", ", line 3, body", "Must be a table"),
        (WALK + "steps = 2\n", ", line 3", "given twice"),
        (WALK + "step_lenght = 0.5", ", line 3, step_lenght", "Did you mean 'step_length'"),
        (WALK + "speed = 30", ", line 3, speed", "Use `ocp synthesize run --speed 30`"),
        (WALK + "jump_height = 0.2", ", line 3, jump_height", "does not apply to walk"),
        (WALK + "paper = true", ", line 2, steps", "does not apply to the paper's walk"),
        (WALK + FEET, ", line 3, footsteps", "does not apply to walk"),
        (WALK + 'format_version = "1"', ", line 3, format_version", "Must be a whole number"),
        ("```toml\n" + WALK, ", line 1", "Markdown"),
        (WALK + "format_version = 2", ", line 3, format_version", "Upgrade"),
        (WALK + 'remove = ["Fricton"]', ", line 3, remove", "Did you mean 'Friction'"),
        (WALK + 'remove = "Friction"', ", line 3, remove", "Must be a list"),
        (WALK + "[mesh]\nspacing = 0", ", line 4, mesh.spacing", "between"),
        ('motion = "jump"\npaper = true\n[mesh]\nspacing = 0.1', ", line 4, mesh.spacing", "no effect"),
        ('motion = "wlak"', ", line 1, motion", "Did you mean 'walk'"),
        ('moton = "walk"', ", line 1, moton", "Did you mean 'motion'"),
        ('[body]\nmass = 60\nmotion = "walk"', ", line 3, body.motion", "top of the file"),
        ("", "", "Give a motion"),
        (WALK + "[[constraint]]", ", line 3, constraint", "Did you mean 'constraints'"),
        (WALK + "[constraints]", ", line 3, constraints", "write [[constraints]]"),
        (WALK + "[[costs]]\nweight = 1", ", line 3, costs[1]", "'type' is missing"),
        (WALK + '[[costs]]\ntype = "Postur"', ", line 4, costs[1].type", "Did you mean 'Posture'"),
        (WALK + '[[costs]]\ntype = "Friction"', ", line 4, costs[1].type", "is a constraint"),
        (WALK + '[[costs]]\ntype = "Posture"\nweight = -1', ", line 5, costs[1].weight", "at least 0"),
        (WALK + '[[costs]]\ntype = "Penalty"', ", line 3, costs[1]", "'constraint' is missing"),
        (WALK + '[[constraints]]\ntype = "standing"', ", line 3, constraints[1]", "'at' is missing"),
        (
            WALK + RANGE + 'coordinate = "knee_angel_r"',
            ", line 5, constraints[1].coordinate",
            "'knee_angle_r'?",
        ),
        (
            WALK + RANGE + 'coordinate = [\n"knee_angle_r",\n3]',
            ", line 5, constraints[1].coordinate",
            "text",
        ),
        (WALK + KNEE + KNEE + "uper = 1", ", line 9, constraints[2].uper", "Did you mean 'upper'"),
        (WALK + KNEE + "lower = 1\nupper = 0.5", ", line 6, constraints[1].lower", "nothing lies between"),
        (WALK + KNEE + "lower = 1", ", line 3, constraints[1]", "contradict each other at t = 0 s"),
        (WALK + KNEE + "upper = 30", ", line 3, constraints[1]", "looks like degrees"),
        (WALK + KNEE + "during = [1]", ", line 6, constraints[1].during", "too few items"),
        (WALK + KNEE + "during = [0, 1, 2]", ", line 6, constraints[1].during", "too many items"),
        (FEET, "", "'duration' is missing"),
        ("duration = 1", "", "no [[footsteps]] for the right foot"),
        ("duration = 0.5\n" + FEET, "", "outside the motion"),
        (STAND.replace("left", "lfet"), ", line 6, footsteps[2].side", "Did you mean 'left'"),
        (STAND + "[sketch]\npelvis_z = [[0, 1]]", ", line 9, sketch.pelvis_z", "Did you mean"),
        (STAND + "[sketch]\npelvis_tz = [[1, 1], [0, 1]]", ", line 9, sketch.pelvis_tz", "rising time"),
    ],
)
def test_errors_name_the_place_and_the_cause(load, content, place, cause):
    with pytest.raises(ocp.InputError) as caught:
        load(content)
    assert f"task.toml{place}: " in str(caught.value)
    assert cause in str(caught.value)


@pytest.mark.parametrize("newline", ["\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"])
def test_files_as_editors_save_them(load, encoding, newline):
    text = f"# Müller’s 30° brace\n{WALK}[body]\nmass = 61\n".replace("\n", newline)
    assert load(text.encode(encoding)).body.mass == 61


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"PK\x03\x04\x14\x00\x08\x08", "not a text file"), (codecs.BOM_UTF16_LE + b"m", "damaged")],
)
def test_files_that_are_not_text(load, content, cause):
    with pytest.raises(ocp.InputError, match=cause):
        load(content)


def test_a_file_gives_a_terrain_obstacles_elements_and_gravity(tmp_path):
    (tmp_path / "world.toml").write_text(
        WALK + "[body]\ngravity = 3.7\n"
        '[terrain]\ntype = "platforms"\n[[terrain.boxes]]\ncentre = [5, 0, 0.1]\nsize = [1, 1, 0.2]\n'
        '[[obstacles]]\ntype = "sphere"\ncentre = [1, 1, 1]\nradius = 0.2\nmargin = 0.05\n'
        '[[elements]]\ntype = "OutsideForce"\npoint = "chest"\n'
        "times = [0.5, 1]\nforce = [[0, 0, 0], [9, 0, 0]]\n"
    )
    task = ocp.load_task(tmp_path / "world.toml")
    assert task.body.gravity == 3.7
    assert task.contacts.terrain == ocp.Platforms([ocp.Box((5, 0, 0.1), (1, 1, 0.2))])
    assert (task.constraints[-1].obstacle, task.constraints[-1].margin) == (ocp.Sphere((1, 1, 1), 0.2), 0.05)
    assert (task.elements[0].point, task.elements[0].force[1][0]) == ("chest", 9)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[terrain]\ntype = "stair"', "line 4.*Did you mean 'stairs'"),
        ('[[elements]]\ntype = "OutsideForce"\npoint = "chets"\nforce = [1, 0, 0]', r"elements\[1\].*chest"),
        ('[[obstacles]]\ntype = "box"\ncentre = [1, 0, 0]', r"obstacles\[1\].*size"),
    ],
)
def test_errors_in_the_world_name_their_place(tmp_path, text, message):
    (tmp_path / "bad.toml").write_text(WALK + text)
    with pytest.raises(ocp.InputError, match=rf"bad\.toml.*{message}"):
        ocp.load_task(tmp_path / "bad.toml")

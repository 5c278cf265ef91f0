"""What a script means beyond the model that is taken from it. Each is a cantilever of 20 t, with 3EI/L³ = 1000."""

import pytest
from pytest import approx
from test_idioms import BRIEFLY, COLUMN, DAMPED, GRAVITY, RECORD, load, stiffness  # noqa: F401
from toys import SHORT

from modalpush import AnalysisError, InputError, load_model

pytestmark = pytest.mark.slow
# ruff: noqa: F811


def doubts(model):
    return " ".join(model.notes[1:])


def test_a_script_that_shakes_along_another_axis_is_told_of_in_the_report_too(load, run, tmp_path):
    model = load(COLUMN + BRIEFLY.replace("7, 1, '-accel'", "7, 2, '-accel'"))
    study = run.history(model, SHORT)
    study.save(tmp_path / "study")
    assert "shakes along y, but this study along x" in (tmp_path / "study/report.html").read_text("utf-8")
    assert not any("shakes along" in note for note in run.modes(model, direction="y").notes)


def test_a_second_shaking_offers_the_damaged_state(load, run):
    """A spring that unloads at k/√μ is pulled to a ductility of 4 by a slow first event, and so is half as stiff."""
    spring = """
model('basic', '-ndm', 1, '-ndf', 1); node(1, 0.); fix(1, 1); node(2, 0., '-mass', 20.); rayleigh(12., 0., 0., 0.)
uniaxialMaterial('Hysteretic', 1, 10., .01, 25., .04, -10., -.01, -25., -.04, 1., 1., 0., 0., 0.5)
element('zeroLength', 1, 1, 2, '-mat', 1, '-dir', 1)
timeSeries('Path', 1, '-time', 0, 40, 50, 90, 99, '-values', 0., 1.25, 1.25, 0.01, 0.01)
pattern('UniformExcitation', 1, 1, '-accel', 1)
test('NormDispIncr', 1e-10, 30); analysis('Transient'); analyze(1900, .05); remove('loadPattern', 1); setTime(0.)
"""
    script = spring + RECORD + "analyze(50, .01)\n"
    fresh = load(script)
    assert "damaged by its first shaking" in doubts(fresh) and "reading=2" in doubts(fresh)
    assert stiffness(run, fresh) == approx(1000, rel=1e-3)
    assert stiffness(run, load(script, reading=2)) < 520


def test_a_clock_that_is_put_back_shakes_it_again_but_free_vibration_does_not(load):
    assert "damaged by its first shaking" in doubts(load(COLUMN + BRIEFLY + "setTime(0.); analyze(50, 0.01)\n"))
    assert doubts(load(COLUMN + BRIEFLY + "remove('loadPattern', 7); analyze(50, 0.01)\n")) == ""


def test_unseeded_random_numbers_are_told_of_and_seeded_ones_are_not(load):
    drawn = COLUMN.replace("9e6", "9e6 * random.uniform(0.01, 100)") + GRAVITY
    assert "another model each time" in doubts(load("import random\n" + drawn))
    assert doubts(load("import random; random.seed(1)\n" + drawn)) == ""


def test_opensees_own_warnings_are_passed_on_but_not_the_scripts_prints(load):
    skew = """
print('WARNING: this is only the script talking')
model('basic', '-ndm', 3, '-ndf', 6); geomTransf('Linear', 1, 1, 0, 0)
node(1, 0., 0., 0.); fix(1, 1, 1, 1, 1, 1, 1); node(2, 0., 0., 3., '-mass', 20., 20., 0., 0., 0., 1.)
element('elasticBeamColumn', 1, 1, 2, 10., 9e6, 4e6, 1e-3, 1e-3, 1e-3, 1)
node(3, 2., 0., 3.01); fix(3, 1, 1, 1, 1, 1, 1)
rigidDiaphragm(3, 2, 3)
"""
    said = doubts(load(skew))
    assert (
        "OpenSees warns of tower.py, at tower.py, line 8" in said
        and "not in xy plane" in said
        and "talking" not in said
    )


def test_input_is_a_pause_unless_its_answer_is_used(load, run):
    paused = load(COLUMN + GRAVITY + "input('Press Enter')\n" + DAMPED + BRIEFLY)
    assert doubts(paused) == "" and paused.damping and stiffness(run, paused) == approx(935, rel=1e-3)
    assert "asks for input" in doubts(load(COLUMN + "if input('Damp it? ') == 'y': " + DAMPED))
    for asking in ("mass = float(input())\n", "while not input(): pass\n"):
        with pytest.raises(InputError, match="Write the value into the script"):
            load(asking + COLUMN)


@pytest.mark.parametrize("spelling", ["MultiSupport", "MultipleSupportExcitation"])
def test_tcls_other_names_for_a_pattern_of_support_motions(run, tmp_path, spelling):
    pytest.importorskip("tkinter")
    (tmp_path / "post.tcl").write_text(
        "model basic -ndm 1 -ndf 1\nnode 1 0\nnode 2 0 -mass 20\nuniaxialMaterial Elastic 1 1000\n"
        "element zeroLength 1 1 2 -mat 1 -dir 1\ntimeSeries Trig 1 0 5 1 -factor 0.01\n"
        f"pattern {spelling} 1 {{groundMotion 1 Plain -disp 1; imposedMotion 1 1 1}}\n"
        "constraints Transformation\nanalysis Transient\nanalyze 50 0.01\n"
    )
    assert stiffness(run, load_model(tmp_path / "post.tcl", length_unit="m")) == approx(1000, rel=1e-3)


OTHER_PACKAGE = """
ops.node(1, (0., 0.)); ops.fix(1, (1, 1, 1)); ops.node(2, (0., 3.), mass=(20., 20., 0.)); ops.geomTransf('PDelta', 1)
ops.element('elasticBeamColumn', 1, (1, 2), 10., 9e6, 1e-3, 1)
ops.pattern('Plain', 1, 'Linear', load={2: (0., -195., 0.)})
"""


@pytest.mark.parametrize(
    "start",
    [
        "import opensees.openseespy as ops\nops.model('basic', '-ndm', 2, '-ndf', 3)",
        "from opensees import openseespy\nops = openseespy.Model(ndm=2, ndf=3)",
        "import xara\nops = xara.Model('basic', ndm=2, ndf=3)",
    ],
)
def test_the_other_packages_plain_calls_run_on_our_engine(load, run, start):
    assert stiffness(run, load(start + OTHER_PACKAGE)) == approx(935, rel=1e-3)


def test_the_other_packages_own_keywords_are_refused(load):
    with pytest.raises(InputError, match="keyword shear of element is not followed"):
        load(
            "import xara\nops = xara.Model(ndm=2, ndf=3)" + OTHER_PACKAGE.replace("1e-3, 1)", "1e-3, 1, shear=1)")
        )


def test_a_light_bay_is_not_simply_told_to_change_its_units(load):
    said = doubts(load(COLUMN + GRAVITY.replace("-195.", "-643."), length_unit="in"))
    assert "only part of the weight" in said and "Only if its lengths are truly in ft" in said


def test_bearings_with_no_weight_are_named_as_the_cause(load, run):
    model = load("""
model('basic', '-ndm', 2, '-ndf', 3); node(1, 0., 0.); fix(1, 1, 1, 1); node(2, 0., 0.3, '-mass', 20., 20., 0.); fix(2, 0, 0, 1)
frictionModel('Coulomb', 1, 0.08); uniaxialMaterial('Elastic', 1, 1e6)
element('singleFPBearing', 1, 1, 2, 1, 2., 1e3, '-P', 1, '-Mz', 1, '-orient', 0, 1, 0, -1, 0, 0)
""")
    try:
        said = " ".join(run.modes(model).notes)
    except (InputError, AnalysisError) as error:  # whether it has modes at all depends on the element
        said = str(error)
    assert "singleFPBearing bearings carry no weight" in said and "mechanism" not in said


def test_a_missing_record_along_y_is_not_taken_for_gravity(load):
    missing = BRIEFLY.replace("'-values', 0., 1., -1., 0.", "'-filePath', 'gone.txt'").replace(
        "7, 1, '-accel'", "7, 2, '-accel'"
    )
    assert not load(COLUMN + missing).has_gravity

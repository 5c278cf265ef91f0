"""The ways in which scripts reach the state that they shake. Each is a cantilever, so its period has a closed form."""

import json
import os
import shlex
import sys
import textwrap
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from toys import SHORT, exact_sd, peaks

from ground_motions import InputError
from models import element_response
from orchestrator import load_model
from orchestrator.scripts import survey

pytestmark = pytest.mark.slow

COLUMN = """
wipe(); model('basic', '-ndm', 2, '-ndf', 3); geomTransf('PDelta', 1)
node(1, 0., 0.); fix(1, 1, 1, 1); node(2, 0., 3., '-mass', 20., 20., 0.)
element('elasticBeamColumn', 1, 1, 2, 10., 9e6, 1e-3, 1)
"""  # 3EI/L³ = 1000
STATIC = "integrator('LoadControl', 0.25); analysis('Static')\n"
WEIGHT = "timeSeries('Linear', 1); pattern('Plain', 1, 1); load(2, 0., -195., 0.)\n"  # P/L = 65
GRAVITY = WEIGHT + STATIC + "analyze(4); loadConst('-time', 0.)\n"
SIDEWAYS = "timeSeries('Linear', 2); pattern('Plain', 2, 2); load(2, 50., 0., 0.)\n"
PUSH = SIDEWAYS + "integrator('DisplacementControl', 2, 1, 1e-7); analysis('Static')\n"
RECORD = "timeSeries('Path', 7, '-dt', 0.1, '-values', 0., 1., -1., 0.); pattern('UniformExcitation', 7, 1, '-accel', 7)\n"
SHAKE = RECORD + "wipeAnalysis(); integrator('Newmark', .5, .25); analysis('Transient'); analyze(10**7, 0.01)\n"
BRIEFLY = SHAKE.replace("10**7", "50")
DAMPED = "rayleigh(0.3, 0., 0., 0.)\n"
YIELDING = "uniaxialMaterial('Steel01', 1, 1e9, 1., .1)\n"


@pytest.fixture
def load(tmp_path):
    def make(text, name="tower.py", **options):
        (script := tmp_path / name).parent.mkdir(exist_ok=True)
        script.write_text("from openseespy.opensees import *\n" + textwrap.dedent(text), encoding="utf-8")
        return load_model(script, **{"length_unit": "m"} | options)

    return make


def stiffness(run, model, mass=20):
    return mass * (2 * np.pi / run.modes(model).modes.period[0]) ** 2


STIFFNESSES = {
    "a design case that is reset": (
        WEIGHT.replace("0., -195.", "60., -390.") + STATIC + "analyze(4); remove('loadPattern', 1); reset()\n"
        "pattern('Plain', 2, 1); load(2, 0., -195., 0.); analyze(4); loadConst('-time', 0.)\n" + SHAKE, 935),
    "a dummy step": ("analysis('Transient'); analyze(1, .01); wipeAnalysis(); setTime(0.)\n" + GRAVITY, 935),
    "weight as an excitation": (
        "timeSeries('Constant', 1, '-factor', 9.75); pattern('UniformExcitation', 1, 2, '-accel', 1)\n"
        + STATIC + "analyze(1); loadConst('-time', 0.)", 935),
    "a parameter changed under load": (
        "parameter(1, 'element', 1, 'E')\n" + WEIGHT + STATIC + "analyze(2); updateParameter(1, 4.5e6); analyze(2)", 435),
    "a shore removed": (
        "uniaxialMaterial('Elastic', 1, 9e6); element('Truss', 2, 1, 2, 30., 1)\n" + GRAVITY + "remove('element', 2)", 935),
    "a prop added half way": (
        WEIGHT + STATIC + "analyze(2); uniaxialMaterial('Elastic', 1, 9e6); element('Truss', 2, 1, 2, 10., 1); analyze(2)",
        1000 - 0.75 * 65),
    "a design model that sizes the real one": (
        SIDEWAYS + STATIC + "analyze(4); sway = nodeDisp(2, 1)\n" + COLUMN.replace("1e-3", "0.04 * sway") + SHAKE, 2000),
    "a long analysis that sizes the real one": (
        PUSH + "analyze(8000); sway = nodeDisp(2, 1)\n" + COLUMN.replace("1e-3", "2.5 * sway") + SHAKE, 2000),
    "an elastic THA before the real model": (BRIEFLY + COLUMN + YIELDING + GRAVITY + SHAKE, 935),
    "a push that never ends": (GRAVITY + PUSH + "while True: analyze(1)", 935),
    "a script that fails once it is cut": (GRAVITY + SHAKE + "assert abs(nodeDisp(2, 1)) > 1e9", 935),
    "a saved state": (GRAVITY + "database('File', 'db'); save(1)\n" + PUSH + "analyze(30); restore(1)\n" + SHAKE, 935),
    "a pool of its own": (
        "from concurrent.futures import ProcessPoolExecutor\ndef one(scale):"
        + textwrap.indent(COLUMN + GRAVITY + SHAKE, "    ") + "wipe(); list(ProcessPoolExecutor(2).map(one, [1, 2, 3]))", 935),
    "gravity ramped by a quarter sine": (
        WEIGHT.replace("'Linear', 1", "'Trig', 1, 0., 9., 8.") + "rayleigh(40., 0., .01, 0.); analysis('Transient')\n"
        "analyze(200, .01); loadConst('-time', 0.)\n" + DAMPED + SHAKE, 935),
    "gravity in a rectangle": (WEIGHT.replace("'Linear', 1", "'Rectangular', 1, 0., 1e6") + STATIC + "analyze(1)\n" + SHAKE, 935),
    "a brace removed between two tests": (
        "node(3, 1., 3.); fix(3, 1, 1, 1); uniaxialMaterial('Elastic', 1, 500.); element('Truss', 2, 2, 3, 1., 1)\n"
        + SIDEWAYS + STATIC + "analyze(1); remove('loadPattern', 2); remove('element', 2)\n"
        + WEIGHT.replace("Linear", "Constant") + PUSH.replace("2, 2)", "3, 3)").replace("r', 2", "r', 3") + "analyze(5)", 935),
    "a spectrum and a design loop first": (
        "for k in range(8):\n    wipe(); model('basic', '-ndm', 1, '-ndf', 1); node(1, 0.); node(2, 0., '-mass', 1.); fix(1, 1)\n"
        + textwrap.indent(YIELDING + "element('zeroLength', 1, 1, 2, '-mat', 1, '-dir', 1)\n" + BRIEFLY, "    ")
        + "for k in range(4):" + textwrap.indent(COLUMN + BRIEFLY, "    ") + COLUMN + YIELDING + GRAVITY + SHAKE, 935),
    "a brief check of a model that is wiped": (SHAKE.replace("10**7", "2") + COLUMN + GRAVITY, 935),
    "a record that is missing": (GRAVITY + SHAKE.replace("'-values', 0., 1., -1., 0.", "'-filePath', 'lost.txt'"), 935),
    "a character outside any code page": ("print('ω = 6.8 ✓')\n" + GRAVITY, 935),
}  # fmt: skip


@pytest.mark.parametrize("idiom", STIFFNESSES)
def test_the_state_is_the_one_that_the_script_would_shake(load, run, idiom):
    text, expected = STIFFNESSES[idiom]
    assert stiffness(run, load(COLUMN + text)) == approx(expected, rel=1e-4)


def test_a_material_keeps_the_stage_in_which_it_took_its_weight(load, run):
    """The reference is the script's own eigen analysis, which it leaves in the mass of a node that cannot move."""
    model = load("""
        model('basic', '-ndm', 2, '-ndf', 2)
        nDMaterial('PressureDependMultiYield', 1, 2, 2., 9e4, 2.2e5, 32., .1, 100., .5, 26., .07, .5, 2., 5., .01, 1.)
        for n, (x, y) in enumerate([(0., 0.), (1., 0.), (1., 6.), (0., 6.)], 1): node(n, x, y)
        fixY(0., 1, 1); equalDOF(3, 4, 1, 2); element('quad', 1, 1, 2, 3, 4, 1., 'PlaneStrain', 1, 0., 2., 0., -19.6)
        constraints('Transformation'); system('FullGeneral'); test('NormDispIncr', 1e-9, 40); analysis('Static')
        analyze(1); updateMaterialStage('-material', 1, '-stage', 1); analyze(3)
        mass(1, eigen('-fullGenLapack', 1)[0], 0.)
    """)
    (square,) = (command[2] for command in model.commands if command[0] == "mass")
    assert stiffness(run, model, mass=1) == approx(square, rel=1e-3)


def test_wind_that_is_taken_off_goes_and_wind_that_is_held_stays(load, run):
    windy = COLUMN + GRAVITY + SIDEWAYS + "analyze(4); loadConst('-time', 0.)\n"
    calm = windy + "pattern('Plain', 3, 2); load(2, -50., 0., 0.); analyze(4); loadConst('-time', 0.)\n"
    shear = {"responses": [element_response("shear", 1, "forces")]}
    models = load(calm + SHAKE, **shear), load(windy + SHAKE, **shear), load(windy + SHAKE, reading=2, **shear)
    standing = [
        peaks(run.estimate(model, SHORT, scales=1e-3, methods="rsa"), "rsa", "shear")[0] for model in models
    ]
    assert standing == approx([0, 50, 0], abs=0.2)
    assert len(models[0].notes) == 1 and "reading=2" in models[1].notes[1]


def test_two_models_are_two_readings(load, run):
    both = COLUMN + BRIEFLY + COLUMN.replace("1e-3", "3e-3") + SHAKE
    first = load(both)
    assert "differs at tower.py, line 11, give reading=2" in first.notes[1]
    assert (stiffness(run, first), stiffness(run, load(both, reading=2))) == approx((1000, 3000))
    with pytest.raises(InputError, match="no reading 3"):
        load(both, reading=3)


RATIOS = {  # ω² = 50
    "by region, after a check": (
        SIDEWAYS + STATIC + "analyze(1); remove('loadPattern', 2); reset()\n"
        "region(1, '-ele', 1, '-rayleigh', 0., 0., .004, 0.)\n" + SHAKE, 0.002 * 50**0.5),
    "after a push that is not undone": (PUSH + "analyze(9000); remove('loadPattern', 2)\n" + DAMPED + SHAKE, 0.15 / 50**0.5),
    "a range that reaches only what exists": (
        "remove('element', 1); region(1, '-eleRange', 1, 9, '-rayleigh', 0., 0., .004, 0.)\n" + DAMPED
        + "element('elasticBeamColumn', 1, 1, 2, 10., 9e6, 1e-3, 1)", 0.15 / 50**0.5),
    "with tags after the factors": ("rayleigh(0., 0., .004, 0., '-ele', 1)", 0.002 * 50**0.5),
    "in a material": (
        "node(3, 0., 3.); fix(3, 1, 1, 1); uniaxialMaterial('Elastic', 1, 1e-9, 30.)\n"
        "element('zeroLength', 2, 3, 2, '-mat', 1, '-dir', 1)", 30 / (2 * 20 * 50**0.5)),
    "by a damping object": (
        "remove('element', 1); damping('SecStif', 1, 0.004)\n"
        "element('elasticBeamColumn', 1, 1, 2, 10., 9e6, 1e-3, 1, '-damp', 1)", 0.002 * 50**0.5),
}  # fmt: skip


@pytest.mark.parametrize("idiom", RATIOS)
def test_damping_is_what_acts_and_the_default_is_never_added(load, run, idiom):
    text, ratio = RATIOS[idiom]
    study = run.compare(model := load(COLUMN + text), SHORT, methods="rsa")
    assert study.modes.damping[0] == approx(ratio, rel=0.03)
    for method in ("tha", "rsa"):
        assert peaks(study, method, "displacement_x") == approx(
            exact_sd(2 * np.pi / 50**0.5, ratio, SHORT), rel=0.01
        )
    if idiom != "in a material":  # a dashpot is part of the structure, and stays
        assert run.modes(model, damping="modal:0.07").modes.damping[0] == approx(0.07)


def test_a_support_that_is_shaken_by_prescribed_motion(load, run):
    driven = "pattern('MultipleSupport', 7); groundMotion(1, 'Plain', '-disp', 7); imposedMotion(1, 1, 1)\n"
    text = COLUMN.replace("fix(1, 1,", "fix(1, 0,") + RECORD.partition("pattern")[0] + driven
    assert stiffness(
        run, load(text + "constraints('Transformation'); analysis('Transient'); analyze(99, .01)")
    ) == approx(1000)


@pytest.mark.parametrize(
    ("element", "share"),
    [
        ("element('elasticBeamColumn', 1, 1, 2, 10., 9e6, 1e-3, 1, '-mass', 5.)", "200%"),
        ("section('Elastic', 1, 9e6, 10., 1e-3); beamIntegration('Lobatto', 1, 1, 3); element('mixedBeamColumn', 1, 1, 2, 1, 1, '-mass', 5.)", " 0%"),  # noqa: E501
        ("section('Elastic', 1, 9e6, 10., 1e-3); beamIntegration('Lobatto', 1, 1, 3); element('dispBeamColumn', 1, 1, 2, 1, 1, '-mass', 5.)", None),  # noqa: E501
    ],
    ids=["twice", "not at all", "once"],
)  # fmt: skip
def test_a_warning_comes_only_where_opensees_loads_an_elements_mass_wrongly(load, element, share):
    notes = load(COLUMN.replace(", '-mass', 20., 20., 0.", "").rpartition("element(")[0] + element).notes
    assert [share in note for note in notes[1:]] == [True] * bool(share)


def test_a_module_of_a_package_that_reads_from_its_projects_root(load, run, tmp_path):
    (tmp_path / "size.txt").write_text("2e-3")
    (tmp_path / "tower").mkdir()
    (tmp_path / "tower/parts.py").write_text("INERTIA = float(open('size.txt').read())")
    for head in ("from .parts import INERTIA", "from tower.parts import INERTIA"):
        assert stiffness(run, load(head + COLUMN.replace("1e-3", "INERTIA"), "tower/build.py")) == approx(2000)


def test_a_notebook_with_magics(run, tmp_path):
    cells = [
        "!pip install nothing\n%matplotlib inline\nfrom openseespy.opensees import *\nfiles = !ls\nnode?",
        "%%bash\nrm -r /nothing",
        "%%writefile size.py\nINERTIA = 2e-3 + (7\n  % 7)",
        "%%time\nls\n%env A=1\n%run size.py 7" + COLUMN.replace("1e-3", "INERTIA"),
    ]

    def notebook(*sources):
        content = [{"cell_type": "code", "source": source.splitlines(keepends=True)} for source in sources]
        (path := tmp_path / "tower.ipynb").write_text(json.dumps({"cells": content}))
        return load_model(path, length_unit="m")

    assert stiffness(run, notebook(*cells)) == approx(2000)
    with pytest.raises(InputError, match=r"tower.ipynb, cell 2, line 2 .*NameError"):
        notebook(cells[0], "%time a = 1\nb = a + c")
    assert [path.name for path in tmp_path.iterdir()] == ["tower.ipynb"]


def test_a_replay_that_differs_is_refused(load):
    """This script reaches OpenSees behind the listener's back."""
    behind = "import gc; real = next(o for o in gc.get_objects() if type(o).__name__ == 'Listener').real\n"
    with pytest.raises(InputError, match="the first period differ"):
        load(COLUMN + behind + "real.mass(2, 30., 30., 0.)")


def test_false_results_reach_no_file_of_the_users(load, tmp_path):
    (kept := tmp_path / "kept.txt").write_text("precious")
    after = f"import os; open({str(kept)!r}, 'w').write('x'); os.system('echo x > {kept.as_posix()}')"
    load(COLUMN + SHAKE + after, "work/tower.py")
    assert kept.read_text() == "precious"


def test_a_slow_script_says_where_it_is(load, monkeypatch, capsys):
    monkeypatch.setattr(survey, "QUIET", 0.0)
    with pytest.raises(InputError, match="more than 4 s.*line 6"):
        load(COLUMN + "while True: pass", timeout=4)
    assert "is at tower.py, line 6" in capsys.readouterr().err


def test_inspect_shows_what_was_taken_and_exposes_a_wrong_unit(load, cli, tmp_path):
    model = load(COLUMN + GRAVITY + DAMPED + SHAKE, name="a&b.py")
    status, out, err = cli("inspect", tmp_path / "a&b.py", "--length-unit", "ft")
    shown = {line[:22].strip(): line[22:] for line in reversed(out.splitlines())}
    assert status == 0 and "--length-unit m" in err
    assert (shown["loads"], shown["damping"]) == ("a&b.py, line 6", "a&b.py, line 9")
    assert "9.75 ft/s²" in shown["Weight"] and shown["Periods"].startswith(f"{2 * np.pi * (20 / 935) ** 0.5:.4g}")
    assert "matches" in shown["Check"] and "a&amp;b.py, line 9" in model._repr_html_()
    assert "2.266" in cli("inspect", "sac9")[1]


def faults():
    folder = os.environ.get("MODALPUSH_FAULTS")
    rows = pd.read_csv(Path(folder, "models/expected.csv"), dtype=str).itertuples() if folder else ()
    return [pytest.param(Path(folder, "models"), row, id=row.file) for row in rows]


@pytest.mark.whole
@pytest.mark.skipif(sys.platform == "win32", reason="its commands are written for a POSIX shell")
@pytest.mark.parametrize(("folder", "row"), faults())
def test_collected_scripts_give_their_expected_values(cli, folder, row, tmp_path, monkeypatch):
    monkeypatch.chdir(folder)
    monkeypatch.setattr("orchestrator.report.report", lambda *_: "")  # not what is tested, and most of the time
    errors = cli(*shlex.split(row.command), "--out", tmp_path)[2]
    if row.table == "stderr":
        assert any(word in errors.lower() for word in row.expected.split("|"))
        return
    table = pd.read_csv(tmp_path / f"{row.table}.csv")
    for column, value in (condition.split("=") for condition in row.where.split(";")):
        table = table[table[column].astype(str) == value]
    assert table[row.column].iloc[0] == approx(float(row.expected), rel=float(row.tolerance))

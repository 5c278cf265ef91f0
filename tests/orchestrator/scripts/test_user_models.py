"""Scripts as people write them, against closed forms."""

import subprocess
import sys
import textwrap

import numpy as np
import pytest
from pytest import approx
from toys import SHORT, exact_history, exact_modes, exact_sd, peaks, stiffness

from ground_motions import G, InputError
from models import displacement, drift, element_response, rc_frame, sac3
from orchestrator import load_model, write_script
from orchestrator.driver.engine import opensees

pytestmark = pytest.mark.slow  # each script needs a process of its own


@pytest.fixture
def load(tmp_path):
    def make(text, length_unit="m", function="", **options):
        (script := tmp_path / "frame.py").write_text("from openseespy.opensees import *\n" + textwrap.dedent(text))
        return load_model(f"{script}{function}", length_unit=length_unit, **options)

    return make


def period(mass, stiffness):
    return 2 * np.pi * np.sqrt(mass / stiffness)


COLUMN = """
model('basic', '-ndm', 2, '-ndf', 3)
node(1, 0., 0.); node(2, 0., 100.); fix(1, 1, 1, 1)
geomTransf('PDelta', 1); element('elasticBeamColumn', 1, 1, 2, 50., 3000., 4000., 1)
"""  # 3EI/L³ = 36 kip/in
GRAVITY = """
timeSeries('Linear', 1); pattern('Plain', 1, 1); load(2, 0., -300., 0.)
system('BandGeneral'); constraints('Plain'); numberer('RCM'); test('NormDispIncr', 1e-9, 9); algorithm('Newton')
integrator('LoadControl', 0.2); analysis('Static'); analyze(10); loadConst('-time', 0.)
"""  # twice the pattern, so P/L = 6
RAMP = "mass(2, .5, .5, 0.); integrator('Newmark', 0.5, 0.25); analysis('Transient'); analyze(20, 0.1)"
IDLE = "eleLoad('-ele', 2, '-type', '-beamUniform', -30.); integrator('LoadControl', 0.); analysis('Static'); analyze(1)"
ARM = "node(3, 10., 100.); geomTransf('Linear', 2); element('elasticBeamColumn', 2, 2, 3, 50., 3000., 4000., 2)"


def test_nothing_is_written_through_links_or_full_paths(tmp_path):
    files = [tmp_path / name for name in ("results/a.out", "results/b.out", "work/c.out", "work/d.out")]
    for file in files:
        file.parent.mkdir(exist_ok=True)
        file.write_text("precious")
    writes = f"""
import numpy, os
recorder('Node', '-file', '../results/a.out', '-node', 2, '-dof', 1, 'disp'); numpy.savetxt('../results/b.out', [1])
recorder('Node', '-file', {str(files[2])!r}, '-node', 2, '-dof', 1, 'disp'); open({str(files[3])!r}, 'w').write('x')
os.makedirs({str(tmp_path / "work/new")!r}); os.remove('../results/b.out')
"""
    (script := tmp_path / "work/frame.py").write_text(
        "from openseespy.opensees import *" + COLUMN + writes + GRAVITY
    )
    load_model(script, length_unit="in")
    assert sorted(tmp_path.glob("*/*")) == [*files, script] and {file.read_text() for file in files} == {
        "precious"
    }


def test_a_whole_script_with_its_own_analyses(load, run, tmp_path):
    (tmp_path / "models.py").write_text("MASS = float(open('data/mass.txt').read())")
    (tmp_path / "data").mkdir()
    (tmp_path / "data/mass.txt").write_text("0.5")
    (tmp_path / "result.out").write_text("precious")
    head = "import os, models, matplotlib\nmatplotlib.use('TkAgg')\nimport matplotlib.pyplot as plt\nos.mkdir('out')\n"
    tail = """
plt.plot([1]); plt.savefig('out/a.png'); plt.show()
mass(2, models.MASS, 0., 0.); recorder('Node', '-file', 'result.out', '-node', 2, '-dof', 1, 'disp')
timeSeries('Path', 2, '-dt', 0.1, '-values', 0., 1., 0.); pattern('UniformExcitation', 2, 1, '-accel', 2)
rayleigh(2 * 0.03 * eigen('-fullGenLapack', 1)[0] ** 0.5, 0., 0., 0.)
wipeAnalysis(); integrator('Newmark', 0.5, 0.25); analysis('Transient')
try:
    analyze(10**9, 0.01)
except:
    pass
wipe()
"""
    before = sorted(tmp_path.rglob("*"))
    model = load(head + COLUMN + GRAVITY + tail, "in", floors=[1, 2])
    assert (
        sorted(tmp_path.rglob("*")) == sorted([*before, tmp_path / "frame.py"])
        and (tmp_path / "result.out").read_text() == "precious"
    )
    assert "gravity along −y (pattern 1), its damping. Left: load pattern 2, its recorders" in model.notes[0]
    study, t = run.compare(model, SHORT), period(0.5, 36 - 6)
    assert (study.modes.period[0], study.modes.damping[0]) == approx((t, 0.03))
    for method in ("tha", "mpa"):
        assert peaks(study, method, "storey_drift_ratio") == approx(
            exact_sd(t, 0.03, SHORT) / 0.0254 / 100, rel=0.005
        )
        assert peaks(study, method, "base_shear") == approx(
            30 * peaks(study, method, "floor_displacement"), rel=1e-4
        )


@pytest.mark.parametrize(
    ("loads", "lost", "said"),
    [
        ("timeSeries('Constant', 1); pattern('Plain', 1, 1); load(2, 0., -300., 0.)", 3, "never analyses"),
        (
            ARM
            + GRAVITY.replace("0., -300., 0.)", "0.5, 0., 0.); eleLoad('-ele', 2, '-type', '-beamUniform', -30.)"),
            6,
            "gravity along",
        ),
        (
            GRAVITY.replace("load(2, 0., -300., 0.)", "eleLoad('-ele', 1, '-type', '-beamUniform', 0.01)"),
            0,
            "no gravity",
        ),
        (
            GRAVITY
            + "pattern('Plain', 2, 1); load(2, 1., 0., 0.); integrator('DisplacementControl', 2, 1, 1.); analyze(99)",
            6,
            "Left: load pattern 2",
        ),
        ("wipe()" + COLUMN.replace("4000.", "2000.") + "mass(2, .5, 0., 0.); wipe()", 18, "last of the 2 models"),
        (
            GRAVITY.replace("integrator('LoadControl', 0.2); analysis('Static'); analyze(10)", RAMP),
            6,
            "gravity along",
        ),
        (
            GRAVITY.replace(
                "integrator('LoadControl', 0.2); analysis('Static'); analyze(10); loadConst('-time', 0.)", RAMP
            ),
            0,
            "no gravity",
        ),
        (GRAVITY.replace("system(", "pattern('Plain', 2, 1); load(2, 0., 0., 0.); system("), 6, "(pattern 1)"),
        (GRAVITY.replace("system(", "pattern('Plain', 2, 1); load(2, 0., 0., 5.); system("), 6, "(patterns 1, 2)"),
        (GRAVITY + "pattern('Plain', 2, 1); load(2, 0., 0., 5.); analyze(5)", 6, "Left: load pattern 2"),
        (GRAVITY.replace("loadConst('-time', 0.)", RAMP), 6, "factor of 2."),
        (
            ARM
            + GRAVITY.replace(
                "load(2, 0., -300., 0.)", "eleLoad('-ele', 2, '-type', '-beamUniform', -30.)"
            ).replace("integrator(", "integrator('LoadControl', 0.); analysis('Static'); analyze(1); integrator("),
            6,
            "(pattern 1)",
        ),
        (
            GRAVITY.replace("system(", "sp(2, 3, 0.); system(").replace("'Plain')", "'Transformation')"),
            6 - 108,
            "(pattern 1)",
        ),
        (
            "analysis('Transient'); integrator('GimmeMCK', 1., 0., 0.); analyze(1, 0.); wipeAnalysis()" + GRAVITY,
            6,
            "(pattern 1)",
        ),
    ],
    ids=[
        "unanalysed",
        "element load",
        "wind",
        "pushover",
        "two models",
        "ramp",
        "pulse",
        "zero",
        "moment",
        "twisted",
        "free vibration",
        "idle step",
        "held end",
        "matrix",
    ],
)
def test_what_is_gravity_and_what_is_left(load, run, loads, lost, said):
    model = load(COLUMN + "mass(2, .5, 0., 0.)\n" + loads, "in")
    assert any("may be gravity" in note for note in model.notes) == (said == "no gravity")
    assert said in model.notes[0] and run.modes(model).modes.period[0] == approx(period(0.5, 36 - lost), rel=1e-4)


def test_mass_and_damping_count_wherever_they_come(load, run):
    tried = COLUMN + "mass(2, .5, 0., 0.); rayleigh(0.2, 0., 0., 0.); analysis('Transient'); analyze(1, 0.1)\n"
    model = load(tried + "mass(2, 1., 0., 0.); rayleigh(0.12, 0., 0., 0.)", "in")
    modes = run.modes(model).modes
    assert len(model.notes) == 1 and (modes.period[0], modes.damping[0]) == approx((period(1, 36), 0.01))


def test_a_function_is_found_past_the_scripts_own_endless_analysis(load, run):
    text = COLUMN + "mass(2, 9., 0., 0.); analysis('Transient')\nwhile True: analyze(1, 0.1)\nprint(results)\n"
    model = load(text + "def build():" + textwrap.indent(COLUMN + "mass(2, .5, 0., 0.)", "    "), "in", ":build")
    assert run.modes(model).modes.period[0] == approx(period(0.5, 36))


def test_a_function_cannot_build_on_a_value_that_an_analysis_was_to_set(load):
    text = COLUMN + "m = {'top': 1.}; mass(2, 9., 0., 0.); analysis('Transient')\nm['top'] = analyze(10**9, 0.1)\n"
    with pytest.raises(InputError, match="needs m, which line 7 sets"):
        load(text + "def build():" + textwrap.indent(COLUMN + "mass(2, m['top'], 0., 0.)", "    "), "in", ":build")


def test_cantilevers_under_a_diaphragm_are_no_mechanism(load, run):
    model = load("""
        model('basic', '-ndm', 3, '-ndf', 6); geomTransf('Linear', 1, 1., 0., 0.)
        node(3, 0., 0., 3.); fix(3, 0, 0, 1, 1, 1, 0); mass(3, 4e4, 4e4, 0., 0., 0., 2e5)
        for n, (x, y) in enumerate([(-3., -3.), (3., -3.), (3., 3.), (-3., 3.)], 10):
            node(n, x, y, 0.); fix(n, *[1] * 6); node(n + 10, x, y, 3.); rigidDiaphragm(3, 3, n + 10)
            element('elasticBeamColumn', n, n, n + 10, .02, 2e11, 8e10, 1e-5, 3e-5, 3e-5, 1)
    """)
    assert run.modes(model).modes.period[0] == approx(period(4e4, 4 * 3 * 2e11 * 3e-5 / 27))


def test_a_section_is_analysed_for_the_model_that_follows(load, run):
    section = """
model('basic', '-ndm', 2, '-ndf', 3); node(1, 0., 0.); node(2, 0., 0.); fix(1, 1, 1, 1); fix(2, 0, 1, 0)
section('Elastic', 1, 3000., 50., 2000.); element('zeroLengthSection', 1, 1, 2, 1)
timeSeries('Linear', 1); pattern('Plain', 1, 1); load(2, 0., 0., 1.)
integrator('DisplacementControl', 2, 3, 1e-4); analysis('Static'); analyze(10)
inertia = getLoadFactor(1) / nodeDisp(2, 3) / 3000; wipe()
"""
    model = load(section + COLUMN.replace("4000.", "inertia") + "mass(2, .5, 0., 0.); wipe()" + section, "in")
    assert run.modes(model).modes.period[0] == approx(period(0.5, 18))


SPRINGS = """
def build():
    wipe(); model('basic', '-ndm', 1, '-ndf', 1); node(0, 0.); fix(0, 1)
    for n, (m, k) in enumerate([(2., 500.), (1., 200.)], 1):
        node(n, 0., '-mass', m); uniaxialMaterial('Elastic', n, k); element('zeroLength', n, n - 1, n, '-mat', n, '-dir', 1)
    %s
"""
M2, K2 = np.diag([2.0, 1]), stiffness([500.0, 200])


@pytest.mark.parametrize(
    ("own", "asked", "said"),
    [
        ("rayleigh(0.6, 0., 0.002, 0.)", None, "acts"),
        ("", 0.04, "switched on"),
        ("eigen('-fullGenLapack', 2); modalDamping(0.04)", None, "script's own"),
    ],
)
def test_a_1d_model_with_no_heights_has_the_damping_that_acts(load, run, own, asked, said):
    study = run.compare(
        load(SPRINGS % own, function=":build", floors=[0, 1, 2]),
        SHORT,
        methods="modal-rha",
        damping=asked,
        time_step=0.002,
    )
    periods, shapes = exact_modes(M2, K2)
    zeta = 0.6 * periods / (4 * np.pi) if "rayleigh" in own else np.full(2, 0.04)
    u = exact_history(M2, M2 @ shapes @ np.diag(4 * np.pi * zeta / periods) @ shapes.T @ M2, K2, SHORT)
    assert list(study.modes.damping) == approx(zeta) and any(said in note for note in study.notes)
    assert peaks(study, "tha", "storey_shear") == approx([500, 200] * peaks(study, "tha", "storey_drift"))
    assert peaks(study, "tha", "storey_drift") == approx(abs(np.diff(u, prepend=0)).max(0), rel=0.003)
    assert list(study.ratios.ratio) == approx([1] * len(study.ratios), abs=0.003)


@pytest.mark.parametrize("consistent", ["", ", '-cMass'"])
def test_a_cantilever_with_element_mass(load, run, consistent):
    """ω = 3.516 and 22.03 √(EI/mL⁴); the first two modes hold 61.3% and 18.8% of the mass."""
    model = load(f"""
        model('basic', '-ndm', 2, '-ndf', 3); geomTransf('Linear', 1); node(0, 0., 0.); fix(0, 1, 1, 1)
        for n in range(1, 41):
            node(n, 0., n / 4); element('elasticBeamColumn', n, n - 1, n, 1e3, 1e5, 1., 1, '-mass', 2.{consistent})
    """)
    study = run.compare(model, SHORT, methods="modal-rha", modes=range(1, 7))
    assert list(2 * np.pi / study.modes.period[:2]) == approx(np.array([3.516, 22.03]) * np.sqrt(5), rel=0.002)
    assert list(study.modes.participation[:2] ** 2 / 20) == approx([0.613, 0.188], abs=0.002)
    assert list(study.summary["mean"][study.summary.quantity != "displacement_y"]) == approx([1, 1], abs=0.03)


@pytest.mark.parametrize(("up", "direction"), [("z", "y"), ("y", "z")])
def test_torsion_coupled_with_sway_on_a_rigid_diaphragm(load, run, up, direction):
    model = load(
        f"""
        UP, ACROSS = {"xyz".index(up)}, {"xyz".index(direction)}
        def at(x, across, height):
            point = [x, 0., 0.]; point[UP], point[ACROSS] = height, across; return point
        model('basic', '-ndm', 3, '-ndf', 6); geomTransf('Linear', 1, 1., 0., 0.)
        node(9, *at(0., 0., 3.)); fix(9, *at(0, 0, 1), *at(1, 1, 0)); mass(9, *at(5., 5., 0.), *at(0., 0., 30.))
        for n, (x, k) in enumerate([(-3., 300.), (3., 100.)], 1):
            node(n, *at(x, 0., 0.)); fix(n, *[1] * 6); node(n + 4, *at(x, 0., 3.)); rigidDiaphragm(UP + 1, 9, n + 4)
            element('elasticBeamColumn', n, n, n + 4, 1e3, 9 * k, 1e-9, 1., 1., 1., 1)
        """,
        floors=[1, 9],
    )
    m, k = np.diag([5.0, 30]), np.array([[400.0, -600], [-600, 3600]])
    study = run.history(model, SHORT, direction=direction, damping="modal:0.05", time_step=0.004)
    periods, shapes = exact_modes(m, k)
    u = exact_history(
        m, m @ shapes @ np.diag(0.2 * np.pi / periods) @ shapes.T @ m, k, SHORT, influence=np.array([1.0, 0])
    )
    assert model.up == up and list(study.modes.period[study.modes.chosen]) == approx(periods)
    assert peaks(study, "tha", "storey_drift_ratio") == approx(abs(u[:, 0]).max() / 3, rel=0.003)
    assert peaks(study, "tha", "base_shear") == approx(abs(u @ k[0]).max(), rel=0.003)


def test_repeated_periods_put_all_the_participation_in_one_mode(load, run):
    model = load("""
        model('basic', '-ndm', 3, '-ndf', 6); node(1, 0., 0., 0.); node(2, 0., 0., 3.); fix(1, *[1] * 6); mass(2, 2., 2., 0., 0., 0., 0.)
        geomTransf('Linear', 1, 0.6, 0.8, 0.); element('elasticBeamColumn', 1, 1, 2, 1., 900., 1., 1., 1., 1., 1)
    """)
    study = run.estimate(model, SHORT, methods="rsa", direction="y", combination="srss")
    assert list(study.modes.mass_ratio) == approx([1, 0], abs=1e-9)
    assert peaks(study, "rsa", "displacement_y") == approx(exact_sd(period(2, 100), 0.05, SHORT), rel=1e-3)


@pytest.mark.parametrize(
    ("text", "k"),
    [
        # A rigid bar on a rotational spring, whose foot reaches the support only through a constraint.
        ("node(3, 0., 0.); equalDOF(1, 3, 1, 2); uniaxialMaterial('Elastic', 1, 1800.)\n"
         "element('zeroLength', 1, 1, 3, '-mat', 1, '-dir', 3)\n"
         "element('elasticBeamColumn', 2, 3, 2, 1e3, 1e9, 1., 1)", 200),
        ("node(3, 0., 2.); element('elasticBeamColumn', 1, 1, 3, 1e3, 1300., 1., 1); rigidLink('beam', 3, 2)", 150),
        ("for n in (3, 4): node(n, n, 3.); node(n + 2, n, 0.); fix(n + 2, 1, 1, 1); "
         "element('elasticBeamColumn', n, n + 2, n, 1e3, 900., 1., 1)\n"
         "element('elasticBeamColumn', 1, 1, 2, 1e3, 900., 1., 1); equalDOF(4, 3, 1); equalDOF(3, 2, 1)", 300),
        ("node(3, 1., 3.); fix(3, 0, 1, 1); element('elasticBeamColumn', 1, 1, 2, 1e3, 900., 1., 1); equalDOF(3, 2, 1, 3)", 400),
        ("uniaxialMaterial('Elastic', 1, 150.); uniaxialMaterial('InitStressMaterial', 2, 1, 5.); node(3, 1., 3.); fix(3, 1, 1, 1)\n"
         "element('Truss', 2, 2, 3, 1., 2); element('elasticBeamColumn', 1, 1, 2, 1e3, 900., 1., 1)", 250),
        ("uniaxialMaterial('Steel01', 1, 1e9, 10800., 0.01); section('Fiber', 1); patch('rect', 1, 100, 1, -.5, -.5, .5, .5)\n"
         "beamIntegration('Lobatto', 1, 1, 4); element('forceBeamColumn', 1, 1, 2, 1, 1)", 100),
    ],
    ids=["base hinge", "rigid link", "chained ties", "partly fixed master", "prestress", "fibres"],
)  # fmt: skip
def test_constraints_and_sections(load, run, text, k):
    head = "model('basic', '-ndm', 2, '-ndf', 3); geomTransf('Linear', 1); node(1, 0., 0.); fix(1, 1, 1, 1)\n"
    head += "node(2, 0., 3.); mass(2, 2., 0., 0.)\n"
    study = run.compare(load(head + text), SHORT, methods=["rsa", "mpa"], damping="modal:0.05")
    sd = exact_sd(period(2, k), 0.05, SHORT)
    for method in ("tha", "rsa", "mpa"):
        assert (*peaks(study, method, "displacement_x"), *peaks(study, method, "base_shear")) == approx(
            (sd, k * sd), rel=0.005
        )


def test_storeys_with_no_height_or_with_a_rigid_link_across_them(load, run):
    model = load(
        """
        model('basic', '-ndm', 2, '-ndf', 3); node(0, 0., 0.); fix(0, 1, 1, 1)
        for tag, k in ((1, 500.), (2, 200.), (9, 1e8)): uniaxialMaterial('Elastic', tag, k)
        node(1, 0., 0.); node(5, 0., 0.); node(2, 0., 3.); mass(1, 2., 0., 0.); mass(2, 1., 0., 0.); rigidLink('beam', 2, 5)
        element('zeroLength', 1, 0, 1, '-mat', 1, 9, 9, '-dir', 1, 2, 3)
        element('zeroLength', 2, 1, 5, '-mat', 2, 9, 9, '-dir', 1, 2, 3)
        """,
        floors=[0, 1, 2],
    )
    study = run.history(model, SHORT, damping="modal:0.05")
    drifts = np.append(peaks(study, "tha", "storey_drift"), 3 * peaks(study, "tha", "storey_drift_ratio"))
    assert peaks(study, "tha", "storey_shear") == approx([500, 200] * drifts, rel=1e-3)


def test_rayleigh_damping_reaches_only_what_was_defined_before_it(load, run):
    late = "rayleigh(0., 0., 0.01, 0.); node(3, 0., 101.); mass(3, .5, 0., 0.); fix(3, 0, 1, 1); uniaxialMaterial('Elastic', 1, 36.)\n"
    study = run.modes(
        load(COLUMN + late + "element('zeroLength', 2, 2, 3, '-mat', 1, '-dir', 1, '-doRayleigh', 1)", "in")
    )
    assert study.modes.damping[0] == approx(0.01 * 6 / 2 / 2)  # ω = 6, and the column holds half the strain energy


@pytest.mark.parametrize(("unit", "metres"), [("m", 1), ("mm", 0.001)])
def test_rotational_mass_in_any_units(load, run, unit, metres):
    model = load(
        f"""
        L = {1 / metres}
        model('basic', '-ndm', 3, '-ndf', 6); node(1, 0., 0., 0.); node(2, 0., 0., 3 * L); fix(1, *[1] * 6)
        mass(2, 2 / L, 0., 0., 0., 0., 2000 * L); geomTransf('Linear', 1, 1., 0., 0.)
        element('elasticBeamColumn', 1, 1, 2, L**2, 900 / L**2, 9e4 / L**2, L**4, L**4, L**4, 1)
        """,
        unit,
    )
    assert list(run.modes(model).modes.period) == approx([period(2000, 3e4), period(2, 100)])


def test_a_truss_shaken_vertically_adds_gravity_once_to_its_stress(load, run):
    responses = [
        displacement(2, "y", "tip"),
        drift(1, 2, "y", 2000.0),
        element_response("force", 1, "axialForce", unit="N"),
    ]
    model = load(
        """
        model('basic', '-ndm', 2, '-ndf', 2); node(1, 0., 0.); node(2, 0., 2000.); fix(1, 1, 1); fix(2, 1, 0); mass(2, 50., 50.)
        uniaxialMaterial('Elastic', 1, 2e5); element('Truss', 1, 1, 2, 100., 1, '-doRayleigh', 1)
        timeSeries('Constant', 1); pattern('Plain', 1, 1); load(2, 0., -50 * 9806.65)
        """,
        "mm",
        responses=responses,
    )
    study = run.compare(model, SHORT, direction="y", methods=["rsa", "mpa", "csm"])
    sd = 1000 * exact_sd(period(50, 1e4), 0.05, SHORT)
    for method in ("tha", "rsa", "mpa", "csm"):
        found = [peaks(study, method, name)[0] for name in ("tip", "drift_ratio", "base_shear")]
        assert found == approx([sd, sd / 2000, 1e4 * sd], rel=0.005)
        assert 100 * peaks(study, method, "stress") == approx(peaks(study, method, "force"))
    assert peaks(study, "rsa", "force") == approx(50e3 * G + 1e4 * sd, rel=1e-3)
    assert 50e3 * G + 0.7e4 * sd < peaks(study, "tha", "force")[0] < 50e3 * G + 1.01e4 * sd


def test_a_shell_strip_is_a_cantilever(load, run):
    model = load("""
        model('basic', '-ndm', 3, '-ndf', 6); section('ElasticMembranePlateSection', 1, 3e10, 0., 0.1, 2500.)
        for n in range(21):
            node(2 * n + 1, 0., 0., n / 4); node(2 * n + 2, 0., 1., n / 4)
            if n: element('ShellMITC4', n, 2 * n - 1, 2 * n, 2 * n + 2, 2 * n + 1, 1)
        fixZ(0., *[1] * 6)
    """)
    study = run.estimate(model, SHORT, methods="rsa", modes=[1])
    mode = study.modes.iloc[0]
    assert (2 * np.pi / mode.period, mode.mass_ratio) == approx(
        (3.516 * np.sqrt(3e10 * 0.1**3 / 12 / 250 / 5**4), 0.613), rel=0.005
    )
    assert peaks(study, "rsa", "base_shear") == approx(0.613 * 1250 * SHORT.psa(mode.period), rel=0.005)


def test_a_function_from_a_notebook(run):
    node, ops, k = opensees().node, opensees(), np.float64(80)  # as after a star import, and with NumPy's numbers

    def build():
        ops.model("basic", "-ndm", 1, "-ndf", 1)
        for tag in np.arange(2):
            node(tag, 0.0, "-mass", 2.0)
        ops.fix(0, 1)
        ops.uniaxialMaterial("Elastic", 1, k)
        ops.element("zeroLength", 1, 0, 1, "-mat", 1, "-dir", 1)

    assert run.modes(load_model(build, length_unit="m")).modes.period[0] == approx(period(2, 80))


@pytest.mark.parametrize("model", [sac3(gravity=True), rc_frame(1)], ids=["gravity", "modal damping"])
def test_a_written_script_stands_alone_and_is_the_same_model(run, tmp_path, model):
    write_script(model, script := tmp_path / "out.py")
    assert subprocess.run([sys.executable, "-I", script], capture_output=True).returncode == 0
    ours, theirs = (run.modes(m, modes=[1, 2, 3]).modes for m in (model, load_model(script, length_unit="m")))
    assert theirs[["period", "damping"]].to_numpy() == approx(ours[["period", "damping"]].to_numpy(), rel=1e-6)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (COLUMN, {}, "no mass"),
        (COLUMN.replace("fix(1, 1, 1, 1)", "fix(1, 1, 1, 0)") + "mass(2, 1., 0., 0.)", {}, "mechanism"),
        (COLUMN + "mass(2, weight, 0., 0.)", {}, "frame.py, line 6.*NameError"),
        (COLUMN + "mass(2, 1., 0., 0.); rayleigh(-0.5, 0., 0., 0.)", {}, "negative"),
        (COLUMN + "mass(2, float('nan'), 0., 0.)", {}, "line 6.*NaN"),
        (
            "import argparse; p = argparse.ArgumentParser(); p.add_argument('n'); p.parse_args()",
            {},
            "line 2.*no arguments",
        ),
        ("x = (", {}, "line 2.*SyntaxError"),
        (COLUMN + "node(2, 0., 5.)", {}, "line 6.*already exists"),
        ("def build(): pass", {}, "script.py:function"),
        ("def build(): pass", {"function": ":biuld"}, "Did you mean build"),
        (COLUMN + "mass(2, 1., 0., 0.)", {"floors": [1, 7]}, "no node 7"),
        (COLUMN + "mass(2, 1., 0., 0.)", {"floors": [2, 1]}, "must rise"),
        (COLUMN + "mass(2, 1., 0., 0.)", {"responses": [element_response("m", 1, "nonsense")]}, "gives 0 values"),
        ("while True: pass", {"timeout": 2}, "more than 2 s"),
    ],
)
def test_bad_models_name_the_cause(load, run, text, options, words):
    with pytest.raises(InputError, match=words):
        run.estimate(load(text, **options), SHORT, methods="rsa")


def test_an_implausible_period_warns(load, run):
    assert any("implausible" in note for note in run.modes(load(COLUMN + "mass(2, 5e3, 0., 0.)")).notes)


def test_a_users_models_file_that_hides_ours_is_named(tmp_path):
    (tmp_path / "models.py").touch()
    result = subprocess.run(
        [sys.executable, "-c", "import orchestrator"], cwd=tmp_path, capture_output=True, text=True
    )
    assert "models.py hides" in result.stderr


@pytest.mark.parametrize("rigid", [1e9, 1e13])
def test_penalties_do_not_swamp_the_members_beside_a_rigid_one(load, run, rigid):
    model = load(f"""
        model('basic', '-ndm', 2, '-ndf', 3); geomTransf('Linear', 1)
        for n in (1, 2, 3):
            node(n, n, 0.); fix(n, 1, 1, 1); node(n + 10, n, 3.); mass(n + 10, 30., 0., 0.)
            element('elasticBeamColumn', n, n, n + 10, 10., 18e3, 1., 1)
        node(14, 4., 3.); fix(14, 0, 1, 1); mass(14, 30., 0., 0.); equalDOF(11, 12, 1); equalDOF(12, 13, 1)
        uniaxialMaterial('Elastic', 1, {rigid}); element('Truss', 9, 13, 14, 1., 1)
    """)
    study = run.compare(model, SHORT, methods="rsa", damping="modal:0.05")
    assert study.modes.period[0] == approx(period(120, 6000), rel=1e-3)
    for method in ("tha", "rsa"):
        assert peaks(study, method, "base_shear") == approx(
            6000 * exact_sd(period(120, 6000), 0.05, SHORT), rel=0.005
        )


def test_a_bearing_with_an_unsymmetric_tangent_has_modes(load, run):
    """Under a stiff frame, two bearings of 600 each carry the whole mass."""
    model = load("""
        model('basic', '-ndm', 2, '-ndf', 3); geomTransf('Linear', 1)
        uniaxialMaterial('Elastic', 1, 5e6); uniaxialMaterial('Elastic', 2, 1e3); timeSeries('Constant', 1); pattern('Plain', 1, 1)
        for j in (0, 10):
            for n, y in enumerate((0., 0., 3.), j + 1): node(n, j, y, '-mass', 30., 30., 0.); load(n, 0., -3e3, 0.)
            fix(j + 1, 1, 1, 1); element('elasticBeamColumn', j + 2, j + 2, j + 3, 1., 3e7, .05, 1)
            element('elastomericBearingPlasticity', j + 1, j + 1, j + 2, 600., 50., .1, 0., 2.,
                    '-P', 1, '-Mz', 2, '-orient', 0., 1., 0., -1., 0., 0.)
        for n in (2, 3): element('elasticBeamColumn', 100 + n, n, n + 10, 1., 3e7, .05, 1)
    """)
    assert run.modes(model).modes.period[0] == approx(period(120, 1200), rel=0.02)


def test_elements_whose_forces_no_recorder_gives(load, run):
    """One square in pure shear, so k = Gt."""
    model = load("""
        model('basic', '-ndm', 2, '-ndf', 2); nDMaterial('ElasticIsotropic', 1, 400., 0.)
        for n, (x, y) in enumerate([(0., 0.), (1., 0.), (1., 1.), (0., 1.)], 1): node(n, x, y, '-mass', 1., 0.); fix(n, int(n < 3), 1)
        element('SSPquad', 1, 1, 2, 3, 4, 1, 'PlaneStress', 1.)
    """)
    study = run.compare(model, SHORT, methods=["rsa", "mpa"], damping="modal:0.05")
    for method in ("tha", "rsa", "mpa"):
        assert peaks(study, method, "base_shear") == approx(200 * exact_sd(period(2, 200), 0.05, SHORT), rel=0.005)


@pytest.mark.parametrize(("unit", "size"), [("m", 1.0), ("mm", 1e3)])
def test_penalties_converge_in_any_units(load, run, unit, size):
    """Four columns of 2.7 m under rigid offsets that are chained to a diaphragm, so each is a cantilever of 3 m."""
    model = load(
        f"""
        L = {size}; model('basic', '-ndm', 3, '-ndf', 6); geomTransf('Linear', 1, 1., 0., 0.)
        node(9, 0., 0., 3 * L); fix(9, 0, 0, 1, 1, 1, 0); mass(9, 6e4 / L, 6e4 / L, 0., 0., 0., 3e5 * L)
        for n, (x, y) in enumerate([(-3., -3.), (3., -3.), (3., 3.), (-3., 3.)], 1):
            for tag, z in ((n, 0.), (n + 10, 2.7), (n + 20, 3.)): node(tag, x * L, y * L, z * L)
            fix(n, *[1] * 6); rigidLink('beam', n + 20, n + 10); rigidDiaphragm(3, 9, n + 20)
            element('elasticBeamColumn', n + 10, n + 10, n + 20, .16 * L**2, 3e10 / L**2, 1e10 / L**2, *[2e-3 * L**4] * 3, 1)
            element('elasticBeamColumn', n, n, n + 10, .16 * L**2, 3e10 / L**2, 1e10 / L**2, *[2e-3 * L**4] * 3, 1)
        """,
        unit,
        floors=[1, 9],
    )
    study = run.compare(model, SHORT, timeout=60)
    sd = exact_sd(period(6e4, 4 * 3 * 6e7 / (3**3 - 0.3**3)), 0.05, SHORT)
    assert list(study.ratios.query("quantity == 'floor_displacement'").iloc[0][["estimate", "tha"]]) == approx(
        [sd * size] * 2, rel=0.005
    )


@pytest.mark.parametrize("ties", ["equalDOF(3, 2, 1); equalDOF(3, 4, 1)", "equalDOF(2, 3, 1); equalDOF(3, 4, 1)"])
def test_penalties_hold_tied_masses_that_have_no_element(load, run, ties):
    masses = "for n in (3, 4): node(n, n, 100., '-mass', .25, 0., 0.); fix(n, 0, 1, 1)\n"
    study = run.history(load(COLUMN + masses + ties, "in"), SHORT, damping="modal:0.05")
    assert peaks(study, "tha", "displacement_x") == approx(
        exact_sd(period(0.5, 36), 0.05, SHORT) / 0.0254, rel=0.005
    )

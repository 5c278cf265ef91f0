import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from toys import SHORT, exact_modes, oscillator, peaks, shear_building, stiffness

from ground_motions import G, InputError, design_spectrum
from models import arch, arch2008, sac3
from orchestrator.methods.phase import coefficients, phase_angles

MLIT = design_spectrum("mlit:ground=2,intensity=5")
MASSES, SPRINGS = np.array([2.0, 1.0]), np.array([150.0, 60.0])
PERIODS, SHAPES = exact_modes(np.diag(MASSES), stiffness(SPRINGS))
GAMMA = MASSES @ SHAPES
MODAL = (SHAPES * GAMMA * MLIT.sd(PERIODS)).T  # each mode's peak displacements


@pytest.mark.parametrize(
    ("method", "kappa"), [("multimodal:behaviour=0.8", 0.8), ("phase", 0.33), ("mpa:behaviour=C", 0.33)]
)
def test_an_oscillators_performance_point_solves_equation_15(run, method, kappa):
    k, gamma = (2 * np.pi / 0.7) ** 2, 0.1
    dy = 0.4 * G / k

    def excess(mu):
        h = 0.05 + kappa * 2 * (mu - 1) * (1 - gamma) / (np.pi * mu * (1 + gamma * mu - gamma))
        return MLIT.sd(0.7 * np.sqrt(mu / (1 + gamma * mu - gamma)), h) - mu * dy

    target = run.estimate(oscillator(0.7, 0.4, gamma), MLIT, methods=method).targets.iloc[0]
    assert (target.yield_displacement, target.ductility) == approx((dy, brentq(excess, 1, 50)), rel=1e-4)


def test_an_elastic_multimodal_pattern_stops_where_equations_8_to_14_say(run):
    u = MODAL[0] - MODAL[1]
    d, a = u @ (MASSES * u) / (MASSES @ u), u @ stiffness(SPRINGS) @ u / (MASSES @ u)
    study = run.estimate(shear_building(MASSES, SPRINGS), MLIT, methods="multimodal:patterns=[(1,-1)]")
    assert peaks(study, study.settings["methods"][0], "floor_displacement") == approx(
        abs(u) * MLIT.sd(2 * np.pi * np.sqrt(d / a)) / d, rel=1e-5
    )
    assert list(study.loads.force) == approx(stiffness(SPRINGS) @ u)


@pytest.mark.slow
def test_each_direction_is_pushed_once(run):
    study = run.estimate(
        sac3(inelastic=False), MLIT, methods={n: f"multimodal:patterns={n}" for n in ("125", "13", "9", "single")}
    )
    assert study.targets.groupby("method").size().to_dict() == {"125": 49, "13": 13, "9": 9, "single": 3}
    assert (study.runs.analysis == "pushover").sum() == 49
    assert (peaks(study, "125") >= peaks(study, "13")).all() and (peaks(study, "13") >= peaks(study, "9")).all()


def test_a_pattern_that_never_meets_the_demand_is_named(run):
    study = run.estimate(oscillator(0.7, 0.05, -0.2), MLIT, methods="multimodal")
    assert "Pattern 1: capacity and demand never meet" in study.failures.message.iloc[0] and study.peaks.empty


@pytest.mark.slow
def test_a_curve_whose_d_dips_still_meets_the_demand(run):
    method = "multimodal:patterns=[(0,1,-1)]"
    fine, coarse = (
        run.estimate(arch2008(), MLIT, methods=method, modes=[1, 3, 5], push_step=step) for step in (0.005, 0.05)
    )
    assert not fine.capacity.displacement.is_monotonic_increasing
    assert peaks(fine, method, "base_shear") == approx(peaks(coarse, method, "base_shear"), rel=0.02)


@pytest.mark.slow
def test_phase_does_not_depend_on_the_other_scales(run):
    alone, beside = (
        run.estimate(sac3(), SHORT, methods="phase:phases=1", scales=scales) for scales in ([0.7], [4, 0.7])
    )
    assert peaks(beside, "phase:phases=1", scale=0.7) == approx(peaks(alone, "phase:phases=1"), rel=1e-6, abs=1e-9)


def test_coefficients_of_figure_1():
    """The paper reads them at 0.4 s. The derivative vanishes at 7/18 s."""
    assert coefficients([2, 1], [np.pi, 2 * np.pi], [0, np.pi / 6]) == approx(np.sin(7 * np.pi / 18), abs=1e-5)


def test_each_higher_mode_takes_every_phase_once():
    angles = phase_angles(4, 8) * 8 / np.pi
    assert np.sort(angles[:, 1:], axis=0) == approx(np.tile(np.arange(8.0), (3, 1)).T) and not angles[:, 0].any()


def test_the_elastic_phase_estimate_is_equation_12_with_each_responses_signs(run):
    omega, t = 2 * np.pi / PERIODS, np.linspace(0, PERIODS[0] / 2, 20001)[:, None]
    expected = []
    for floor in range(2):
        c = np.sign(MODAL[:, floor]) * abs(GAMMA) * MLIT.sd(PERIODS)
        waves = [np.sin(omega * t - [0, k * np.pi / 8]) for k in range(8)]
        expected.append(np.mean([abs(wave[(wave @ c).argmax()] @ MODAL[:, floor]) for wave in waves]))
    study = run.estimate(shear_building(MASSES, SPRINGS), MLIT, methods="phase")
    assert peaks(study, "phase", "floor_displacement") == approx(expected, rel=1e-4)


def test_the_phase_diagram_is_equation_17(run):
    springs = [("Steel01", 6.0, 150.0, 0.1), ("Steel01", 9.0, 60.0, 0.1)]
    study = run.estimate(shear_building(MASSES, springs), MLIT, methods="phase:phases=2")
    alpha = study.coefficients.query("pattern == 'phase 2/2 +-'").alpha.to_numpy()
    first = study.capacity.query("pattern == 'phase 2/2 +-'").iloc[1]
    assert first.acceleration / first.displacement == approx(
        np.linalg.norm(alpha * MLIT.psa(PERIODS)) / np.linalg.norm(alpha * MLIT.sd(PERIODS))
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "model", [sac3(), arch(), sac3(gravity=True)], ids=["frame", "arch", "frame with gravity"]
)
def test_every_method_runs_on_frames_and_arches_alike(run, model):
    methods = ["mpa", "multimodal", "phase:phases=2", "ellipsoid", "csm", "fema440", "coefficient", "n2:tc=0.5"]
    study = run.compare(model, SHORT, scales=2.5, methods=methods)
    shear = study.ratios.query("quantity == 'base_shear'")
    assert list(shear.method) == methods and shear.ratio.between(0.4, 1.6).all()


def test_bad_patterns_are_refused(run):
    with pytest.raises(InputError, match="rows of 2 coefficients"):
        run.estimate(shear_building(MASSES, SPRINGS), MLIT, methods="multimodal:patterns=[(1,0,1)]")

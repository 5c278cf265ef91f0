"""Code procedures. Expected values are closed forms, or worked examples recomputed apart from this package."""

import numpy as np
import pytest
from pytest import approx
from toys import EL_CENTRO, exact_modes, oscillator, peaks, shear_building, stiffness

from ground_motions import DesignSpectrum, G, InputError, design_spectrum
from models import rc_frame

ASCE7 = design_spectrum("asce7:sds=1,sd1=0.6")


def two_branch(plateau, corner):
    return DesignSpectrum("two-branch", lambda t: G * plateau * np.minimum(1, corner / t), corner)


@pytest.mark.parametrize(
    ("method", "cm"),
    {"csm": 7.45, "csm:behaviour=C": 13.39, "fema440": 8.41, "coefficient": 7.37, "n2": 7.08}.items(),
)
def test_an_elastoplastic_oscillator(run, method, cm):
    assert 100 * run.estimate(oscillator(0.5, 0.3), ASCE7, methods=method).targets.displacement[0] == approx(
        cm, abs=0.015
    )


@pytest.mark.parametrize("method", ["csm", "fema440", "coefficient", "n2"])
def test_a_strong_structure_gets_its_spectral_displacement(run, method):
    """ATC-40's and FEMA 440's factors are 0.998 at 5% damping."""
    assert run.estimate(oscillator(0.4, 5.0), ASCE7, methods=method).targets.displacement[0] == approx(
        ASCE7.sd(0.4), rel=0.003
    )


@pytest.mark.parametrize(("ca", "cv", "mm"), [(0.4, 0.4, 84.9), (0.44, 0.64, 148.3)])
def test_atc_40_chapter_8(run, ca, cv, mm):
    corners = np.array([(48.77, 0.254), (71.37, 0.324), (96.01, 0.350), (199.14, 0.363), (900, 0.37)]) * (1e-3, G)
    study = run.estimate(
        shear_building([1.0], [("MultiLinear", *corners.ravel())]),
        two_branch(2.5 * ca, cv / 2.5 / ca),
        methods="csm:behaviour=C",
    )
    assert 1000 * study.targets.displacement[0] == approx(mm, rel=0.003)


@pytest.mark.parametrize(
    ("period", "strength", "cm"),
    [
        (0.5, 0.1257, 3.54),
        (0.5, 0.1783, 3.08),
        (0.5, 0.3411, 3.29),
        (1, 0.07141, 7.93),
        (1, 0.1032, 4.46),
        (1, 0.1733, 5.32),
    ],
)
@pytest.mark.slow
def test_atc_40_on_el_centro_as_in_chopra_and_goel_1999(run, period, strength, cm):
    assert 100 * run.estimate(oscillator(period, strength), EL_CENTRO, methods="csm").targets.displacement[
        0
    ] == approx(cm, rel=0.005)


@pytest.mark.parametrize(
    ("behaviour", "limit", "intercept", "slope"), [("A", 0.1625, 1.13, 0.51), ("B", 0.25, 0.845, 0.446)]
)
def test_atc_40s_kappa_falls_for_fat_loops(run, behaviour, limit, intercept, slope):
    """An elastoplastic loop has x = 1 − 1/μ."""
    target = run.estimate(oscillator(0.5, 0.45), ASCE7, methods=f"csm:behaviour={behaviour}").targets.iloc[0]
    x = 1 - 1 / target.ductility
    assert limit < 0.637 * x < 0.45 and target.damping == approx(
        0.05 + (intercept - slope * x) * 0.637 * x, rel=2e-3
    )


@pytest.mark.parametrize(("ductility", "ratio", "beta"), [(2, 1.162, 8.8), (10, 2.3666, 20.267)])
def test_fema_440_at_a_low_and_a_high_ductility(run, ductility, ratio, beta):
    scale = ductility * 0.1 * G / (2 * np.pi) ** 2 / (ASCE7.sd(ratio) * (5.6 - np.log(beta)) / 4)
    target = run.estimate(oscillator(1.0, 0.1), ASCE7, methods="fema440", scales=scale).targets.iloc[0]
    assert (target.ductility, target.period, 100 * target.damping) == approx((ductility, ratio, beta), rel=3e-3)


def test_fajfar_2000(run):
    """Springs that give his masses his shape, and that all yield together at his strength."""
    masses, shape = np.array([87.0, 86, 86, 83]), np.array([0.28, 0.52, 0.76, 1])
    gamma = masses @ shape / (masses @ shape**2)
    shears = 830 * gamma * np.cumsum((masses * shape)[::-1])[::-1] / (masses @ shape)
    springs = [
        ("Steel01", v, v / (0.061 * gamma * drift), 1e-5)
        for v, drift in zip(shears, np.diff(shape, prepend=0), strict=True)
    ]
    study = run.estimate(
        shear_building(masses, springs), two_branch(2.5, 0.6), methods="n2", scales=[0.6, 0.3, 0.15]
    )
    assert list(100 * study.targets.control_displacement) == approx([23.73, 11.87, 5.93], rel=0.002)


def test_the_coefficient_method_takes_the_whole_weight_and_cm(run):
    masses, springs = np.ones(3), np.array([3000.0, 2500, 1500])
    periods, shapes = exact_modes(np.diag(masses), stiffness(springs))
    t, phi = periods[0], shapes[:, 0] / shapes[-1, 0]
    shears = 6.0 * np.cumsum(phi[::-1])[::-1] / phi.sum()
    model = shear_building(
        masses, [("Steel01", v, k, 1e-4) for v, k in zip(shears, springs, strict=True)], system="steel-frame"
    )
    r = 0.9 * G / (6.0 / 3)
    base = (1 + (r - 1) / (90 * t**2)) * (1 + ((r - 1) / t) ** 2 / 800) * ASCE7.sd(t)
    study = run.estimate(model, ASCE7, methods=["coefficient:site=C", "coefficient:site=C,c0=table"])
    assert list(study.targets.control_displacement) == approx(
        [phi.sum() / (phi @ phi) * base, 1.3 * base], rel=0.003
    )


def test_n2_fits_a_softening_curve_up_to_its_peak(run):
    assert run.estimate(oscillator(2.0, 0.05, -0.03), ASCE7, methods="n2").targets.displacement[0] == approx(
        ASCE7.sd(2.0), rel=0.01
    )


def test_fema_440_reports_a_missing_and_a_double_root(run):
    """At a ductility of 4 the demand jumps: down on the 1/T branch, and up where only damping matters."""
    dy = 0.1 * G / (2 * np.pi) ** 2
    demands = [1.774 * (5.6 - np.log(19.4)) / 4, 1.67 * (5.6 - np.log(19.96)) / 4]
    scale = 4 * dy / np.mean(demands) / ASCE7.sd(1.0)
    target = run.estimate(oscillator(1.0, 0.1), ASCE7, methods="fema440", scales=scale).targets.iloc[0]
    assert "no exact root" in target.note and target.ductility == approx(4, rel=1e-3)

    falling = DesignSpectrum("falling", lambda t: G / t**3, 0.1)
    demands = [(5.6 - np.log(19.4)) / 4 / 1.774, (5.6 - np.log(19.96)) / 4 / 1.67]
    scale = 4 * dy / np.mean(demands) / falling.sd(1.0)
    assert "again" in run.estimate(oscillator(1.0, 0.1), falling, methods="fema440", scales=scale).targets.note[0]


def test_load_patterns(run):
    masses, springs = np.array([3.0, 2, 1]), np.array([900.0, 600, 300])
    periods, shapes = exact_modes(np.diag(masses), stiffness(springs))
    modal = masses[:, None] * shapes * (masses @ shapes) * ASCE7.psa(periods)
    shears = {"uniform": masses, "triangular": masses * [1, 2, 3], 1: modal[:, 0]}
    shears = {name: np.cumsum(f[::-1])[::-1] for name, f in shears.items()}
    shears["srss"] = np.linalg.norm(np.cumsum(modal[::-1], axis=0)[::-1], axis=1)
    study = run.pushover(
        shear_building(masses, springs),
        ASCE7,
        patterns=["uniform", "triangular", "first-mode", "srss"],
        damping="modal:0.05",
        modes=[1, 2, 3],
    )
    for name, v in shears.items():
        end = study.capacity[study.capacity.pattern == name].iloc[-1]
        assert end.control_displacement / end.base_shear == approx((v / springs).sum() / v[0], rel=1e-6)


def test_the_ubc_static_procedure(run):
    study = run.estimate(rc_frame(8, lock="short"), design_spectrum("ubc94:soil=2,z=0.4,rw=12"), methods="ubc94")
    heights = 14 + 11 * np.arange(8)  # ft
    t = 0.03 * heights[-1] ** 0.75
    v = 0.4 * 1.25 * 1.2 / t ** (2 / 3) / 12 * 8 * 6650e3
    forces = v * (1 - 0.07 * t) * heights / heights.sum() + 0.07 * t * v * (heights == heights[-1])
    assert peaks(study, "ubc94", "storey_shear") == approx(np.cumsum(forces[::-1])[::-1], rel=1e-6)
    assert peaks(study, "ubc94", "overturning_moment") == approx(forces @ heights * 0.3048, rel=1e-6)


@pytest.mark.slow
def test_floor_forces_from_inertia_agree_with_the_members_forces(run):
    study = run.estimate(rc_frame(3), ASCE7, methods="rsa", direction="y")
    rows, mass = study.floor_forces, 6650e3 / G
    first = rows[rows["mode"] == 1]
    assert list(first.force) == approx(list(mass * first.acceleration), rel=1e-6)
    # Eq. 6.
    assert first.shear.iloc[0] == approx(study.modes.participation[0] ** 2 * ASCE7.psa(study.modes.period[0]))
    assert list(rows[rows["mode"] == "cqc"].shear) == approx(peaks(study, "rsa", "storey_shear"), rel=1e-6)
    assert rows[rows["mode"] == "cqc"].overturning_moment.iloc[0] == approx(
        peaks(study, "rsa", "overturning_moment")[0], rel=1e-6
    )


def test_too_little_mass_warns(run):
    assert any("under 90%" in note for note in run.modes(rc_frame(10, lock="short"), modes=[1]).notes)


@pytest.mark.parametrize(
    ("method", "demand", "cure"),
    [("n2", EL_CENTRO, "tc="), ("ubc94", ASCE7, "ubc94:soil"), ("umrha", ASCE7, "artificial_motions")],
)
def test_a_procedure_says_what_demand_it_needs(run, method, demand, cure):
    with pytest.raises(InputError, match=cure):
        run.estimate(oscillator(1), demand, methods=method)


def test_a_spectrum_divided_by_rw_warns_only_where_a_method_reduces_it_again(run):
    study = run.estimate(oscillator(0.5, 0.05), design_spectrum("ubc94:rw=12"), methods=["rsa", "ubc94", "csm"])
    assert [note.split()[0] for note in study.notes if "divided by Rw" in note] == ["csm"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "model", "words"),
    [
        ("fema440", oscillator(0.5, 0.05), "ductilities up to 10"),
        ("fema440", oscillator(3.0, 0.1), "periods from 0.2 to 2 s"),
        ("csm", oscillator(0.5, 0.1), "45%"),
        ("coefficient", oscillator(0.5, 0.1), "strength ratios up to 6"),
        ("coefficient", shear_building([1.0] * 6, [60.0] * 6), "higher modes"),
        ("n2", oscillator(0.1, 0.2), "three times"),
        ("n2", oscillator(5.0), "4 s"),
        ("n2", oscillator(1.0, 0.15, -0.1), "a fifth of the strength"),
        ("ubc94", oscillator(1.0, height=80.0), "240 ft"),
    ],
)
def test_a_procedure_says_when_it_is_beyond_its_range(run, method, model, words):
    spectrum = design_spectrum("ubc94")
    assert any(words in note for note in run.estimate(model, spectrum, methods=method).notes)
    assert not any(
        "its range" in note for note in run.estimate(oscillator(0.5, 0.5), spectrum, methods=method).notes
    )

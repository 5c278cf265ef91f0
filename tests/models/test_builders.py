from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from toys import SHORT, peaks

from ground_motions import G, InputError, design_spectrum, read_record
from models import Storey, arch, arch2008, arch_truss, dome, rc_frame, sac3, sac9, sac20, steel_frame
from models.frames import STRENGTHS, E


def test_sac9_has_the_published_periods_and_the_benchmarks_damping(run):
    modes = run.modes(sac9()).modes
    assert list(modes.period[:3]) == approx([2.27, 0.85, 0.49], rel=0.015)
    w1, w2, omega = 2 * np.pi / modes.period[0], 2 * np.pi / 0.2, 2 * np.pi / modes.period
    assert list(modes.damping) == approx(list(0.02 * (w1 * w2 / omega + omega) / (w1 + w2)), rel=1e-4)
    assert (len(modes), modes.mass_ratio.sum(), list(modes["mode"][modes.chosen])) == (9, approx(1), [1, 2, 3])
    assert list(run.modes(sac9(inelastic=False)).modes.period) == approx(list(modes.period), rel=1e-5)


def test_sac3_has_the_benchmarks_frequencies(run):
    assert list(run.modes(sac3()).modes.frequency) == approx([0.99, 3.06, 5.83], rel=0.005)


def portal(**options):
    """Columns that bend antisymmetrically, under a beam that is rigid and strong."""
    column = 10.0, 4e-4, 2e-3
    return steel_frame([6.0], [Storey(4.0, 5e4, [column] * 2, [(10.0, 50.0, 50.0)])], **options)


@pytest.mark.parametrize("strength", STRENGTHS)
def test_a_portal_yields_at_4mp_over_h_and_hardens_as_its_members_do(run, strength):
    fit = run.pushover(portal(strength=strength, hardening=0.05), to=0.3).fits.iloc[0]
    assert fit.period == approx(2 * np.pi * np.sqrt(5e4 / (24 * E * 4e-4 / 4**3)), rel=1e-3)
    assert 5e4 * fit.yield_acceleration == approx(4 * STRENGTHS[strength][1] * 2e-3 / 4, rel=2e-3)
    assert fit.hardening == approx(0.05, rel=0.01)


def test_plastic_rotation_is_drift_less_its_elastic_part(run):
    study = run.estimate(portal(), SHORT, scales=4)
    drift, shear = peaks(study, "mpa", "storey_drift_ratio")[0], peaks(study, "mpa", "base_shear")[0]
    assert peaks(study, "mpa", "plastic_rotation")[:4] == approx(drift - shear / (24 * E * 4e-4 / 4**2), rel=2e-3)


def test_gravity_takes_p_over_h_off_the_stiffness(run):
    plain, leaning = (2 * np.pi / run.modes(portal(gravity=g)).modes.period[0] for g in (False, True))
    assert plain**2 - leaning**2 == approx(G / 4.0, rel=1e-3)


def test_arches_have_the_periods_that_they_were_calibrated_to(run):
    study = run.modes(arch())
    assert (len(study.nodes), study.elements.element.nunique(), study.settings["modes"]) == (98, 199, [1, 3, 5])
    assert list(study.modes.period[:5]) == approx([1.054, 0.6955, 0.342, 0.2758, 0.180], rel=0.06)
    assert list(study.modes.mass_ratio[:5]) == approx([0.587, 0, 0.300, 0, 0.040], abs=0.02)
    assert list(run.modes(arch2008()).modes.period[:5]) == approx([1.34, 1.14, 0.45, 0.42, 0.26], rel=0.06)


@pytest.mark.slow
def test_an_archs_reactions_carry_its_weight_once(run):
    study = run.compare(
        arch_truss(inelastic=False, gravity=True),
        SHORT,
        scales=1e-5,
        methods=["rsa", "mpa", "umrha", "multimodal:patterns=single"],
    )
    for method in study.peaks.method.unique():
        assert peaks(study, method, "reaction_y") == approx(80_000 * G / 2, rel=1e-3)
        assert peaks(study, method, "displacement_y").max() < 1e-4


def test_yielding_under_gravity_alone_warns(run):
    assert any("Gravity alone" in note for note in run.modes(arch_truss(gravity=True)).notes)


def test_dominant_modes_by_strain_energy(run):
    """Ohsaki and Zhang's Table 2 gives mode 5 only 0.2% of the energy."""
    assert run.modes(arch(), design_spectrum("mlit"), modes="energy").settings["modes"] == [1, 3]


@pytest.mark.slow
def test_locking_the_concrete_frame_keeps_its_short_modes(run):
    whole, short = (run.modes(rc_frame(4, lock=lock), modes=range(1, 7)).modes for lock in ("none", "short"))
    assert short.period[0] == approx(whole.period[1], rel=1e-3)
    assert list(whole.mass_ratio_y[:3] > 0.8) == [True, False, False]
    assert short.participation[0] ** 2 / short.mass_ratio[0] == approx(4 * 6650e3 / G)


@pytest.mark.slow
def test_a_domes_repeated_modes_split_by_direction(run):
    x, y = (run.modes(dome(3), direction=direction).modes for direction in "xy")
    assert x.period[0] == approx(x.period[1]) and x.mass_ratio[1] < 1e-9
    assert list(x.mass_ratio) == approx(list(y.mass_ratio), abs=1e-6)
    assert x.mass_ratio[x.chosen].sum() >= 0.9 and x["mode"][x.chosen].max() > 12


@pytest.mark.parametrize(
    "bad",
    [lambda: sac9(strength="high"), lambda: arch_truss(panels=1), lambda: arch_truss(bracing="K"), lambda: rc_frame(0),
     lambda: dome(1), lambda: steel_frame([6], [Storey(3, 1, ["W14x68"], ["W24x68"])]), lambda: replace(sac3(), length_unit="yd")],
)  # fmt: skip
def test_bad_parameters_are_refused(bad):
    with pytest.raises(InputError):
        bad()


def test_sac20_has_the_benchmarks_frequencies(run):
    """Ohtori et al. 2004. Modes 6 and 7 are vertical."""
    modes = run.modes(sac20(), modes=range(1, 9)).modes
    assert list(modes.frequency) == approx([0.261, 0.753, 1.30, 1.83, 2.40, 2.44, 2.92, 3.01], rel=0.003)
    assert list(modes.damping[[0, 4]]) == approx([0.02, 0.02])


@pytest.mark.slow
def test_sac20_has_the_benchmarks_peak_drift_under_hachinohe(run, real_records):
    record = read_record(real_records / "HACHNS.dat", dt=0.01, units="m/s2").scaled_to(2.250)
    study = run.history(sac20(inelastic=False), record, time_step=0.01)
    assert peaks(study, "tha", "storey_drift_ratio").max() == approx(0.006411, rel=0.005)

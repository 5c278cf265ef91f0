"""Cyclic pushovers and the reduced models that are fitted to them."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from toys import ACROSS, EL_CENTRO, FALLING, SHORT, exact_sd, oscillator, peaks, shear_building

from ground_motions import G, InputError, ModalpushWarning, Oscillator
from models import rayleigh
from orchestrator import Study
from orchestrator.methods import coupled
from orchestrator.reduced import fit
from orchestrator.structure import reduction

PLASTIC = shear_building(
    [2.0, 1.5, 1.0], [("Steel01", fy, k, 0.02) for fy, k in ((9.0, 900.0), (6.0, 600.0), (3.0, 300.0))]
)
FLAG = ("SelfCentering", 160.0, 8.0, 1.5, 0.3)  # thin loops


def test_an_elastoplastic_springs_loops_have_their_closed_forms(run, tmp_path):
    """It yields at 0.01 under a force of 4."""
    study = run.pushover(
        shear_building([1.0], [("Steel01", 4.0, 400.0, 0.0)]), cyclic=True, amplitudes=[0.005, 0.02, 0.05]
    )
    cycles, mu = study.cycles, np.array([1, 2, 5])
    assert list(cycles.amplitude) == approx([0.005, 0.02, 0.05]) and list(cycles.stiffness) == approx(400 / mu)
    assert list(cycles.energy) == approx(4 * 4 * 0.01 * (mu - 1), rel=0.005, abs=1e-9)
    assert list(cycles.damping) == approx(2 / np.pi * (1 - 1 / mu), rel=0.005, abs=1e-9)
    assert study.capacity.base_shear.min() == approx(-4) and min(
        study.plot("capacity").lines[0].get_xdata()
    ) == approx(-50)
    with pytest.raises(InputError, match="with cyclic=True"):
        run.pushover(oscillator(1.0), amplitudes=[0.1])


def test_while_elastic_coupled_is_modal_rha(run):
    study = run.estimate(PLASTIC, SHORT, scales=0.05, methods=["modal-rha", "coupled"], modes=[1, 2, 3])
    assert study.reductions.springs[0] == 0 and peaks(study, "coupled") == approx(
        peaks(study, "modal-rha"), rel=0.01
    )


@pytest.mark.slow
def test_on_a_shear_building_coupled_is_all_but_exact_and_is_kept_in_the_store(run, tmp_path, monkeypatch):
    asked = dict(methods="coupled", scales=[1, 2], histories=True, store=tmp_path / "store")
    study = run.compare(PLASTIC, EL_CENTRO, **asked)
    assert peaks(study, "tha", "storey_drift_ratio", scale=2).min() > 2 * 0.01 / 3  # every storey yields
    assert list(study.ratios.ratio) == approx([1] * len(study.ratios), abs=0.02)
    assert set(study.histories.method) == {"tha", "coupled"} and len(study.plot("loops").lines) == 2
    monkeypatch.setattr(fit, "fit_springs", None)
    run.compare(PLASTIC, EL_CENTRO, **asked).save(tmp_path / "study")
    assert peaks(Study.open(tmp_path / "study"), "coupled") == approx(peaks(study, "coupled"), rel=1e-12)


def test_a_cyclic_oscillator_cures_what_thin_loops_do_to_mpa(run):
    model = shear_building([1.0], [FLAG])
    study = run.compare(
        model, EL_CENTRO, scales=1.5, methods=["mpa", "mpa:oscillator=cyclic", "umrha:oscillator=cyclic"]
    )
    ratios = study.ratios.query("quantity == 'floor_displacement'").ratio.tolist()
    assert ratios[0] < 0.85 and ratios[1:] == approx([1, 1], abs=0.08)
    assert [note.split()[0] for note in study.notes if "err low" in note] == ["mpa"]
    assert not any(
        "err low" in note for note in run.estimate(oscillator(0.5, 0.15, 0.05), EL_CENTRO, scales=1.5).notes
    )


def test_cycles_are_extended_to_a_short_weak_oscillators_peak(run):
    exact = Oscillator(0.2, 0.05, 0.15 * G, 0.02).peak(SHORT)
    study = run.estimate(oscillator(0.2, 0.15, 0.02), SHORT, methods={"cyclic": "mpa:oscillator=cyclic"})
    assert exact > 1.7 * SHORT.sd(0.2) and peaks(study, "cyclic", "floor_displacement") == approx(exact, rel=0.06)


def test_a_number_is_right_or_absent(run, monkeypatch):
    falling = run.estimate(
        shear_building(
            [1.0],
            [FALLING],
        ),
        SHORT,
        scales=3,
        methods="coupled",
    )
    assert list(falling.failures.status) == ["collapsed"]
    monkeypatch.setattr(reduction, "EXTENSIONS", 0)
    short = run.estimate(oscillator(0.2, 0.15, 0.02), SHORT, methods="mpa:oscillator=cyclic")
    assert "times as far as the cycles" in short.failures.message.iloc[0]


def with_damper(model, *material):
    damper = (
        ("uniaxialMaterial", material[0], 9, *material[1:]),
        ("element", "zeroLength", 9, 0, 1, "-mat", 9, "-dir", 1),
    )
    return replace(model, commands=(*model.commands, *damper))


def test_a_linear_damper_gives_the_peaks_of_a_more_damped_oscillator(run):
    """It adds 15% to the 5% that the oscillator has."""
    model = with_damper(oscillator(0.5, damping=rayleigh(0.05)), "Viscous", 0.15 * 2 * (2 * np.pi / 0.5), 1.0)
    study = run.estimate(model, [SHORT, ACROSS], methods="coupled")
    exact = [exact_sd(0.5, 0.2, record) for record in (SHORT, ACROSS)]
    assert peaks(study, "coupled", "floor_displacement") == approx(exact, rel=0.03)


def test_coupled_takes_spot_checks(run):
    records = [replace(SHORT.scaled(factor), name=str(factor)) for factor in (0.8, 1.0, 1.2, 1.4)]
    estimates = run.estimate(oscillator(0.5, 0.15), records, methods="coupled", spot_checks=3).estimates
    exact = np.mean([Oscillator(0.5, 0.05, 0.15 * G).peak(record) for record in records])
    assert estimates.query("method == 'coupled+tha'").estimate.iloc[0] == approx(exact, rel=0.03)


def storeys(material):
    return shear_building([0.5] * 3, [material(fy, k) for fy, k in ((3.81, 300.0), (3.175, 250.0), (2.03, 180.0))])


BILINEAR = storeys(lambda fy, k: ("Steel01", fy, k, 0.03))


def test_every_step_of_a_cycle_is_in_equilibrium_and_reaches_its_amplitude(run):
    """KrylovNewton's steps can dwindle far from equilibrium. The first storey's law bounds the base shear."""
    for pattern, amplitudes in ((1, 0.06 * 2.0 ** np.arange(-3, 1)), ("uniform", [0.1]), (1, [0.2, 0.1, 0.002])):
        study = run.pushover(BILINEAR, patterns=[pattern], cyclic=True, amplitudes=list(amplitudes))
        steps = study.capacity
        assert steps.control_displacement.max() == approx(max(amplitudes), rel=0.005)
        assert steps.base_shear.abs().max() <= 3.81 + 0.03 * 300 * max(amplitudes) and set(study.runs.status) == {
            "ok"
        }
        assert study.cycles.amplitude.max() == approx(max(amplitudes), rel=0.005)
        assert study.cycles.damping.between(0, 2 / np.pi).all()
    assert (
        "hardly moves"
        in run.pushover(BILINEAR, patterns=[3], cyclic=True, amplitudes=[0.0254, 0.1]).failures.message.iloc[0]
    )


@pytest.mark.slow
def test_a_storey_that_only_the_modes_together_yield_is_found(run):
    study = run.compare(
        BILINEAR, replace(EL_CENTRO, acceleration=EL_CENTRO.acceleration[:500]), scales=0.5, methods="coupled"
    )
    assert peaks(study, "tha", "storey_shear")[2] > 2.03
    assert peaks(study, "coupled", "storey_shear") == approx(peaks(study, "tha", "storey_shear"), rel=0.04)


def pinched(fy, k):
    points = [0.3 * fy, 0.3 * fy / k, 0.75 * fy, 2 * fy / k, fy, 5 * fy / k, 0.9 * fy, 25 * fy / k]
    rules = [*[0.25, 0.25, 0.05] * 2, -0.2, 0.0, 0.0, 0.0, -0.6, *[0.0] * 10, 10.0, "energy"]
    return "Pinching4", *points, *(-value for value in points), *rules


STRUCTURES = {
    "stronger one way": storeys(lambda fy, k: ("ElasticPP", k, 3 * fy / k, -0.6 * fy / k)),
    "pinched, with stiff unloading": storeys(pinched),
    "stiffening": storeys(
        lambda fy, k: ("ElasticMultiLinear", "-strain", -1.0, -0.004, 0.004, 1.0, "-stress", -3 * k, -0.004 * k, 0.004 * k, 3 * k)
    ),
    "softened unloading": storeys(
        lambda fy, k: ("Hysteretic", fy, fy / k, 1.3 * fy, 9 * fy / k, -fy, -fy / k, -1.3 * fy, -9 * fy / k, 0.6, 0.3, 0.0, 0.0, 0.4)
    ),
    "on friction": shear_building([0.5] * 3, [("Steel01", 1.2, 6000.0, 0.002), 250.0, 180.0]),
    "with a nonlinear damper": with_damper(BILINEAR, "ViscousDamper", 900.0, 3.0, 0.4),
}  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize("kind", STRUCTURES)
def test_coupled_follows_these_structures_under_records_that_it_was_not_fitted_to(kind, run):
    records = [
        replace(
            record,
            acceleration=record.acceleration[start : start + round(6 / record.dt)],
            name=f"{record.name} {start}",
        )
        for record in (EL_CENTRO, ACROSS)
        for start in range(0, 150, 30)
    ]
    study = run.compare(STRUCTURES[kind], records, methods="coupled", scales=1.5)
    (fitted,) = (note for note in study.notes if "was fitted to" in note)
    unseen = study.peaks[[f"{name}," not in fitted and f"{name}." not in fitted for name in study.peaks.motion]]
    drifts = unseen.query("quantity == 'storey_drift_ratio'").pivot_table("value", "location", "method")
    assert study.failures.empty and unseen.motion.nunique() > 2
    assert drifts.coupled.tolist() == approx(drifts.tha.tolist(), rel=0.12)


@pytest.mark.slow
def test_a_poor_fit_is_warned_of_or_refused_in_the_users_terms(run, monkeypatch):
    model = shear_building([0.5] * 3, [300.0, pinched(3.175, 250.0), 180.0])
    monkeypatch.setattr(coupled, "DOUBTFUL_RESIDUAL", 1e-3)
    with pytest.warns(
        ModalpushWarning, match="storey 2, which unloads more stiffly than it loads. Give within=0.1"
    ):
        run.estimate(model, SHORT, methods="coupled")
    monkeypatch.setattr(reduction, "POOR_RESIDUAL", 1e-3)
    message = run.estimate(model, SHORT, methods="coupled").failures.message.iloc[0]
    assert "cannot be trusted" in message and "storey 2, which unloads more stiffly" in message


@pytest.mark.slow
def test_a_scale_at_which_everything_falls_does_not_spoil_the_lower_ones(run):
    model = storeys(lambda fy, k: ("Steel01", fy, k, -0.04))
    study = run.compare(model, [SHORT, ACROSS], methods="coupled", scales=[1, 12])
    assert study.collapses.query("scale == 12").collapsed.tolist() == [2, 2]
    drifts = study.ratios.query("quantity == 'storey_drift_ratio'")
    assert drifts.tha.max() > 1.5 * 3.81 / 300 / 3 and drifts.ratio.tolist() == approx([1, 1, 1], abs=0.1)


def test_a_cyclic_oscillator_takes_no_anchor(run):
    with pytest.raises(InputError, match="no anchor or target"):
        run.estimate(BILINEAR, SHORT, methods="mpa:oscillator=cyclic,anchor=0.1")

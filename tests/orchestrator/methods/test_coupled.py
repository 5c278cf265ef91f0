"""Cyclic pushovers and the reduced models that are fitted to them."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from toys import EL_CENTRO, FALLING, SHORT, oscillator, peaks, shear_building

from ground_motions import G, InputError, Oscillator
from orchestrator import Study
from orchestrator.reduced import fit
from orchestrator.reduced.kernels import slips_along
from orchestrator.reduced.springs import LAWS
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


@given(st.sampled_from(LAWS), st.lists(st.floats(-30, 30), min_size=1, max_size=12))
def test_no_spring_slips_before_it_yields_exceeds_its_strength_or_gives_out_energy(law, turns):
    path = np.interp(np.linspace(0, len(turns), 600 * len(turns) + 1), range(len(turns) + 1), [0, *turns])
    arguments = np.zeros(1, int), np.array(law[:1]), np.array(law[1:]), np.ones(1)
    slip = slips_along(path[None], np.arange(len(path)) == 0, *arguments)[0]
    force = path - slip
    assert np.abs(slip[np.maximum.accumulate(np.abs(path)) <= 1]).max() < 1e-6 and np.abs(force).max() < 1 + 1e-5
    assert np.cumsum((force[1:] + force[:-1]) / 2 * np.diff(path)).min() > -0.02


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
    study = run.estimate(oscillator(0.2, 0.15, 0.02), SHORT, methods="coupled")
    assert exact > 1.7 * SHORT.sd(0.2) and peaks(study, "coupled", "floor_displacement") == approx(exact, rel=0.06)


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
    assert (
        "times as far"
        in run.estimate(oscillator(0.2, 0.15, 0.02), SHORT, methods="coupled").failures.message.iloc[0]
    )
    monkeypatch.setattr(reduction, "POOR_RESIDUAL", 1e-6)
    assert (
        "cannot be trusted"
        in run.estimate(oscillator(0.5, 0.15), SHORT, methods="coupled").failures.message.iloc[0]
    )
    damped = (
        *PLASTIC.commands,
        ("uniaxialMaterial", "Viscous", 9, 2.0, 1.0),
        ("element", "zeroLength", 9, 0, 1, "-mat", 9, "-dir", 1),
    )
    with pytest.raises(InputError, match="model's Viscous"):
        run.estimate(replace(PLASTIC, commands=damped), SHORT, methods="coupled")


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


def test_what_the_springs_cannot_follow_gives_no_estimate(run):
    lopsided = storeys(lambda fy, k: ("ElasticPP", k, 3 * fy / k, -0.6 * fy / k))
    assert "cannot be trusted" in run.estimate(lopsided, SHORT, methods="coupled").failures.message.iloc[0]
    with pytest.raises(InputError, match="no anchor or target"):
        run.estimate(BILINEAR, SHORT, methods="mpa:oscillator=cyclic,anchor=0.1")

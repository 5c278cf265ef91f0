"""What makes THA quick leaves its answers alone."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from toys import EL_CENTRO, SHORT, oscillator, peaks, shear_building

from ground_motions import G, InputError, Oscillator, Record, p695
from models import dome
from models.responses import Term
from orchestrator import load_model
from orchestrator.driver import gravity_cache, transient
from orchestrator.driver.domain import Domain
from orchestrator.driver.recorders import Probe
from orchestrator.execution.runner import Runner
from orchestrator.structure import pushovers

SIDE = 0.02, 0.1, 0.3, 3.0, 1.1, 0.3
DETERIORATING = ("IMKBilin", 300.0, *SIDE, *SIDE, *[1.0] * 3, *[1.0] * 5)


def job(model, scale=1.0, record=SHORT):
    floors = len(model.floors)
    probe, forces = Probe.of([[Term(n, 0)] for n in range(floors - 1, 0, -1)]), np.minimum(np.arange(floors), 1.0)
    damping = (("rayleigh", 0.5, 0.0, 0.0, 0.0),)
    springs = np.zeros((0, 2), int)
    return transient.Transient(
        model=model, probe=probe, modal=probe, forces=forces[None], ground=record.acceleration[None], dt=record.dt,
        scale=scale, substeps=2, damping=damping, modal_damping=(), runaway=99.0, springs=springs, histories=False,
    )  # fmt: skip


def test_neither_the_tolerance_nor_failed_steps_change_a_deteriorating_springs_peaks(tmp_path, monkeypatch):
    tha = job(shear_building([1.0, 1.0], [DETERIORATING] * 2), 1.1)
    usual = tha.run(tmp_path).arrays["high"]
    monkeypatch.setattr(transient, "RESIDUAL", 1e-10)
    tight, analyze, calls = tha.run(tmp_path).arrays["high"], Domain.analyze, iter(range(1, 10**6))

    def sabotaged(domain, steps, *dt):
        """Every 17th step is first thrown far beyond the springs' capacity, and fails."""
        if next(calls) % 17:
            return analyze(domain, steps, *dt)
        pattern = domain.load(np.array([0.0, 0.0, 1e5]), "Constant")
        domain.ops.test("NormUnbalance", 1e-30, 2)
        assert domain.ops.analyze(1, *dt) != 0
        domain.ops.remove("loadPattern", pattern)
        return False

    monkeypatch.setattr(Domain, "analyze", sabotaged)
    retried = tha.run(tmp_path)
    assert tight[1] > 2 * 3.0 / 300 and retried.retries > 40
    assert list(usual) == approx(tight, rel=0.002) and list(retried.arrays["high"]) == approx(tight, rel=0.005)


@pytest.mark.slow
def test_a_run_that_fails_inside_a_force_based_element_is_finished_with_more_of_its_iterations(run):
    script = Path(__file__).parents[3] / "benchmarks/buildings/concrete.py"
    frame = load_model(script, length_unit="m", floors="auto")
    options = {("element", "forceBeamColumn"): ("-iter", 300, 1e-10)}
    tuned = replace(frame, commands=tuple((*one, *options.get(one[:2], ())) for one in frame.commands))
    whole = p695()[12].scaled(4.98)
    record = replace(whole, acceleration=whole.acceleration[:900])  # its beams crush at 7.6 s
    drifts = [peaks(run.history(model, record), "tha", "storey_drift_ratio") for model in (frame, tuned)]
    assert max(drifts[1]) > 0.04 and list(drifts[0]) == approx(drifts[1], rel=0.01)


def test_more_iterations_keep_an_elements_own_tolerance_and_options():
    beam = "element", "nonlinearBeamColumn", 1, 1, 2, 5, 1, 1
    rest = 1e-6, "-mass", 2.0
    assert transient._with_more_iterations((*beam, "-iter", 20, *rest)) == (*beam, "-iter", 100, *rest)
    assert transient._with_more_iterations((*beam, "-iter", 500, 1e-6)) == (*beam, "-iter", 500, 1e-6)


def test_a_fork_of_a_standing_model_gives_the_very_numbers_of_a_new_one(tmp_path):
    tha = job(oscillator(0.5, 0.15))
    forked = [gravity_cache.run_with_cache(tha.model, lambda: tha.run(tmp_path)).arrays["high"] for _ in range(2)]
    gravity_cache._cached.clear()
    assert forked[0] == forked[1] == tha.run(tmp_path).arrays["high"]


def test_a_collapse_ends_its_run_and_a_sound_run_needs_no_pushover(run):
    long = Record(np.tile(SHORT.acceleration, 20), SHORT.dt)
    falling = run.history(shear_building([1.0], [("Steel01", 0.5, 40.0, -0.15)]), long, scales=3).failures
    assert float(falling.message.iloc[0].partition(" by ")[2].split()[0]) < 8
    assert list(run.history(oscillator(0.5, 0.15), SHORT).runs.analysis) == ["eigen", "tha"]


def test_the_longest_jobs_start_first():
    class Pool:
        def run(self, analyses):
            started.extend(one.ground.shape[1] for one in analyses)
            return iter(())

    runner, started = Runner(2, 60), []
    runner.pool = Pool()
    with pytest.raises(KeyError):
        runner.run([job(oscillator(1), record=record) for record in (SHORT, EL_CENTRO)])
    assert started == [EL_CENTRO.npts, SHORT.npts]


@pytest.mark.slow
def test_screening_a_large_model_gives_its_pushovers_results(run, monkeypatch):
    def mpa():
        return run.estimate(dome(3), SHORT, scales=3)

    pushed = mpa()
    monkeypatch.setattr(pushovers, "MANY_DOFS", 0)
    screened = mpa()
    steps = screened.capacity.groupby("pattern").step.max()
    assert (steps == 4).any() and (steps > 4).any()
    assert peaks(screened, "mpa") == approx(peaks(pushed, "mpa"), rel=1e-3, abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["multimodal", "phase"])
def test_loads_from_a_suite_are_pushed_once_and_equal_a_lone_records_own(run, method):
    model = shear_building([1.0, 1.0], [("Steel01", 3.0, 300.0, 0.1)] * 2)
    twins = [replace(SHORT, name="a"), replace(SHORT.scaled(0.8), name="b")]
    own, shared = (
        run.estimate(model, twins, methods={"it": f"{method}:loads={loads}"}) for loads in ("record", "suite")
    )
    assert peaks(shared, "it") == approx(peaks(own, "it"), rel=1e-4)
    assert shared.capacity.pattern.nunique() < 0.7 * own.capacity.pattern.nunique()


def test_quick_tha_is_near_an_oscillators_own_history_and_takes_spot_checks(run):
    records = [replace(EL_CENTRO.scaled(factor), name=str(factor)) for factor in (0.6, 1.0, 1.4, 1.8)]
    study = run.estimate(oscillator(1.0, 0.15, 0.05), records, methods="quick-tha", spot_checks=3)
    exact = [Oscillator(1.0, 0.05, 0.15 * G, 0.05).peak(record) for record in records]
    assert peaks(study, "quick-tha", "floor_displacement") == approx(exact, rel=0.02)
    assert study.estimates.query("method == 'quick-tha+tha'").estimate.iloc[0] == approx(np.mean(exact), rel=0.01)


def test_quick_tha_waits_for_an_isolators_late_peak(run):
    """Its period is nine times longer once it has yielded."""
    record, period = EL_CENTRO.scaled(1.5), 0.3
    study = run.estimate(oscillator(period, 0.043, 0.01, damping=0.002), record, methods="quick-tha")
    exact = Oscillator(period, 0.002, 0.043 * G, 0.01).peak(record)
    assert peaks(study, "quick-tha", "floor_displacement") == approx(exact, rel=0.03)
    with pytest.raises(InputError, match="Under 20 steps"):
        run.estimate(oscillator(1.0), record, methods="quick-tha:steps=5")

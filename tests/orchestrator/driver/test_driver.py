import os
import time
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from toys import (
    EL_CENTRO,
    FALLING,
    SHORT,
    exact_history,
    exact_modes,
    oscillator,
    peaks,
    shear_building,
    stiffness,
)

from ground_motions import G, Oscillator, Record
from models import Model, dome, element_response, sac3, sac9
from models.responses import Term
from orchestrator import AnalysisError, compare, estimate, history
from orchestrator.driver import transient, transient_stepper
from orchestrator.driver.analysis import Analysis, Run
from orchestrator.driver.engine import opensees
from orchestrator.driver.recorders import Probe
from orchestrator.driver.strategies import Strategy
from orchestrator.execution.workers import Workers

MASSES, SPRINGS = [2.0, 1.5, 1.0], [900.0, 600.0, 300.0]


@pytest.mark.parametrize("damping", [0.03, "modal:0.03"])
def test_tha_equals_the_exact_linear_solution(run, damping):
    m, k = np.diag(MASSES), stiffness(SPRINGS)
    periods, shapes = exact_modes(m, k)
    w = 2 * np.pi / periods
    c = (
        0.06 * (w[0] * w[2] * m + k) / (w[0] + w[2])
        if damping == 0.03
        else m @ shapes @ np.diag(0.06 * w) @ shapes.T @ m
    )
    u = exact_history(m, c, k, SHORT)
    shears = np.diff(u, prepend=0) * SPRINGS
    study = run.history(shear_building(MASSES, SPRINGS), SHORT, damping=damping, modes=[1, 2, 3], time_step=0.002)
    assert list(study.modes.period) == approx(periods)
    assert peaks(study, "tha", "floor_displacement") == approx(abs(u).max(0), rel=2e-3)
    assert peaks(study, "tha", "storey_drift_ratio") == approx(abs(np.diff(u, prepend=0)).max(0) / 3, rel=2e-3)
    assert peaks(study, "tha", "storey_shear") == approx(abs(shears).max(0), rel=2e-3)
    assert peaks(study, "tha", "base_shear") == approx(abs(shears[:, 0]).max(), rel=2e-3)
    assert peaks(study, "tha", "overturning_moment") == approx(abs(3 * shears.sum(1)).max(), rel=2e-3)


def test_the_time_steps_error_falls_at_second_order(run):
    exact = Oscillator(0.5, 0.05).history(SHORT).displacement.to_numpy()
    errors = []
    for split in (1, 2, 4):
        study = run.history(oscillator(0.5), SHORT, time_step=0.02 / split, histories=True)
        errors.append(np.abs(study.modal_coordinates.displacement.to_numpy()[::split] - exact).max())
    assert np.log2(np.divide(errors[:-1], errors[1:])) == approx(2, abs=0.1)


def test_the_default_step_resolves_a_yielding_oscillator(run):
    """At the record's own step it is 3% off."""
    tha = peaks(run.history(oscillator(0.5, 0.1783), EL_CENTRO), "tha", "floor_displacement")
    assert tha == approx(Oscillator(0.5, 0.05, 0.1783 * G).peak(EL_CENTRO), rel=0.005)


def test_a_modes_share_excites_that_mode_alone_and_gives_its_oscillator(run):
    study = run.history(
        shear_building(MASSES, SPRINGS), SHORT, share=2, modes=[1, 2, 3], time_step=0.002, histories=True
    )
    mode, rows = study.modes.iloc[1], study.modal_coordinates
    exact, own = Oscillator(mode.period, mode.damping).history(SHORT, 10), rows[rows["mode"] == 2]
    for column in ("displacement", "acceleration"):
        assert own[column].to_numpy() == approx(exact[column].to_numpy(), abs=0.01 * exact[column].abs().max())
        assert rows[rows["mode"] != 2][column].abs().max() < 1e-5 * exact[column].abs().max()
    relative = np.gradient(exact.velocity, 0.002)
    assert own.relative_acceleration.to_numpy() == approx(relative, abs=0.03 * abs(relative).max())


def test_a_motion_whose_tha_does_not_finish_leaves_both_sides(run):
    model = oscillator(1.0, collapse_drift=0.1)
    weak, strong = replace(SHORT, name="weak"), replace(SHORT.scaled(30), name="strong")
    study = run.compare(model, [weak, strong], methods="rsa")
    assert study.failures[["analysis", "motion", "status"]].values.tolist() == [["tha", "strong", "collapsed"]]
    assert set(study.peaks.query("method == 'tha'").motion) == {"weak"}
    pd.testing.assert_frame_equal(study.ratios, run.compare(model, weak, methods="rsa").ratios)
    lines = {line.get_label(): list(line.get_xdata()) for line in study.plot("floor_displacement").lines}
    assert lines == {
        "THA, 1 of 2 collapsed": [],
        "RSA": [approx(15.5e3 * SHORT.sd(1.0), rel=0.005)],
    }  # their medians


@pytest.mark.parametrize(
    "spring",
    [
        ("Steel01", 0.5, 40.0, -0.15),
        FALLING,
    ],
    ids=["runs away", "drifts with no strength"],
)
def test_collapse_is_reported_by_tha_and_by_mpa(run, spring):
    study = run.compare(shear_building([1.0], [spring]), SHORT, scales=[0.05, 3])
    assert study.collapses.set_index(["method", "scale"]).collapsed.to_dict() == {
        ("tha", 0.05): 0,
        ("tha", 3): 1,
        ("mpa", 0.05): 0,
        ("mpa", 3): 1,
    }
    assert set(study.peaks.scale) == set(study.summary.scale) == {0.05}
    assert study.ida.query("scale == 3").value.isna().all()


@pytest.mark.parametrize("side", ["-min", "-max"])
def test_collapse_is_reported_whichever_way_it_falls(run, side):
    """It softens one way only, and slowly, so only that way's pushover tells."""
    sound, weak = (1.0, 0.025, 1.1, 0.1, 1.2, 0.9), (1.0, 0.025, 0.5, 0.03, 9e-4, 0.035)
    forward, back = (sound, weak) if side == "-min" else (weak, sound)
    spring = ("Hysteretic", *forward, *(-value for value in back), 1.0, 1.0, 0.0, 0.0)
    study = run.compare(shear_building([1.0], [spring]), SHORT, scales=2)
    assert "tha" not in set(study.peaks.method) and set(study.failures.status) == {"collapsed"}
    assert any("one way only" in note for note in study.notes) == (side == "-min")


@pytest.mark.parametrize(("material", "status"), [("Fatigue", "collapsed"), ("ElasticPPGap", "ok")])
def test_a_fracture_is_a_collapse_but_slack_is_not(run, material, status):
    commands = {
        "Fatigue": [("Steel01", 8, 2.0, 158.0, 0.02), ("Fatigue", 1, 8, "-E0", 0.06, "-m", -0.458)],
        "ElasticPPGap": [
            ("ElasticPPGap", 8, 158.0, 2.0, 0.0, 0.02, "damage"),
            ("ElasticPPGap", 9, 158.0, -2.0, 0.0, 0.02, "damage"),
            ("Parallel", 1, 8, 9),
        ],
    }[material]
    model = oscillator(0.5)
    at = next(k for k, command in enumerate(model.commands) if command[0] == "uniaxialMaterial")
    own = (*model.commands[:at], *(("uniaxialMaterial", *c) for c in commands), *model.commands[at + 1 :])
    study = run.history(replace(model, commands=own), SHORT, scales=1.3, damping="modal:0.05")
    assert list(study.runs.query("analysis == 'tha'").status) == [status]


def test_retried_steps_land_on_the_same_grid_and_a_run_that_stops_early_has_no_peaks(tmp_path, monkeypatch):
    """In this process, so that the quick strategy can be starved of iterations."""
    probe = Probe.of([[Term(1, 0)]])
    job = transient.Transient(
        model=oscillator(0.5, 0.15), probe=probe, modal=probe, forces=np.array([[0.0, 1]]), ground=SHORT.acceleration[None],
        dt=0.02, scale=1.0, substeps=2, damping=(), modal_damping=(), runaway=9.0, springs=np.zeros((0, 2), int), histories=True,
    )  # fmt: skip
    smooth = job.run(tmp_path)
    monkeypatch.setattr(transient_stepper, "KRYLOV", Strategy(1, ("Newton",), 1))
    monkeypatch.setattr(transient_stepper, "STREAK", 10**6)
    monkeypatch.setattr(
        "orchestrator.driver.domain.LADDER", (Strategy(1, ("Newton",), 1), Strategy(4, ("Newton",), 20))
    )
    rough = job.run(tmp_path)
    assert (smooth.retries, rough.status) == (0, "ok") and rough.retries > 5
    assert rough.arrays["responses"] == approx(
        smooth.arrays["responses"], abs=0.03 * abs(smooth.arrays["responses"]).max()
    )
    monkeypatch.setattr("orchestrator.driver.domain.LADDER", (Strategy(1, ("Newton",), 1),))
    stopped = job.run(tmp_path)
    assert stopped.status == "failed" and "did not converge at" in stopped.message
    assert not {"high", "low"} & set(stopped.arrays)


@dataclass(frozen=True)
class Misbehaving(Analysis):
    how: str

    def run(self, folder):
        if self.how == "crash":
            os.write(2, b"a last complaint\n")
            os.abort()
        time.sleep(60 * (self.how == "hang"))
        return Run()


@pytest.mark.slow
def test_a_crash_or_a_hang_fails_that_run_alone():
    with closing(Workers(2, timeout=8)) as workers:
        runs = dict(workers.run([Misbehaving(how) for how in ("fine", "crash", "hang", "fine")]))
    assert [runs[k].status for k in range(4)] == ["ok", "crashed", "timeout", "ok"]
    assert "a last complaint" in runs[1].message and not workers.janitor.folder.exists()


def test_a_real_opensees_exit_carries_its_message(run):
    commands = [("model", "basic", "-ndm", 3, "-ndf", 6), ("node", 1, 0.0, 0.0, 0.0), ("node", 2, 0.0, 0.0, 1.0)]
    commands += [
        ("geomTransf", "Linear", 1, 0.0, 0.0, 1.0),
        ("element", "elasticBeamColumn", 1, 1, 2, *[1.0] * 6, 1),
    ]
    with pytest.raises(AnalysisError, match="parallel"):
        run.modes(Model("bad", tuple(commands)))


@pytest.mark.slow
def test_results_do_not_depend_on_the_workers_which_are_silent_and_apart(capfd):
    ops = opensees()
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(77, 0.0)
    one, three = (compare(sac3(), SHORT, scales=[1, 2], workers=count).peaks for count in (1, 3))
    pd.testing.assert_frame_equal(one, three, rtol=1e-9)
    assert ops.getNodeTags() == [77] and capfd.readouterr() == ("", "")


@pytest.mark.slow
def test_one_model_leaves_nothing_behind_for_the_next():
    """A 3D truss and a 2D one with rotations share a work vector in OpenSees."""
    strut = [
        ("model", "basic", "-ndm", 2, "-ndf", 3),
        ("node", 1, 0.0, 0.0),
        ("node", 2, 1.0, 0.0),
        ("fix", 1, 1, 1, 1),
    ]
    strut += [
        ("fix", 2, 0, 1, 1),
        ("mass", 2, 1.0, 0.0, 0.0),
        ("uniaxialMaterial", "Elastic", 1, 40.0),
        ("element", "Truss", 1, 1, 2, 1.0, 1),
    ]
    moment = element_response("moment", 1, "forces", component=6)
    with closing(Workers(1, 60)) as pool:
        estimate(dome(2, gravity=True), SHORT, methods="rsa", cluster=pool)
        assert (
            peaks(history(Model("strut", tuple(strut), responses=(moment,)), SHORT, cluster=pool), "tha", "moment")
            == 0
        )


def test_a_pushover_passes_its_peak_and_follows_a_new_mechanism(run):
    """The top storey softens, so the first floor turns back; the curve is the top spring's own law."""
    study = run.pushover(
        shear_building([1e-6, 1.0], [400.0, ("Steel01", 2.0, 100.0, -0.05)]), patterns=[1], to=0.2
    )
    curve = study.capacity
    top = curve.control_displacement - curve.base_shear / 400
    assert list(curve.base_shear) == approx(list(np.minimum(100 * top, 2 - 5 * (top - 0.02))), abs=1e-4)
    assert curve.control_displacement.iloc[-1] >= 0.2 and study.failures.empty


def test_a_perfectly_plastic_mechanism_can_be_pushed(run):
    study = run.pushover(
        shear_building([1, 1], [("Steel01", 3.0, 400.0, 0.0), ("Steel01", 9.0, 400.0, 0.0)]),
        patterns=["uniform"],
        to=0.1,
    )
    assert (
        study.capacity.base_shear.iloc[-1] == approx(3.0, rel=1e-5)
        and study.capacity.control_displacement.iloc[-1] >= 0.1
    )


@pytest.mark.slow
def test_a_roof_that_reverses_is_reported(run):
    study = run.pushover(sac9(), patterns=[5], to=0.3, push_step=0.1)
    assert any("reverses" in note for note in study.notes)
    assert set(study.capacity.diagram) == {"modal"} and study.capacity.displacement.is_monotonic_increasing


def test_a_record_that_does_not_start_at_zero_is_applied_in_full(run):
    study = run.history(oscillator(1.0), Record(np.ones(150), 0.01), damping=0)
    assert peaks(study, "tha", "base_shear") == approx(2.0, rel=1e-3)

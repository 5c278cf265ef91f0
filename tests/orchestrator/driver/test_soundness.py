"""Runs that are wrecked and go on, and pushovers that jump or crawl."""

from dataclasses import replace
from itertools import count

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from toys import SHORT, oscillator, peaks, shear_building

from models import Model, element_response, rayleigh
from models.commands import Commands
from models.responses import Term
from orchestrator.driver import pushover, soundness
from orchestrator.driver.domain import Domain
from orchestrator.driver.recorders import Probe
from orchestrator.driver.retakes import MOST_PARTS, Retakes
from orchestrator.driver.soundness import Flaw, Geometry, Kind, SoundnessWatch
from orchestrator.driver.transient import Transient
from orchestrator.post.outcomes import End


def portal():
    """Two storeys of elastic members between Bilin springs. Only springs meet at a joint, so it is easily spun."""
    ops, tags = Commands(), count(100)
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    points = {10 * level + side: (7.0 * side, 4.0 * level) for level in range(3) for side in (0, 1)}
    for node, point in points.items():
        ops.node(node, *point)
        ops.mass(node, 100.0, 0.0, 0.0) if node > 1 else ops.fix(node, 1, 1, 1)
    springs = []
    for i, j, moment in [(0, 10, 2e3), (1, 11, 2e3), (10, 20, 2e3), (11, 21, 2e3), (10, 11, 1e3), (20, 21, 1e3)]:
        ends = next(tags), next(tags)
        for joint, end in zip((i, j), ends, strict=True):
            backbone = 0.03, 0.03, 0.2, 0.2, 0.4, 0.4, 0.3, 0.3, 1.0, 1.0
            ops.uniaxialMaterial(
                "Bilin", end, 4e6, 1e-3, 1e-3, moment, -moment, *[500.0] * 4, *[1.0] * 4, *backbone
            )
            ops.node(end, *points[joint])
            ops.equalDOF(joint, end, 1, 2)
            ops.element("zeroLength", end, joint, end, "-mat", end, "-dir", 6)
            springs.append(element_response("turn", end, "basicDeformation"))
        ops.element("elasticBeamColumn", next(tags), *ends, 0.03, 2e8, 1.6e-3, 1)
    return Model("portal", tuple(ops), up="y", floors=(0, 10, 20), responses=tuple(springs))


def shaken(folder, scale, substeps):
    """THA of the portal in this process, whose responses are the roof's sway and then each spring's turn."""
    model = portal()
    dofs = Domain(model).dofs
    forces = 100.0 * (np.isin(dofs[:, 0], [10, 11, 20, 21]) & (dofs[:, 1] == 0))
    roof = [[Term(20, 0)]]
    job = Transient(
        model=model, probe=Probe.of([*roof, *(one.terms for one in model.responses)]), modal=Probe.of(roof),
        forces=forces[None], ground=SHORT.acceleration[None], dt=SHORT.dt, scale=scale, substeps=substeps,
        damping=(("rayleigh", 0.3, 0.0, 0.0, 0.0),), modal_damping=(), runaway=5.0, springs=np.zeros((0, 2), int), histories=False,
    )  # fmt: skip
    return job.run(folder)


@pytest.mark.slow
def test_long_steps_that_wreck_a_spring_are_taken_again(tmp_path, monkeypatch):
    scales = 2.75, 4.25, 4.5, 4.75
    proved = [shaken(tmp_path, scale, 1) for scale in scales]
    for scale, run in zip(scales, proved, strict=True):
        assert run.arrays["furthest"][1:].max() < 0.1
        assert run.arrays["furthest"][0] == approx(shaken(tmp_path, scale, 10).arrays["furthest"][0], rel=0.1)
    monkeypatch.setattr(SoundnessWatch, "update", lambda *_: [])
    wrecked = [shaken(tmp_path, scale, 1).arrays["furthest"][1:].max() > 0.3 for scale in scales]
    assert any(wrecked)  # or else this frame proves nothing
    assert all("taken again" in run.reason for run, was in zip(proved, wrecked, strict=True) if was)


@pytest.mark.slow
def test_a_rotation_that_stays_absurd_fails_the_run(tmp_path, monkeypatch):
    monkeypatch.setattr(soundness, "ABSURD_ROTATION", 1e-6)
    monkeypatch.setattr(soundness, "WHOLE_TILTS", 0)
    run = shaken(tmp_path, 1, 1)
    assert run.status == "failed" and "also at the shortest step: node" in run.reason and "high" not in run.arrays


def watched(displacements, residual=None):
    watch = SoundnessWatch(Geometry(Domain(portal())), least_jump=0.01)
    return watch.update(displacements, np.ones(len(displacements)), residual)


def swinging(steps_a_period=20):
    dofs = Domain(portal()).dofs
    growth = np.linspace(0, 1, 201)[1:]
    return np.outer(
        growth * np.sin(2 * np.pi * np.arange(200) / steps_a_period), np.where(dofs[:, 1] == 2, 0.08, 0.5)
    )


def test_smooth_motion_has_no_flaw_but_a_jump_a_spin_and_an_imbalance_each_do():
    motion = swinging()
    assert watched(motion, residual=np.zeros(motion.shape[1])) == []
    assert watched(motion, residual=np.full(motion.shape[1], 10.0))[0][:2] == (200, Kind.IMBALANCE)
    motion[120:, 8] += 0.05  # the rotation of node 10
    assert watched(motion)[0][:2] == (121, Kind.JUMP)
    motion[150:, 8] += 1e8
    assert Flaw(151, Kind.ABSURD, "node 10 turned by 1e+08 rad") in watched(motion)


def test_the_residual_of_a_converged_step_does_no_work():
    domain = Domain(shear_building([2.0, 1.0], [("Steel01", 1.0, 400.0, 0.05), 200.0]))
    domain.run([("rayleigh", 0.5, 0.0, 0.01, 0.0)])
    domain.load(np.array([0.0, 4.0, 2.0]), "Constant")
    assert domain.step_to("Transient", 0.2)
    assert domain.residual()[1:] == approx([0, 0], abs=1e-6) and abs(domain.residual()[0]) > 1


@given(st.lists(st.integers(1, 5000), min_size=1, max_size=8))
def test_retakes_refine_every_flaw_until_a_jump_is_excused_but_never_a_spin(steps):
    retakes = Retakes()
    for step in steps:
        jump = Flaw(step, Kind.JUMP, "")
        for _ in range(2):
            retakes = retakes.refined(jump) if retakes.can_refine(jump) else retakes
        assert retakes.parts(step) == MOST_PARTS and retakes.excuses(jump)
        assert not retakes.excuses(Flaw(step, Kind.ABSURD, ""))
    assert retakes.parts(min(steps) - 3) == 1
    broken = Flaw(steps[0], Kind.BREAK, "")
    assert not retakes.excuses(broken) and retakes.refined(broken).parts(1) == 4
    assert retakes.refined(broken).refined(broken).excuses(broken)


def test_a_pushovers_step_jumps_if_its_parts_cancel_in_the_work():
    geometry = Geometry(Domain(shear_building([1.0, 1.0], [1.0, 1.0])))
    forces, expected = np.array([0.0, 1.0, 1.0]), np.array([0.0, 0.001, 0.002])
    jump = expected + np.array([0, -0.3, 0.3])
    assert forces @ jump == approx(forces @ expected)
    assert geometry.is_static_jump(jump, expected, 0.1, forces)
    assert not geometry.is_static_jump(3 * expected[[0, 2, 1]], expected, 0.1, forces)


def test_a_pushover_that_crawls_ends_with_its_reason(tmp_path, monkeypatch):
    job = pushover.Pushover(
        oscillator(1.0, 0.1, 0.05), Probe.of([[Term(1, 0)]]), np.array([0.0, 1.0]), 1.0, 50.0, 0.02
    )
    assert job.run(tmp_path).end is End.OPEN
    advance = pushover.PushoverStepper.advance
    monkeypatch.setattr(pushover.PushoverStepper, "advance", lambda push, wanted: advance(push, 1e-4 * wanted))
    monkeypatch.setattr(pushover, "CRAWL", 3)
    run = job.run(tmp_path)
    assert (run.status, run.end) == ("stopped", End.CRAWLED) and "crawled" in run.reason
    assert len(run.arrays["factor"]) < 300


@pytest.mark.slow
def test_quick_tha_is_near_tha_in_every_storey_and_calls_no_survivor_collapsed(run):
    model = replace(portal(), damping=rayleigh(0.02, periods=(0.8, 0.2)))
    study = run.compare(model, SHORT, scales=[2.75, 4.25, 4.5], methods="quick-tha", time_step=0.002)
    assert study.failures.empty and peaks(study, "quick-tha", "turn").max() < 0.1
    assert peaks(study, "quick-tha", "storey_drift_ratio") == approx(
        peaks(study, "tha", "storey_drift_ratio"), rel=0.1
    )


@pytest.mark.slow
def test_near_a_limit_quick_tha_gives_way_to_tha(run):
    drift = peaks(run.history(oscillator(0.5, 0.15), SHORT), "tha", "storey_drift_ratio")[0]
    for share, status in ((1.001, "ok"), (0.999, "collapsed")):
        study = run.compare(oscillator(0.5, 0.15, collapse_drift=share * drift), SHORT, methods="quick-tha")
        assert list(study.runs[study.runs.motion.notna()].status) == [status] * 2

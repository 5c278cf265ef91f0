"""Each stage of the fit of springs, on loops that an elastoplastic oscillator gives in closed form."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from orchestrator.driver.analysis import Analysis
from orchestrator.reduced import fit
from orchestrator.reduced.candidates import THRESHOLDS, dictionary
from orchestrator.reduced.cycles import Cycles
from orchestrator.reduced.kernels import BACK, FORWARD, PARAMETERS, Law
from orchestrator.reduced.springs import Springs
from orchestrator.reduced.weights import Fit, Problem, reweigh
from orchestrator.structure.fitting import Fitting

OMEGA, ALONG = np.array([2.0]), np.ones((1, 1))
TURNS = [0, 0.2, -0.2, 0.5, -0.5, 1, -1, 0]


def loops(yields_at, lost_share):
    """The cycles of a bilinear oscillator that loses this share of its stiffness."""
    q = np.interp(np.linspace(0, len(TURNS) - 1, 701), range(len(TURNS)), TURNS)
    slip = np.zeros_like(q)
    for step in range(1, len(q)):
        slip[step] = np.clip(slip[step - 1], q[step] - yields_at, q[step] + yields_at)
    forces = OMEGA**2 * (q - lost_share * slip)
    steps = len(q)
    return Cycles(q[:, None], forces[:, None], q[:, None], np.arange(steps) == 0, np.zeros(steps), np.ones(steps))


def selected(cycles):
    problem = Problem.of(cycles, OMEGA, np.zeros((1, 1)))
    pursuit = fit.Pursuit(problem, dictionary(ALONG, cycles, viscous=False))
    found = Fit.elastic(problem, pursuit.candidates)
    for _ in range(3):
        found = pursuit.select(found)
    return problem, found


def elastoplastic(problem, *thresholds):
    """The fit of an elastoplastic spring for each threshold."""
    parameters = np.zeros((len(thresholds), PARAMETERS))
    parameters[:, FORWARD] = parameters[:, BACK] = thresholds
    zeros = np.zeros(len(thresholds), int)
    springs = Springs(ALONG, zeros, zeros + Law.ELASTOPLASTIC, parameters, np.ones(len(thresholds)))
    return reweigh(problem, springs, Fit.elastic(problem, springs))


def missed(problem, found):
    return np.linalg.norm(found.missed) / np.linalg.norm(problem.lost)


def test_selection_finds_the_one_spring_that_is_in_the_dictionary():
    problem, found = selected(loops(THRESHOLDS[5], 0.9))
    main = found.springs.subset(np.array([found.springs.weight.argmax()]))
    assert main.law[0] == Law.ELASTOPLASTIC and main.parameters[0, FORWARD] == approx(THRESHOLDS[5])
    # The ridge gives its neighbours a part.
    assert found.springs.lost_stiffness[0, 0] == approx(0.9 * OMEGA[0] ** 2, rel=0.01)
    assert missed(problem, found) < 0.01


def test_selection_finds_nothing_in_elastic_loops():
    assert len(selected(loops(2.0, 0.9))[1].springs.law) == 0


def test_pruning_drops_a_spring_that_another_can_stand_for():
    problem = Problem.of(loops(0.1, 0.9), OMEGA, np.zeros((1, 1)))
    twins = elastoplastic(problem, 0.12, 0.1201)
    pruned = fit.prune(problem, twins, least_help=0.001)
    assert (len(twins.springs.law), len(pruned.springs.law)) == (2, 1)
    assert pruned.springs.weight.sum() == approx(twins.springs.weight.sum(), rel=1e-3)


def test_refinement_moves_a_threshold_to_a_yield_point_between_the_dictionarys():
    yields_at = np.sqrt(THRESHOLDS[5] * THRESHOLDS[6])
    problem = Problem.of(loops(yields_at, 0.9), OMEGA, np.zeros((1, 1)))
    fine = coarse = elastoplastic(problem, THRESHOLDS[5])
    for step in (1, 0.5, 0.2):
        fine = fit.refine(problem, fine, step)
    assert fine.springs.parameters[0, [FORWARD, BACK]] == approx([yields_at] * 2, rel=0.02)
    assert missed(problem, fine) < missed(problem, coarse) / 5


@pytest.mark.parametrize("rounds", [30, 0])
def test_stabilisation_lets_springs_take_only_the_stiffness_that_is_allowed(rounds, monkeypatch):
    """The loops fall at 0.2 of the elastic stiffness, of which the weight accounts for 0.05."""
    monkeypatch.setattr(fit, "MOST_STABILISATIONS", rounds)
    problem = Problem.of(loops(0.1, 1.2), OMEGA, geometric=np.array([[0.05 * OMEGA[0] ** 2]]))
    free = elastoplastic(problem, 0.1)
    held = fit.stabilise(problem, free)
    assert not free.stable and free.springs.weight / OMEGA**2 == approx([1.2], rel=1e-3)
    assert held.stable and held.springs.weight / OMEGA**2 == approx([1.05], rel=1e-3)


def test_the_damping_that_yielding_takes_away_is_measured():
    static = loops(0.1, 0.9)
    timed = static._replace(dt=np.full(len(static.q), 0.01))
    lost = OMEGA**2 * static.q - static.forces
    cycles = timed._replace(forces=static.forces - 0.02 * np.gradient(lost, 0.01, axis=0))
    problem = Problem.of(cycles, OMEGA, np.zeros((1, 1)), most_beta=0.1)
    assert elastoplastic(problem, 0.1).beta == approx(0.02, rel=0.02)


def test_a_fit_has_a_revision_of_its_own(monkeypatch):
    job = Fitting(
        cycles=loops(0.1, 0.9), omega=OMEGA, candidates=ALONG, geometric=0 * ALONG, elastic=ALONG, is_force=np.zeros(1, bool)
    )  # fmt: skip
    key = job.key()
    assert Fitting.revision == fit.REVISION
    monkeypatch.setattr(Analysis, "revision", Analysis.revision + 1)
    assert job.key() == key != replace(job, cycles=loops(0.2, 0.9)).key()
    monkeypatch.setattr(Fitting, "revision", fit.REVISION + 1)
    assert job.key() != key

"""Each stage of the fit of springs, on loops that an elastoplastic oscillator gives in closed form."""

from dataclasses import replace

import numpy as np
from pytest import approx

from orchestrator.driver.analysis import Analysis
from orchestrator.reduced import fit
from orchestrator.reduced.cycles import Cycles
from orchestrator.reduced.kernels import Law
from orchestrator.reduced.springs import Springs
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
    return Cycles(q[:, None], forces[:, None], q[:, None], np.arange(len(q)) == 0, np.ones(len(q)))


def selected(cycles):
    problem = fit.Problem.of(cycles, OMEGA, np.zeros((1, 1)))
    return problem, fit.select_springs(problem, fit.dictionary(ALONG, cycles))


def missed(problem, found):
    return np.linalg.norm(found.missed) / np.linalg.norm(problem.lost)


def test_selection_finds_the_one_spring_that_is_in_the_dictionary():
    problem, found = selected(loops(fit.THRESHOLDS[8], 0.9))
    main = found.springs.subset(np.array([found.springs.weight.argmax()]))
    assert (main.law[0], main.fall[0]) == (Law.ELASTOPLASTIC, 0)
    assert main.threshold[0] == approx(fit.THRESHOLDS[8])
    assert found.springs.weight.sum() == approx(
        0.9 * OMEGA[0] ** 2, rel=0.01
    )  # the ridge gives its neighbours a part
    assert missed(problem, found) < 0.01


def test_selection_finds_nothing_in_elastic_loops():
    assert len(selected(loops(2.0, 0.9))[1].springs.law) == 0


def test_refinement_moves_a_threshold_to_a_yield_point_between_the_dictionarys():
    yields_at = np.sqrt(fit.THRESHOLDS[9] * fit.THRESHOLDS[10])
    problem = fit.Problem.of(loops(yields_at, 0.9), OMEGA, np.zeros((1, 1)))
    one = np.ones(1)
    spring = Springs(ALONG, np.zeros(1, int), np.array([Law.ELASTOPLASTIC]), 0 * one, fit.THRESHOLDS[9] * one, one)
    coarse = fit.reweigh(problem, spring, cuts=np.zeros((0, 1)))
    fine = fit.refine_thresholds(problem, coarse)
    assert fine.springs.threshold == approx([yields_at], rel=0.02)
    assert missed(problem, fine) < missed(problem, coarse) / 5


def test_stabilisation_lets_springs_take_only_the_stiffness_that_is_allowed():
    """The loops fall at 0.2 of the elastic stiffness, of which the weight accounts for 0.05."""
    problem = fit.Problem.of(loops(0.1, 1.2), OMEGA, geometric=np.array([[0.05 * OMEGA[0] ** 2]]))
    one = np.ones(1)
    spring = Springs(ALONG, np.zeros(1, int), np.array([Law.ELASTOPLASTIC]), 0 * one, 0.1 * one, one)
    free = fit.reweigh(problem, spring, cuts=np.zeros((0, 1)))
    held = fit.stabilise(problem, free)
    assert not free.stable and free.springs.weight / OMEGA**2 == approx([1.2], rel=1e-3)
    assert held.stable and held.springs.weight / OMEGA**2 == approx([1.05], rel=1e-3)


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

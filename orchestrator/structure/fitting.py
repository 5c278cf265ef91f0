"""Fitting a reduced model to a structure's cyclic pushovers."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ground_motions.units import Array

from ..driver.analysis import Analysis, Run
from ..post.capacity import PushoverResult
from ..post.modes import Mode
from ..reduced import fit
from ..reduced.cycles import Cycles
from ..reduced.directions import choose_directions
from ..reduced.gains import fit_gains
from ..reduced.model import ReducedModel, safe_beta
from ..reduced.springs import Springs
from .basis import Basis, needed_modes
from .cyclic_loading import UNSHAKEN, CyclicLoading
from .structure import Structure

# These were calibrated on the benchmark buildings.
GEOMETRIC_MARGIN = 1.3  # on the weight's stiffness, whose sum over the members' chords misses their own bending
ELASTIC_SLIP = 0.1  # of a storey's largest drift in the cycles: one that slipped by less stayed elastic
RUNAWAY = 3  # times the largest |q| in the cycles


@dataclass(frozen=True, eq=False, kw_only=True)
class Fitting(Analysis):
    """The arithmetic of a fit, which is an analysis so that the store keeps it.

    The run has the arrays of `Springs`, the responses' `gains`, and the `residual`.
    """

    cycles: Cycles
    omega: Array
    candidates: Array
    geometric: Array
    elastic: Array
    is_force: Array

    revision = fit.REVISION

    def run(self, folder: Path) -> Run:
        directions = choose_directions(self.candidates, self.omega, self.cycles)
        springs, residual = fit.fit_springs(directions, self.omega, self.cycles, self.geometric)
        gains = fit_gains(springs, self.omega, self.cycles, self.elastic, self.is_force)
        return Run(arrays=springs._asdict() | {"gains": gains, "residual": np.array(residual)})


class Fitted(NamedTuple):
    """A reduced `model` in its `basis`, with the `cycles` that it was fitted to.

    Attributes:
        gains: what the springs' slips, and then their sizes, add to the responses.
        residual: the share of the cycles' forces that the model misses.
        elastic_storeys: a row for each drift that stayed elastic in the cycles, which turns q into that drift over
            its largest there. Such a storey may yet yield just beyond them.
    """

    model: ReducedModel
    basis: Basis
    cycles: Cycles
    gains: Array
    residual: float
    elastic_storeys: Array


def fit_reduced_model(structure: Structure, loadings: Sequence[CyclicLoading], alone: Mode | None) -> Fitted:
    """The reduced model that follows the `loadings` best: of the whole structure, or of one mode `alone`."""
    pushes = [push for loading in loadings for push in loading.pushes]
    basis = _basis(structure, pushes, alone)
    weights = [
        _step_weights(push, basis, loading.usual_reach(push)) for loading in loadings for push in loading.pushes
    ]
    cycles = Cycles(
        q=np.vstack([push.displacements for push in pushes]) @ basis.inertia.T,
        forces=np.vstack([np.outer(push.factor, basis.forces(push.pattern)) for push in pushes]),
        responses=np.vstack([push.responses for push in pushes]),
        starts=np.concatenate([np.arange(len(push.factor)) == 0 for push in pushes]),
        weights=np.concatenate(weights),
    )

    # A spring may act along a drift, along a member's force, or along a leading mode.
    leading = {mode.number: mode.period for loading in loadings for mode in loading.leading}
    drifts = basis.responses[:, [response.is_drift for response in structure.responses]].T
    job = Fitting(
        cycles=cycles,
        omega=basis.omega,
        candidates=np.vstack([drifts, basis.member_forces, np.eye(len(basis.modes))[: len(leading)]]),
        geometric=GEOMETRIC_MARGIN * basis.geometric,
        elastic=basis.responses,
        is_force=structure.responses.of_kind("force"),
    )
    arrays = structure.runner.run_here(job).arrays
    springs = Springs(*(arrays[name] for name in Springs._fields))
    model = ReducedModel(
        omega=basis.omega,
        damping=basis.damping,
        beta=safe_beta(basis.beta, basis.damping, springs),
        participation=basis.participation,
        springs=springs,
        shortest_period=min(leading.values()),
        runaway=np.full(len(basis.modes), RUNAWAY * np.abs(cycles.q).max()),
    )
    elastic_storeys = _elastic_storeys(drifts, cycles, basis.omega)
    return Fitted(model, basis, cycles, arrays["gains"], float(arrays["residual"]), elastic_storeys)


def _basis(structure: Structure, pushes: Sequence[PushoverResult], alone: Mode | None) -> Basis:
    if alone:
        return Basis.of(structure, [alone], np.array([[2 * alone.damping * alone.omega]]))
    # Only what reverses with the load counts: a fibre beam lengthens either way, and no spring here does that.
    swings = [push.displacements[push.work.argmax()] - push.displacements[push.work.argmin()] for push in pushes]
    return Basis.of(structure, *needed_modes(structure, np.array(swings)))


def _step_weights(push: PushoverResult, basis: Basis, usual_reach: float) -> Array:
    """The weight in the fit of each step of a cyclic pushover.

    It is one over the largest force so far, so that small loops count as much as large ones. Loops that go beyond the
    `usual_reach` count less: few records go there, and they wear a model out.
    """
    assert push.cycle is not None
    numbered = np.where(push.cycle, push.cycle, push.cycle.max() + 1)
    loop = np.minimum.accumulate(numbered[::-1])[::-1]  # steps on the way to a loop count with it
    factor = pd.Series(np.abs(push.factor)).groupby(loop).transform("max").cummax().to_numpy()
    force = np.linalg.norm(basis.forces(push.pattern) / basis.omega)  # at a load factor of 1
    reach = np.maximum.accumulate(np.abs(push.work)) / force**2
    beyond = np.maximum(pd.Series(reach).groupby(loop).transform("max").to_numpy() / usual_reach, 1)
    return 1 / (factor * force * beyond)


def _elastic_storeys(drifts: Array, cycles: Cycles, omega: Array) -> Array:
    """The rows of `drifts` that the cycles moved but did not yield, each over its largest value in them."""
    reached = np.abs(cycles.q @ drifts.T).max(axis=0)
    relative = drifts / np.maximum(reached, 1e-300)[:, None]
    slipped = np.abs((cycles.q - cycles.forces / omega**2) @ relative.T).max(axis=0)
    return relative[(slipped < ELASTIC_SLIP) & (reached > UNSHAKEN * reached.max(initial=0))]

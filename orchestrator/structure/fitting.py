"""Fitting a reduced model to tests of the full one."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, NamedTuple

import numpy as np

from ground_motions.units import Array
from models.damping import is_rate_dependent_friction

from ..driver.analysis import Analysis, Run
from ..reduced import fit
from ..reduced.cycles import Cycles
from ..reduced.directions import choose_directions
from ..reduced.gains import fit_gains
from ..reduced.model import ReducedModel, safe_beta
from ..reduced.springs import Springs
from ..reduced.weights import Problem
from .basis import Basis
from .structure import Structure

# These were calibrated on the benchmark buildings.
GEOMETRIC_MARGIN = 1.3  # on the weight's stiffness, whose sum over the members' chords misses their own bending
RUNAWAY = 3  # times the largest |q| in the tests
LEADING_MODES = 3  # whose own vibration is followed closely, by their share of the tests' strain energy


class Excursion(NamedTuple):
    """How far a record takes a reduced model, as a multiple of how far its tests went; and at what `time`, in s."""

    travel: float
    time: float


class Tests(ABC):
    """The runs of the full model that a reduced one is fitted to.

    Attributes:
        beyond: how many times as far as they did a record may go, and still have an estimate.
        called: what messages call them.
    """

    beyond: ClassVar[float]
    called: ClassVar[str]

    @property
    @abstractmethod
    def names(self) -> list[str]:
        """The motion of each test, which is empty for a pushover."""

    @property
    @abstractmethod
    def fell(self) -> bool:
        """Whether the structure lost its strength in any of them."""

    @property
    def ending(self) -> str:
        """Why they go no further, if anything stopped them."""
        return ""

    @property
    def grounds(self) -> dict[int, Array]:
        """üg, of shape (components, steps), for each test by its index in which the structure was shaken and stood."""
        return {}

    @abstractmethod
    def measure(self) -> tuple[Basis, Cycles]:
        """The modes that they need, and their steps in those modes."""

    @abstractmethod
    def extend(self, excursions: Sequence[Excursion]) -> bool:
        """Test further, if the records' `excursions` call for that. Return whether they did."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Fitting(Analysis):
    """The arithmetic of a fit, which is an analysis so that the store keeps it.

    The run has the arrays of `Springs`, the responses' `gains`, `beta` and the `residual`.
    """

    cycles: Cycles
    omega: Array
    candidates: Array
    geometric: Array
    elastic: Array
    is_force: Array
    most_beta: float = 0.0
    viscous: bool = False
    rough: bool = False

    revision = fit.REVISION

    def run(self, folder: Path) -> Run:
        problem = Problem.of(self.cycles, self.omega, self.geometric, self.most_beta)
        directions = choose_directions(self.candidates, self.omega, self.cycles)
        found = fit.fit_springs(problem, directions, self.viscous, self.rough)
        arrays = dict(
            gains=fit_gains(found.springs, self.omega, self.cycles, self.elastic, self.is_force),
            beta=np.array(found.beta),
            residual=np.array(np.linalg.norm(found.missed) / problem.size),
        )
        return Run(arrays=found.springs._asdict() | arrays)


class Fitted(NamedTuple):
    """A reduced `model` in its `basis`, with the `cycles` that it was fitted to.

    Attributes:
        gains: what the springs' slips, and then their sizes, add to the responses.
        residual: the share of the cycles' forces that the model misses.
    """

    model: ReducedModel
    basis: Basis
    cycles: Cycles
    gains: Array
    residual: float

    @property
    def forces(self) -> Array:
        """The model's modal forces along the `cycles`, of shape (steps, modes)."""
        model = self.model
        slips = model.springs.slips(self.cycles)
        return (
            self.cycles.q * model.omega**2
            - (slips + model.beta * self.cycles.rate(slips)).T @ model.springs.relief
        )


def fit_reduced_model(structure: Structure, tests: Tests, rough: bool = False) -> Fitted:
    """The reduced model that follows the `tests` best; or a `rough` one, which serves only to choose more of them."""
    basis, cycles = tests.measure()
    omega = basis.omega
    timed = bool(cycles.dt.any())
    # A spring may act along a drift, along a member's force, or along a mode.
    drifts = basis.responses[:, [response.is_drift for response in structure.responses]].T
    # A strain counts one way only. A face's opening is many times its compression, and would swamp that in the fit.
    one_way = np.where(structure.responses.of_kind("strain"), np.maximum(cycles.responses, 0), cycles.responses)
    job = Fitting(
        cycles=cycles._replace(responses=one_way),
        omega=omega,
        candidates=np.vstack([drifts, basis.member_forces, np.eye(len(omega))]),
        geometric=GEOMETRIC_MARGIN * basis.geometric,
        elastic=basis.responses,
        is_force=structure.responses.of_kind("force"),
        rough=rough,
        most_beta=float((np.diag(basis.damping) / omega**2).min()),
        viscous=timed
        and (structure.dynamics.viscous or any(map(is_rate_dependent_friction, structure.model.commands))),
    )
    arrays = structure.runner.run_here(job).arrays
    springs = Springs(*(arrays[name] for name in Springs._fields))
    # A pushover cannot show the damping that is lost, so there it comes from the model's commands.
    beta = float(arrays["beta"]) if timed else basis.beta
    leading = np.argsort(-np.abs(cycles.q * omega).max(axis=0), kind="stable")[:LEADING_MODES]
    model = ReducedModel(
        omega=omega,
        damping=basis.damping,
        beta=safe_beta(beta, basis.damping, springs),
        participation=basis.participation,
        springs=springs,
        shortest_period=2 * np.pi / omega[leading].max(),
        runaway=np.full(len(omega), RUNAWAY * np.abs(cycles.q).max()),
    )
    return Fitted(model, basis, cycles, arrays["gains"], float(arrays["residual"]))

"""A structure's reduced model: its fit to cyclic pushovers, and how far it can be trusted."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ground_motions.components import GroundMotion
from ground_motions.units import Array

from ..driver.analysis import Analysis, Run
from ..post.capacity import Collapse, NoEstimate
from ..post.modes import Mode
from ..reduced.fit import Cycles, Springs, choose_directions, fit_responses, fit_springs
from ..reduced.model import Motion, ReducedModel, safe_beta
from .basis import Basis, needed_modes
from .protocol import STILL, Protocol, on_ladder, protocols

if TYPE_CHECKING:
    from .structure import Structure

DOUBTFUL, POOR = 0.05, 0.10  # residuals
BEYOND = 1.3  # how far past the cycles a record may go
EXTENSIONS = 3


@dataclass(frozen=True, eq=False)
class Fitting(Analysis):
    """It is an analysis so that the store keeps it."""

    cycles: Cycles
    omega: Array
    candidates: Array
    geometric: Array
    elastic: Array
    forces: Array

    def run(self, folder: Path) -> Run:
        directions = choose_directions(self.candidates, self.omega, self.cycles)
        springs, residual = fit_springs(directions, self.omega, self.cycles, self.geometric)
        gains = fit_responses(springs, self.omega, self.cycles, self.elastic, self.forces)
        return Run(arrays=springs._asdict() | {"gains": gains, "residual": np.array(residual)})


class Reduction:
    """Fitted for `records`, at the largest scale of a study and in the model's units. It has one mode if `alone`."""

    def __init__(self, structure: Structure, records: Sequence[GroundMotion], alone: Mode | None = None) -> None:
        self.structure, self.alone = structure, alone
        self.protocols = protocols(structure, records, alone)
        for extension in range(EXTENSIONS + 1):
            self._push()
            self._fit()
            if self.residual > POOR or extension == EXTENSIONS or not self._extend(records):
                break

    @property
    def doubtful(self) -> bool:
        return self.residual > DOUBTFUL

    def shaken(self, record: GroundMotion) -> Motion:
        """Its motion under a scaled record; or else why there is no estimate."""
        if self.residual > POOR:
            raise NoEstimate(
                f"The fit misses {self.residual:.0%} of the cyclic pushovers' forces, so it cannot be trusted."
            )
        motion = self._shaken(record)
        shares = {one: self._lead(motion, one) / one.reached for one in self.protocols}
        if (share := max(self._untried(motion), *shares.values())) <= BEYOND:
            return motion
        if any(shares[one] > BEYOND and (one.spent if motion.whole else one.weakened) for one in shares):
            raise Collapse("The reduced model lost its strength, and fell.")
        went = "ran away beyond" if share == math.inf else f"went {share:.2g} times as far as"
        ends = max(shares, key=shares.__getitem__).singles[0].end
        raise NoEstimate(f"The reduced model {went} the cycles that it was fitted to. {ends}".strip())

    def responses(self, motion: Motion) -> Array:
        """A row a time, measured from the gravity state."""
        slid = np.hstack([motion.slips, np.abs(motion.slips)]) @ self.gains.astype(np.float32)
        responses = motion.q @ self.basis.responses + slid + motion.ground @ self.basis.left_out
        if (absolute := self.structure.kinds == "acceleration").any():
            relative = motion.accelerations @ self.basis.responses[:, absolute]
            responses[:, absolute] = relative + motion.ground @ self.structure.rigid[:, absolute]
        return responses

    def weights(self, mode: Mode) -> Array:
        """What turns q into that mode's Dₙ."""
        return mode.coordinate(np.array([one.shape for one in self.basis.modes]))

    def restoring(self, motion: Motion) -> Array:
        """The modal forces Ωq − Σwap."""
        return motion.q * self.model.omega**2 - motion.slips @ self.model.springs.relief

    def tables(self) -> dict[str, pd.DataFrame]:
        """`loops` has each pattern's measured and fitted A against its D, and `reductions` the fit in figures."""
        springs, cycles = self.model.springs, self.cycles
        fitted = cycles.q * self.model.omega**2 - springs.slips(cycles).T @ springs.relief
        parts = []
        for push, forces in zip(self.pushes, np.split(fitted, np.flatnonzero(cycles.starts)[1:]), strict=True):
            load = self.basis.forces(push.pattern)
            d, along = push.displacements @ push.pattern.forces / push.pattern.mass, load / self.model.omega**2
            columns = dict(
                displacement=d, acceleration=push.factor, fitted_acceleration=forces @ along / (load @ along)
            )
            parts.append(pd.DataFrame(dict(pattern=push.label, step=np.arange(len(d)), **columns)))
        about = dict(
            modes=len(self.basis.modes), springs=len(springs.weight), pushovers=len(parts), residual=self.residual
        )
        return {"loops": pd.concat(parts), "reductions": pd.DataFrame([about])}

    def _push(self) -> None:
        for protocol in self.protocols:
            protocol.push_singles()
        for number, protocol in enumerate(self.protocols, 1):
            protocol.push_mixed(self.protocols[number:])
        self.pushes = [push for protocol in self.protocols for push in protocol.pushes]

    def _extend(self, records: Sequence[GroundMotion]) -> bool:
        """Whether any record goes so far beyond the cycles that they have been lengthened."""
        going = [protocol for protocol in self.protocols if not protocol.singles[0].end]
        if not going:
            return False
        reached = [[self._untried(m), *(self._lead(m, one) for one in going)] for m in map(self._shaken, records)]
        untried, *furthest = np.max(reached, axis=0)
        short = [(one, far) for one, far in zip(going, furthest, strict=True) if far > BEYOND * one.reach[0]]
        for protocol, far in short:
            protocol.reach[0] = on_ladder(min(far, 2 * protocol.reach[0]))
        for protocol in going if not short and untried > 1.05 else ():
            protocol.mixing *= float(on_ladder(min(1.1 * untried, 2)))
        return bool(short) or untried > 1.05

    def _fit(self) -> None:
        structure, pushes = self.structure, self.pushes
        moves = np.vstack([push.displacements for push in pushes])
        self.basis = basis = Basis.of(structure, *self._modes())
        omega, weights = basis.omega, []
        leading = {mode.number: mode.period for protocol in self.protocols for mode in protocol.leading}
        for push, usual in [(push, one.usual_factor(push)) for one in self.protocols for push in one.pushes]:
            assert push.cycle is not None
            # Steps on the way to a loop count with it.
            loop = np.minimum.accumulate(np.where(push.cycle, push.cycle, push.cycle.max() + 1)[::-1])[::-1]
            size = pd.Series(np.abs(push.factor)).groupby(loop).transform("max").cummax().to_numpy()
            force = np.linalg.norm(basis.forces(push.pattern) / omega)
            # Cycles beyond the usual demand count less: few records go there, and they wear a model out.
            elastic = np.maximum.accumulate(np.abs(push.displacements @ push.pattern.forces)) / force**2
            beyond = np.maximum(pd.Series(elastic).groupby(loop).transform("max").to_numpy() / usual, 1)
            weights.append(1 / (size * force * beyond))
        self.cycles = Cycles(
            moves @ basis.inertia.T,
            np.vstack([np.outer(push.factor, basis.forces(push.pattern)) for push in pushes]),
            np.vstack([push.responses for push in pushes]),
            np.concatenate([np.arange(len(push.factor)) == 0 for push in pushes]),
            np.concatenate(weights),
        )
        deformations = basis.responses[
            :, structure.labels.quantity.str.contains("drift") & (structure.kinds != "residual")
        ].T
        # A storey that stayed elastic in the cycles may yet yield just beyond them.
        reached = np.abs(self.cycles.q @ deformations.T).max(axis=0)
        unit = deformations / np.maximum(reached, 1e-300)[:, None]
        slipped = np.abs((self.cycles.q - self.cycles.forces / omega**2) @ unit.T).max(axis=0)
        self.elastic_storeys = unit[(slipped < 0.1) & (reached > STILL * reached.max(initial=0))]
        candidates = np.vstack([deformations, basis.members, np.eye(len(omega))[: len(leading)]])
        job = Fitting(
            self.cycles, omega, candidates, 1.3 * basis.geometric, basis.responses, structure.kinds == "force"
        )
        found = structure.runner.keep(job).arrays
        self.gains, self.residual = found["gains"], float(found["residual"])
        springs = Springs(*(found[name] for name in Springs._fields))
        self.model = ReducedModel(
            omega, basis.damping, safe_beta(basis.beta, basis.damping, springs), basis.participation,
            springs, min(leading.values()),
            np.full(len(omega), 3 * np.abs(self.cycles.q).max()),
        )  # fmt: skip

    def _modes(self) -> tuple[list[Mode], Array]:
        if self.alone:
            return [self.alone], np.array([[2 * self.alone.damping * self.alone.omega]])
        # Only what reverses with the load counts: a fibre beam lengthens either way, and no spring here does that.
        works = [(push.displacements, push.displacements @ push.pattern.forces) for push in self.pushes]
        return needed_modes(self.structure, np.array([u[work.argmax()] - u[work.argmin()] for u, work in works]))

    def _shaken(self, record: GroundMotion) -> Motion:
        return self.model.shaken(self.structure.ground(record), record.dt)

    def _lead(self, motion: Motion, protocol: Protocol) -> float:
        """The peak D of its first mode."""
        return float(np.abs(motion.q @ self.weights(protocol.first)).max()) if motion.whole else math.inf

    def _untried(self, motion: Motion) -> float:
        """The most that a storey drifts, over its drift in the cycles, of those that they did not yield."""
        return float(np.abs(motion.q @ self.elastic_storeys.T).max(initial=0)) if motion.whole else 0.0

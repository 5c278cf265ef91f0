"""A structure's reduced model: the cyclic pushovers that it is fitted to, and how far they must reach."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ground_motions import Record
from ground_motions.units import Array

from ..driver.analysis import Analysis, Run
from ..post.capacity import Collapse, NoEstimate, Pattern, Push
from ..post.modes import Mode
from ..reduced.fit import Cycles, Springs, choose_directions, fit_responses, fit_springs
from ..reduced.model import Motion, ReducedModel, safe_beta
from .basis import Basis, needed_modes

if TYPE_CHECKING:
    from .structure import Structure

# Each pushover's amplitudes, as shares of its largest. An earthquake has few large cycles, and more would wear out a
# model that deteriorates.
ALONE, TOGETHER = 2.0 ** np.arange(-6, 1), 3.0 ** np.arange(-3, 1)
STEPS = 40  # in a cycle
LEADING, PARTNER = 3, 0.7  # the modes that are pushed; the share of a higher one that joins the first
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

    def __init__(self, structure: Structure, records: Sequence[Record], alone: Mode | None = None) -> None:
        self.structure, self.alone = structure, alone
        modes = [alone] if alone else structure.modes
        sd = {m.number: np.array([float(r.sd(m.period, m.damping)) for r in records]) for m in modes}
        energy = {mode: mode.participation * mode.omega * sd[mode.number].mean() for mode in modes}
        self.leading = sorted(modes, key=energy.__getitem__, reverse=True)[:LEADING]
        peaks = np.array([sd[mode.number] for mode in self.leading])  # Dₙ, a column a record
        # Yielding usually lowers the largest peaks, and the cycles are extended where it does not.
        self.reach = _on_ladder(np.quantile(peaks, 0.9, axis=1))
        self.usual = np.median(peaks, axis=1)
        self.mixing = 1.0  # the reach of the mixed patterns, over the first mode's
        for extension in range(EXTENSIONS + 1):
            self._push()
            self._fit()
            if self.pushes[0].end or self.residual > POOR or extension == EXTENSIONS:
                break
            motions = (self._shaken(record) for record in records)
            furthest, untried = np.max([(self._lead(motion), self._untried(motion)) for motion in motions], axis=0)
            if furthest > BEYOND * self.reach[0]:
                self.reach[0] = _on_ladder(min(furthest, 2 * self.reach[0]))
            elif untried > 1.05:
                self.mixing *= float(_on_ladder(min(1.1 * untried, 2)))
            else:
                break

    @property
    def doubtful(self) -> bool:
        return self.residual > DOUBTFUL

    def shaken(self, record: Record) -> Motion:
        """Its motion under a scaled record; or else why there is no estimate."""
        if self.residual > POOR:
            raise NoEstimate(
                f"The fit misses {self.residual:.0%} of the cyclic pushovers' forces, so it cannot be trusted."
            )
        motion, first = self._shaken(record), self.pushes[0]
        reached = np.abs(self.leading[0].coordinate(first.displacements)).max()
        if (share := max(self._lead(motion) / reached, self._untried(motion))) <= BEYOND:
            return motion
        if not motion.whole and ("strength" in first.end or self._weakened):
            raise Collapse("The reduced model lost its strength, and fell.")
        went = "ran away beyond" if share == math.inf else f"went {share:.2g} times as far as"
        raise NoEstimate(f"The reduced model {went} the cycles that it was fitted to. {first.end}".strip())

    def responses(self, motion: Motion) -> Array:
        """A row a time, measured from the gravity state."""
        slid = np.hstack([motion.slips, np.abs(motion.slips)]) @ self.gains.astype(np.float32)
        return motion.q @ self.basis.responses + slid + motion.ground * self.basis.left_out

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
            parts.append(pd.DataFrame(dict(pattern=push.pattern.name, step=np.arange(len(d)), **columns)))
        about = dict(
            modes=len(self.basis.modes), springs=len(springs.weight), pushovers=len(parts), residual=self.residual
        )
        return {"loops": pd.concat(parts), "reductions": pd.DataFrame([about])}

    def _push(self) -> None:
        """Each leading mode alone; then the first with the others, each at the force that its usual D calls for."""
        cycles = self.structure.pushovers.cycles
        reaches = [
            reach * mode.omega**2 for mode, reach in zip(self.leading, self.reach, strict=True)
        ]  # as load factors
        singles = [(m.pattern, (reaches[k] * ALONE[2 * (k > 0) :]).tolist()) for k, m in enumerate(self.leading)]
        self.pushes = [push for push, _ in cycles(singles, STEPS)]
        first, mixed = self.leading[0], list[tuple[Pattern, list[float]]]()
        strengths = [
            _strength(push, m, d) for push, m, d in zip(self.pushes, self.leading, self.usual, strict=True)
        ]
        for signs in product((PARTNER, 0.0, -PARTNER), repeat=len(self.leading) - 1):
            if any(signs):
                shares = np.array([1.0, *signs]) * strengths / strengths[0]
                shape, forces = (
                    shares @ [getattr(m.pattern, part) for m in self.leading] for part in ("shape", "forces")
                )
                others = zip(signs, self.leading[1:], strict=True)
                name = f"{first.number}" + "".join(
                    f" {'+−'[sign < 0]} {mode.number}" for sign, mode in others if sign
                )
                mixed.append(
                    (
                        Pattern(name, shape, forces, first.period, first.damping),
                        (0.8 ** (1 + len(mixed) % 4) * self.mixing * reaches[0] * TOGETHER).tolist(),
                    )
                )
        self.pushes += [push for push, _ in cycles(mixed, STEPS)]
        if len(self.pushes[0].factor) < STEPS:
            raise NoEstimate(f"The cyclic pushover of mode {first.number} failed. {self.pushes[0].end}")
        self.pushes = [push for push in self.pushes if len(push.factor) > 2]

    def _fit(self) -> None:
        structure, pushes = self.structure, self.pushes
        moves = np.vstack([push.displacements for push in pushes])
        self.basis = basis = Basis.of(structure, *self._modes())
        omega, weights = basis.omega, []
        for push in pushes:
            assert push.cycle is not None
            # Steps on the way to a loop count with it.
            loop = np.minimum.accumulate(np.where(push.cycle, push.cycle, push.cycle.max() + 1)[::-1])[::-1]
            size = pd.Series(np.abs(push.factor)).groupby(loop).transform("max").cummax().to_numpy()
            force = np.linalg.norm(basis.forces(push.pattern) / omega)
            # Cycles beyond the usual demand count less: few records go there, and they wear a model out.
            elastic = np.maximum.accumulate(np.abs(push.displacements @ push.pattern.forces)) / force**2
            higher = any(push.pattern.name == mode.number for mode in self.leading[1:])
            usual = math.inf if higher else self.usual[0] * self.leading[0].omega ** 2
            beyond = np.maximum(pd.Series(elastic).groupby(loop).transform("max").to_numpy() / usual, 1)
            weights.append(1 / (size * force * beyond))
        self.cycles = Cycles(
            moves @ basis.inertia.T,
            np.vstack([np.outer(push.factor, basis.forces(push.pattern)) for push in pushes]),
            np.vstack([push.responses for push in pushes]),
            np.concatenate([np.arange(len(push.factor)) == 0 for push in pushes]),
            np.concatenate(weights),
        )
        deformations = basis.responses[:, structure.labels.quantity.str.contains("drift")].T
        # A storey that stayed elastic in the cycles may yet yield just beyond them.
        unit = deformations / np.maximum(np.abs(self.cycles.q @ deformations.T).max(axis=0), 1e-300)[:, None]
        slipped = np.abs((self.cycles.q - self.cycles.forces / omega**2) @ unit.T).max(axis=0)
        self.elastic_storeys = unit[slipped < 0.1]
        candidates = np.vstack([deformations, basis.members, np.eye(len(omega))[: len(self.leading)]])
        job = Fitting(
            self.cycles, omega, candidates, 1.3 * basis.geometric, basis.responses, structure.kinds == "force"
        )
        found = structure.runner.keep(job).arrays
        self.gains, self.residual = found["gains"], float(found["residual"])
        springs = Springs(*(found[name] for name in Springs._fields))
        self.model = ReducedModel(
            omega, basis.damping, safe_beta(basis.beta, basis.damping, springs), np.array([[mode.participation for mode in basis.modes]]),
            springs, min(mode.period for mode in self.leading),
            np.full(len(omega), 3 * np.abs(self.cycles.q).max()),
        )  # fmt: skip

    def _modes(self) -> tuple[list[Mode], Array]:
        if self.alone:
            return [self.alone], np.array([[2 * self.alone.damping * self.alone.omega]])
        # Only what reverses with the load counts: a fibre beam lengthens either way, and no spring here does that.
        works = [(push.displacements, push.displacements @ push.pattern.forces) for push in self.pushes]
        return needed_modes(self.structure, np.array([u[work.argmax()] - u[work.argmin()] for u, work in works]))

    def _shaken(self, record: Record) -> Motion:
        return self.model.shaken(record.acceleration[None], record.dt)

    def _lead(self, motion: Motion) -> float:
        """The peak D of the first of the leading modes."""
        column = [mode.number for mode in self.basis.modes].index(self.leading[0].number)
        return (
            float(np.abs(motion.q[:, column]).max() / self.leading[0].participation) if motion.whole else math.inf
        )

    def _untried(self, motion: Motion) -> float:
        """The most that a storey drifts, over its drift in the cycles, of those that they did not yield."""
        return float(np.abs(motion.q @ self.elastic_storeys.T).max(initial=0)) if motion.whole else 0.0

    @property
    def _weakened(self) -> bool:
        """Whether the first cyclic pushover had lost a fifth of its strength."""
        first = self.pushes[0]
        return bool(first.factor[(first.displacements @ first.pattern.forces).argmax()] < 0.8 * first.factor.max())


def _on_ladder(sizes: ArrayLike) -> Array:
    """Up to a power of ⁴√2, so that studies that differ a little find the same cycles in a store."""
    return 2 ** (np.ceil(4 * np.log2(np.maximum(sizes, 1e-12))) / 4)


def _strength(push: Push, mode: Mode, displacement: float) -> float:
    """The most A that a mode's cycles gave up to this D, rounded for the same reason."""
    reached = np.maximum.accumulate(mode.coordinate(push.displacements))
    return float(_on_ladder(np.interp(displacement, reached, np.maximum.accumulate(push.factor))))

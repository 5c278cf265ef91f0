"""Nonlinear time-history analysis, by Newmark's average acceleration."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ground_motions.units import Array
from models import Model
from models.commands import Command

from .analysis import Analysis, Run
from .domain import LARGE, NEWMARK, Domain, Strategy
from .modes import Mass, lowest_modes
from .recorders import Probe, Recorders

VALUES_A_BATCH = 500_000  # recorders are read and emptied this often, so a long record needs no more memory


@dataclass(frozen=True, eq=False)
class Transient(Analysis):
    """Mü + Cu̇ + f(u) = −`forces`·`scale`·üg(t) (Chopra and Goel 2002, Eqs. 22 and 26), from the gravity state.

    `forces` is Mι for a ground motion, or sₙ for one mode's share of it. Each of the record's steps `dt` is taken in
    `substeps`. `modal_damping` holds a ratio for each mode from the first. The run has collapsed once the first of
    the `modal` coordinates passes `runaway`; or once a pair in `springs`, the columns of a force and of the
    deformation that it resists (−1 for that coordinate), goes further unresisted than it ever did under load.
    """

    model: Model
    probe: Probe
    modal: Probe
    forces: Array
    ground: Array
    dt: float
    scale: float
    substeps: int
    damping: tuple[Command, ...]
    modal_damping: tuple[float, ...]
    runaway: float
    springs: Array
    histories: bool

    def run(self, folder: Path) -> Run:
        domain = self._domain()
        probes = {"responses": (self.probe, "disp"), "disp": (self.modal, "disp")}
        if self.histories:
            probes |= {motion: (self.modal, motion) for motion in ("vel", "accel")}
        recorders = {name: Recorders(domain, p, folder / name, motion) for name, (p, motion) in probes.items()}
        stepper = _Stepper(domain, self.dt / self.substeps, 1e-6 * self._largest_load())
        steps = (len(self.ground) - 1) * self.substeps
        batch = int(np.clip(VALUES_A_BATCH // recorders["responses"].width, 10, 1000))

        def record(count: int) -> tuple[bool, dict[str, Array]]:
            before = stepper.done
            for recorder in recorders.values():
                recorder.start()
            if not count:
                domain.record()
            converged = not count or stepper.advance(count)
            read = {name: r.read(max(stepper.done - before, not count)) for name, r in recorders.items()}
            return converged, {name: values[stepper.on_grid(time)] for name, (time, values) in read.items()}

        batches = [start := record(0)[1]]
        high = low = gravity = start["responses"][0]
        reached, grip = np.zeros(2), _Grip(self.springs)  # how far that coordinate has gone, each way
        while stepper.done < steps:
            converged, values = record(min(batch, steps - stepper.done))
            coordinate = values["disp"][:, 0] - start["disp"][0, 0]
            reached = np.fmax(reached, [coordinate.max(initial=0), -coordinate.min(initial=0)])
            when = f"{stepper.done * stepper.dt:.3f} s of {steps * stepper.dt:.3f}"
            arrays = {"reached": reached}
            if reached.max() > self.runaway:
                return Run("collapsed", arrays, stepper.retries, f"The displacements had run away by {when}.")
            if not converged or not np.isfinite(values["responses"]).all():
                return Run("failed", arrays, stepper.retries, f"It did not converge at {when}.")
            grip.update(np.column_stack([values["responses"] - gravity, coordinate]))
            high = np.maximum(high, values["responses"].max(0))
            low = np.minimum(low, values["responses"].min(0))
            if self.histories:
                batches.append(values)
        if grip.lost:
            return Run("collapsed", arrays, stepper.retries, "It broke, and moved on with no resistance.")
        arrays |= {"gravity": gravity, "high": high, "low": low}
        if self.histories:
            arrays |= {name: np.vstack([values[name] for values in batches]) for name in probes}
        return Run("ok", arrays, stepper.retries)

    def _domain(self) -> Domain:
        domain = Domain(self.model)
        if self.modal_damping:
            lowest_modes(domain, Mass(domain, domain.mesh()), len(self.modal_damping), self.modal_damping)
            domain.modally_damped = True
        for name, *arguments in self.damping:
            getattr(domain.ops, name)(*arguments)
        domain.load(
            -self.scale * self.forces, "Path", "-dt", self.dt, "-values", *self.ground.tolist(), "-useLast"
        )
        return domain

    def _largest_load(self) -> float:
        return float(self.scale * np.linalg.norm(self.forces) * np.abs(self.ground).max())


class _Grip:
    """Tells a structure that has broken, as by fatigue, from one that is only slack between its earlier extremes."""

    def __init__(self, springs: Array) -> None:
        self.springs = springs
        self.strongest = self.held = self.furthest = np.zeros(len(springs))

    def update(self, values: Array) -> None:
        force, deformation = np.abs(values[:, self.springs.T]).transpose(1, 0, 2)
        self.strongest = np.maximum(self.strongest, force.max(axis=0))
        self.held = np.maximum(self.held, (deformation * (force > 1e-4 * self.strongest)).max(axis=0))
        self.furthest = np.maximum(self.furthest, deformation.max(axis=0))

    @property
    def lost(self) -> bool:
        loaded = self.strongest > 1e-3 * self.strongest.max(
            initial=0
        )  # a massless storey's shear is only rounding
        return bool((loaded & (self.furthest > 1.05 * self.held)).any())


class _Stepper:
    """Takes steps quickly, and climbs the ladder for each one that does not converge."""

    def __init__(self, domain: Domain, dt: float, unbalance: float) -> None:
        self.domain, self.dt, self.unbalance = domain, dt, unbalance
        self.done = self.retries = 0
        self._be_quick()

    def _be_quick(self) -> None:
        # Factorising is what a large model pays for, and mass keeps an old matrix good enough to iterate on.
        # Modal damping is not in the matrix, so it takes several iterations a step in any case.
        reuse = self.domain.equations > LARGE or self.domain.modally_damped
        strategy = Strategy(1, ("ModifiedNewton", "-factoronce"), 100) if reuse else Strategy(1, ("Newton",), 30)
        # Rounding in very stiff members can keep the residual above any tolerance; then test displacements.
        hopeless = self.domain.penalised or self.retries > 10 + self.done / 10
        self.domain.prepare("Transient", NEWMARK, strategy, 0.0 if hopeless else self.unbalance)

    def advance(self, count: int) -> bool:
        ops, end = self.domain.ops, self.done + count
        while not self.domain.analyze(end - self.done, self.dt):
            self.done = round(ops.getTime() / self.dt)
            self.retries += 1
            if not self.domain.climb("Transient", (self.done + 1) * self.dt):
                return False
            self.done += 1
            self._be_quick()
            if self.done == end:
                break
        self.done = end
        return True

    def on_grid(self, time: Array) -> Array:
        """Which rows are whole steps, and not the parts of a retried one."""
        steps = time / self.dt
        return np.abs(steps - steps.round()) < 1e-4

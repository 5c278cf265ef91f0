"""Nonlinear time-history analysis, by Newmark's average acceleration."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ground_motions.units import Array
from models import Model
from models.commands import Command

from .analysis import Analysis, Run
from .collapse import Watch
from .domain import Domain
from .modes import Mass, lowest_modes
from .recorders import Probe, Recorders
from .standing import standing
from .stepper import Stepper

VALUES_A_BATCH = 500_000  # recorders are read and emptied this often, so a long record needs no more memory
RESIDUAL = 1e-3  # of the largest earthquake force; what one step leaves out of balance, the next takes up


@dataclass(frozen=True, eq=False)
class Transient(Analysis):
    """Mü + Cu̇ + f(u) = −`forces`·`scale`·üg(t) (Chopra and Goel 2002, Eqs. 22 and 26), from the gravity state.

    `forces` is Mι for a ground motion, or sₙ for one mode's share of it. Each of the record's steps `dt` is taken in
    `substeps`. `modal_damping` holds a ratio for each mode from the first. The run ends as a collapse once a
    response passes its entry in `limits`, or as `Watch` finds with `springs`, `runaway` and the first `modal` sum.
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
    limits: Array | float = np.inf
    stands = True

    @property
    def cost(self) -> float:
        return len(self.ground) * self.substeps * (1 + 1e-3 * np.log1p(self.scale))

    def run(self, folder: Path) -> Run:
        """A wild iteration can wreck a force-based element for good, so a run that fails starts again with more care."""
        run = self._run(folder, careful=False)
        return self._run(folder, careful=True) if run.status == "failed" and not run.arrays["weakened"] else run

    def _run(self, folder: Path, careful: bool) -> Run:
        domain = self._domain()
        probes = {"responses": (self.probe, "disp"), "disp": (self.modal, "disp")}
        if self.histories:
            probes |= {motion: (self.modal, motion) for motion in ("vel", "accel")}
        recorders = {name: Recorders(domain, p, folder / name, motion) for name, (p, motion) in probes.items()}
        largest = float(self.scale * np.linalg.norm(self.forces) * np.abs(self.ground).max())
        stepper = Stepper(domain, self.dt / self.substeps, RESIDUAL * largest / (100 if careful else 1), careful)
        steps = (len(self.ground) - 1) * self.substeps
        batch = int(np.clip(VALUES_A_BATCH // recorders["responses"].width, 10, 400))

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
        watch, coordinate = Watch(self.springs, self.runaway), np.zeros(2)
        while stepper.done < steps:
            converged, values = record(min(batch, steps - stepper.done))
            responses, when = values["responses"], f"{stepper.done * stepper.dt:.3f} s of {steps * stepper.dt:.3f}"
            if sound := len(responses) and np.isfinite(responses).all():
                coordinate = np.append(coordinate[-2:], values["disp"][:, 0] - start["disp"][0, 0])
                watch.update(responses - gravity, coordinate[2:], self._restoring(coordinate, stepper.done))
                high, low = np.maximum(high, responses.max(0)), np.minimum(low, responses.min(0))
            arrays = {"reached": watch.reached, "weakened": np.array(watch.weakened)}
            if watch.fallen:
                return Run("collapsed", arrays, stepper.retries, f"The displacements had run away by {when}.")
            if (np.maximum(high - gravity, gravity - low) > self.limits).any():
                break
            if not converged or not sound:
                return Run("failed", arrays, stepper.retries, f"It did not converge at {when}.")
            if self.histories:
                batches.append(values)
        if watch.broken:
            return Run("collapsed", arrays, stepper.retries, "It broke, and moved on with no resistance.")
        arrays |= {"gravity": gravity, "high": high, "low": low}
        if self.histories:
            arrays |= {name: np.vstack([values[name] for values in batches]) for name in probes}
        return Run("ok", arrays, stepper.retries)

    def _domain(self) -> Domain:
        domain = standing(self.model)
        if self.modal_damping:
            lowest_modes(domain, Mass(domain, domain.mesh()), len(self.modal_damping), self.modal_damping)
            domain.modally_damped = True
            domain.forget()
        domain.run(self.damping)
        domain.load(
            -self.scale * self.forces, "Path", "-dt", self.dt, "-values", *self.ground.tolist(), "-useLast"
        )
        return domain

    def _restoring(self, coordinate: Array, done: int) -> Array:
        """−(D̈ + üg), a step behind each but the first two of `coordinate`. Newmark's rule makes this exact."""
        steps = np.arange(done + 1 - len(coordinate), done + 1)
        ground = self.scale * np.interp(steps / self.substeps, np.arange(len(self.ground)), self.ground, left=0)
        return -np.diff(coordinate, 2) / (self.dt / self.substeps) ** 2 - np.convolve(
            ground, [0.25, 0.5, 0.25], "valid"
        )

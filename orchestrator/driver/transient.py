"""Nonlinear time-history analysis, by Newmark's average acceleration."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ground_motions.errors import abridged
from ground_motions.units import Array
from models import Model
from models.commands import Command
from models.responses import Term

from ..post.outcomes import Status
from ..post.wording import sentences
from .analysis import STEPPING_REVISION, Analysis, Run
from .collapse import CollapseWatch
from .domain import Domain
from .gravity_cache import under_gravity
from .modes import Mass, lowest_modes
from .recorders import Probe, Recorders
from .retakes import FINER, Retakes
from .soundness import Flaw, Geometry, SoundnessWatch
from .transient_stepper import TransientStepper

VALUES_A_BATCH = 500_000  # recorders are read and emptied this often, so a long record needs no more memory
STEPS_A_BATCH = 10, 400  # at least and at most; the watch for collapse looks once a batch
# The residual force that counts as none, over the largest earthquake force. What one step leaves out of balance, the
# next takes up. Calibrated on the benchmark buildings, whose drifts it moves by at most 0.05%.
RESIDUAL = 1e-3
CAREFUL = 100  # how much smaller the residual is when a failed run is tried again
FORCE_BASED = [("element", kind) for kind in ("forceBeamColumn", "nonlinearBeamColumn")]
ELEMENT_ITERATIONS = 100
LEAST_JUMP = 0.0025  # of the runaway, and so a twentieth of the record's largest elastic displacement

Batch = dict[str, Array]  # what each recorder wrote during some steps, with a row a step


@dataclass(frozen=True, eq=False, kw_only=True)
class Transient(Analysis):
    """Mü + Cu̇ + f(u) = −scale·Σ forces·üg(t) (Chopra and Goel 2002, Eqs. 22 and 26), from the gravity state.

    A run that finishes has the arrays `gravity`, `high` and `low`: each response at rest, and its extremes. `tail`
    has the residual drifts' free vibration. With `histories`, any run has the `responses` at each step, and the modal
    coordinates' `disp`, `vel` and `accel`. Every run has `axis`, `reached` and `weakened`, from its `CollapseWatch`; and
    `furthest`, each response's largest departure from rest, also while the run went on only to be judged.

    Attributes:
        probe: the responses.
        modal: the modal coordinates Dₙ. The first are the leading ones, one for each row of `component_shares`.
        forces: of shape (components, degrees of freedom). They are Mι, or sₙ for one mode's share of it.
        ground: üg, of shape (components, samples), at steps of `dt` seconds.
        substeps: the steps that each of the record's is taken in.
        damping: the commands that give the model its damping.
        modal_damping: a ratio for each mode from the first.
        runaway: the leading coordinate beyond which the structure is falling over.
        springs: the pairs of force and deformation that the `CollapseWatch` follows.
        limits: the size of each response at which the run may stop, as a collapse.
        component_shares: how much each component shakes each leading mode, of shape (leading modes, components).
        absolute_acceleration_rows: pairs of a response and a component, along which it is an absolute acceleration.
        massless_rows: those of them whose node has next to no mass. Their values come one step late.
        residual_rows: the responses whose free vibration is wanted.
        shaken_samples: the samples of `ground` after which that begins. By default it has none.
        period: the fundamental one, in s. If no free vibration is wanted, it is still run for as long as the structure
            may yet fall, which this sets the time scale of.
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
    component_shares: Array = field(default_factory=lambda: np.ones((1, 1)))
    absolute_acceleration_rows: Array = field(default_factory=lambda: np.zeros((0, 2), int))
    massless_rows: tuple[int, ...] = ()
    residual_rows: tuple[int, ...] = ()
    shaken_samples: int = 0
    period: float = 0.0

    starts_from_gravity = True
    revision = STEPPING_REVISION

    @property
    def steps(self) -> int:
        """The steps whose responses are wanted."""
        if self.residual_rows or not self.shaken_samples:
            return self.most_steps
        return (self.shaken_samples - 1) * self.substeps

    @property
    def most_steps(self) -> int:
        """The steps to the end of the free vibration."""
        return (self.ground.shape[1] - 1) * self.substeps

    @property
    def cost(self) -> float:
        """Its steps; and among runs of one length, a little more for the stronger."""
        return self.steps * (1 + 1e-3 * np.log1p(self.scale))

    def run(self, folder: Path) -> Run:
        """Make up to three attempts, since a wild iteration can wreck a force-based element for good.

        The second is more careful, and lets such elements iterate for longer. Whether a run gets through depends on
        the path of its iterations, so the third keeps those elements but takes the usual steps again.
        """
        run = self._proved(folder, careful=False)
        if not _is_stuck(run):
            return run
        commands = tuple(map(_with_more_iterations, self.model.commands))
        patient = replace(self, model=replace(self.model, commands=commands))
        run = patient._proved(folder, careful=True)
        if _is_stuck(run) and commands != self.model.commands:
            return patient._proved(folder, careful=False)
        return run

    def ground_at(self, last: int, count: int) -> Array:
        """The scaled üg at the `count` steps that end with step `last`, of shape (count, components)."""
        samples = np.arange(last + 1 - count, last + 1) / self.substeps
        rows = [np.interp(samples, np.arange(len(row)), row, left=0) for row in self.ground]
        return self.scale * np.array(rows).T

    def _proved(self, folder: Path, careful: bool) -> Run:
        """The run, once each stretch with a flaw has been taken again at a shorter step."""
        retakes = Retakes()
        while isinstance(result := self._attempt(folder, careful, retakes), Flaw):
            retakes = retakes.refined(result)
        if not retakes.stretches:
            return result
        starts = [max(one.first, 0) * self.dt / self.substeps for one in retakes.stretches if one.parts == FINER]
        times = abridged([f"{start:.3g}" for start in starts], most=5)
        retaken = f"Doubtful steps were taken again at a shorter step, from {times} s."
        return replace(
            result, retries=result.retries + len(retakes.stretches), reason=sentences(result.reason, retaken)
        )

    def _attempt(self, folder: Path, careful: bool, retakes: Retakes) -> Run | Flaw:
        """The run under these `retakes`; or its first flaw, if shorter steps may cure that."""
        recording = _Recording(self, self._domain(), folder, careful, retakes)
        stepper = recording.stepper
        tally = _Tally(self, recording.start())
        period = round(self.period / stepper.dt)  # in steps

        def ended(status: Status, reason: str) -> Run:
            return Run(status, tally.judgement | tally.history, stepper.retries, reason)

        while tally.is_wanted or (tally.steps < self.most_steps and not tally.watch.sway.is_safe(period)):
            last = self.steps if tally.is_wanted else min(tally.steps + period, self.most_steps)
            converged, batch, flaws = recording.advance(last)
            flaw = next((flaw for flaw in flaws if not retakes.excuses(flaw)), None)
            if flaw:  # only the steps before it are believed
                batch = {name: rows[: flaw.step - tally.steps - 1] for name, rows in batch.items()}
            finite = np.isfinite(batch["responses"]).all()
            if finite:
                tally.add(batch)
            if tally.watch.sway.fallen:
                return ended(Status.COLLAPSED, f"The displacements had run away by {tally.when}.")
            if (tally.furthest > self.limits).any():
                break  # its peaks show which limit it passed
            if flaw and retakes.can_refine(flaw):
                return flaw
            if flaw:
                return ended(
                    Status.FAILED, f"It was wrecked at {tally.when}, also at the shortest step: {flaw.words}."
                )
            if not converged or not finite:
                return ended(Status.FAILED, f"It did not converge at {tally.when}.")
        if tally.watch.broken:
            return ended(Status.COLLAPSED, "It broke, and moved on with no resistance.")
        return Run(Status.OK, tally.judgement | tally.results, stepper.retries)

    def _domain(self) -> Domain:
        """The model under gravity, with its damping and the earthquake's forces."""
        domain = under_gravity(self.model)
        if self.modal_damping:
            lowest_modes(domain, Mass(domain, domain.mesh()), len(self.modal_damping), self.modal_damping)
            domain.modally_damped = True
            domain.forget()
        domain.run(self.damping)
        for forces, ground in zip(self.forces, self.ground, strict=True):
            domain.load(-self.scale * forces, "Path", "-dt", self.dt, "-values", *ground.tolist(), "-useLast")
        return domain


class _Tally:
    """What the sound `steps` of a `Transient` add up to, from its `start` at rest."""

    def __init__(self, job: Transient, start: Batch) -> None:
        self.job = job
        self.start = start
        self.dt = job.dt / job.substeps
        self.steps = 0
        self.gravity = self.high = self.low = start["responses"][0]
        self.furthest = np.zeros(len(self.gravity))
        self.leading = len(job.component_shares)
        self.coordinates = np.zeros((2, self.leading))  # the leading modes' D, at the last steps
        self.watch = CollapseWatch(self.leading, job.springs, job.runaway)
        self.batches = [start]
        self.tails: list[Array] = []

    @property
    def is_wanted(self) -> bool:
        """Whether the next step's responses are wanted, or it would be taken only to judge the run."""
        return self.steps < self.job.steps

    @property
    def when(self) -> str:
        """The time of the last step, in words."""
        if self.steps > self.job.steps:
            return f"{self.steps * self.dt:.3f} s, in the free vibration after the record"
        return f"{self.steps * self.dt:.3f} s of {self.job.steps * self.dt:.3f}"

    @property
    def judgement(self) -> dict[str, Array]:
        """The arrays that every run has."""
        return self.watch.arrays | {"furthest": self.furthest}

    @property
    def results(self) -> dict[str, Array]:
        """The further arrays of a run that finishes."""
        job = self.job
        arrays = {"gravity": self.gravity, "high": self.high, "low": self.low}
        if job.residual_rows:
            arrays["tail"] = np.vstack(self.tails)[job.shaken_samples * job.substeps :]
        return arrays | self.history

    @property
    def history(self) -> dict[str, Array]:
        """The arrays of each step so far, if those are wanted."""
        if not self.job.histories:
            return {}
        return {name: np.vstack([batch[name] for batch in self.batches]) for name in self.start}

    def add(self, batch: Batch) -> None:
        """Take in the next steps."""
        responses = batch["responses"]
        if not len(responses):
            return
        if self.is_wanted:
            self.high = np.maximum(self.high, responses.max(axis=0))
            self.low = np.minimum(self.low, responses.min(axis=0))
            self.tails.append(responses[:, list(self.job.residual_rows)])
            if self.job.histories:
                self.batches.append(batch)
        self.steps += len(responses)
        departures = responses - self.gravity
        self.furthest = np.maximum(self.furthest, np.abs(departures).max(axis=0))
        coordinates = (batch["disp"] - self.start["disp"])[:, : self.leading]
        self.coordinates = np.vstack([self.coordinates[-2:], coordinates])
        self.watch.update(departures, coordinates, self._restoring())

    def _restoring(self) -> Array:
        """The leading modes' restoring accelerations −(D̈ + üg), at each of the `coordinates` but the first and the last.

        Under Newmark's rule, the second difference of D is exactly the mean of D̈ at three steps, weighted 1, 2, 1. So
        the ground is averaged in the same way.
        """
        ground = self.job.ground_at(self.steps, len(self.coordinates)) @ self.job.component_shares.T
        return -np.diff(self.coordinates, 2, axis=0) / self.dt**2 - _averaged(ground)


class _Recording:
    """Takes the steps of a `Transient` a batch at a time, and reads its recorders after each."""

    def __init__(self, job: Transient, domain: Domain, folder: Path, careful: bool, retakes: Retakes) -> None:
        self.job = job
        self.domain = domain
        self.acceleration_rows, self.components = job.absolute_acceleration_rows.T
        probes = {"responses": (job.probe, "disp"), "disp": (job.modal, "disp")}
        probes["all"] = Probe.of([Term(node, dof)] for node, dof in domain.dofs.tolist()), "disp"
        if job.histories:
            probes |= {motion: (job.modal, motion) for motion in ("vel", "accel")}
        if len(self.acceleration_rows):
            probes["relative"] = job.probe.only(self.acceleration_rows), "accel"
        self.recorders = {
            name: Recorders(domain, probe, folder / name, motion) for name, (probe, motion) in probes.items()
        }
        self.batch_size = int(
            np.clip(VALUES_A_BATCH // sum(one.width for one in self.recorders.values()), *STEPS_A_BATCH)
        )

        peak_forces = np.linalg.norm(job.forces, axis=1) * np.abs(job.ground).max(axis=1)
        unbalance = RESIDUAL * float(job.scale * peak_forces.max()) / (CAREFUL if careful else 1)
        self.stepper = TransientStepper(domain, job.dt / job.substeps, unbalance, careful, retakes)
        self.soundness = SoundnessWatch(Geometry(domain), LEAST_JUMP * job.runaway)

    def start(self) -> Batch:
        """The state at rest, as a batch of one row."""
        self._open()
        self.domain.record()
        batch = self._read(1)
        self.last_two = batch["responses"][[0, 0]][:, list(self.job.massless_rows)]  # their displacements
        batch["responses"][:, self.acceleration_rows] = 0
        self.origin = batch.pop("all")[0]
        return batch

    def advance(self, last: int) -> tuple[bool, Batch, list[Flaw]]:
        """Take the next batch of steps, up to step `last`. Return whether they converged, those that did, and their flaws."""
        before = self.stepper.done
        self._open()
        converged = self.stepper.advance(min(self.batch_size, last - before))
        batch = self._read(self.stepper.done - before)
        if len(self.acceleration_rows):  # OpenSees records accelerations relative to the ground
            massless = self._massless_accelerations(batch["responses"])
            ground = self.job.ground_at(self.stepper.done, len(batch["relative"]))
            batch["responses"][:, self.acceleration_rows] = batch["relative"] + ground[:, self.components]
            batch["responses"][:, list(self.job.massless_rows)] = massless
        return converged, batch, self._flaws(batch.pop("all") - self.origin, converged)

    def _massless_accelerations(self, responses: Array) -> Array:
        """The absolute accelerations of the massless nodes, whose displacements `responses` has, each a step late.

        No equation holds Newmark's acceleration at such a node, so it flips its sign at every step and grows. The second
        difference of the displacement is its mean over three steps, weighted 1, 2, 1, in which that cancels.
        """
        job = self.job
        path = np.vstack([self.last_two, responses[:, list(job.massless_rows)]])
        self.last_two = path[-2:]
        components = dict(job.absolute_acceleration_rows.tolist())
        ground = job.ground_at(self.stepper.done, len(path))[:, [components[row] for row in job.massless_rows]]
        return np.diff(path, 2, axis=0) / self.stepper.dt**2 + _averaged(ground)

    def _flaws(self, displacements: Array, converged: bool) -> list[Flaw]:
        """The flaws of the steps that have just been taken, which have these `displacements` from gravity."""
        if not len(displacements):
            return []
        ground = self.job.ground_at(self.stepper.done, len(displacements) + 1)
        moved = np.diff(np.vstack([self.soundness.recent[-1], displacements]) @ self.job.forces.T, axis=0)
        input_work = -((ground[:-1] + ground[1:]) / 2 * moved).sum(axis=1)
        # Reactions leave out the forces of modal damping, which would seem to be out of balance.
        measurable = converged and not self.stepper.balanced and not self.domain.modally_damped
        return self.soundness.update(displacements, input_work, self.domain.residual() if measurable else None)

    def _open(self) -> None:
        for recorder in self.recorders.values():
            recorder.start()

    def _read(self, steps: int) -> Batch:
        batch = {}
        for name, recorder in self.recorders.items():
            time, values = recorder.read(steps)
            batch[name] = values[self.stepper.on_grid(time)]
        return batch


def _averaged(values: Array) -> Array:
    """The mean of each three rows in turn, weighted 1, 2, 1."""
    return (values[:-2] + 2 * values[1:-1] + values[2:]) / 4


def _is_stuck(run: Run) -> bool:
    """Whether a run failed while the structure still resisted well. A weakened one is left for its pushover to judge."""
    return run.status is Status.FAILED and not run.arrays["weakened"]


def _with_more_iterations(command: Command) -> Command:
    """The command, with at least `ELEMENT_ITERATIONS` if it makes a force-based element.

    Such an element gives up after ten iterations of its own, too few once a section softens. More of them solve the
    same equations, to the same tolerance.
    """
    if command[:2] not in FORCE_BASED:
        return command
    if "-iter" not in command:
        return *command, "-iter", ELEMENT_ITERATIONS, 1e-12  # OpenSees's default tolerance
    at = command.index("-iter") + 1
    return *command[:at], max([ELEMENT_ITERATIONS, *command[at : at + 1]]), *command[at + 1 :]

"""Trial shakes: short, coarse THAs of the full model, to whose forces and displacements `coupled` is fitted.

They need not be accurate in time. Each step is in equilibrium, and so shows what force goes with what history.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ground_motions import Oscillator
from ground_motions.components import GroundMotion, components_of
from ground_motions.excerpts import excerpt, resolved_period
from ground_motions.units import Array

from ..driver.analysis import Run
from ..driver.transient import Transient
from ..post.capacity import NoEstimate
from ..post.outcomes import Status
from ..reduced.cycles import Cycles
from . import tha, time_step
from .basis import Basis, candidate_modes, needed_modes
from .drifts import PLAUSIBLE_DRIFT
from .fitting import Excursion, Tests
from .structure import Structure

# All of these were calibrated on our benchmark buildings, and on the public ones that were not held out.
STEPS = 500  # in a trial
STEPS_A_PERIOD = 30
LENGTHENED = 1.0, 1.5, 2.0, 3.0  # times the first period, as yielding makes it
RANKS = 0.4, 0.7, 0.85, 1.0  # of the records that are tried first, by their severity
SPARE_FACTORS = -1.25, 2.0, -0.6  # on the most severe record, for as many trials as there are too few records for
LEAST_STANDING = 2
WEAKENING = 0.7 ** np.arange(1, 6)  # the factors of further trials, while too few have stood
STRENGTHENING = 1.4 ** np.arange(1, 6)  # the same, while none has fallen and one must
MORE = 2  # trials in each extension
BOOST = 1.1  # on the records of those, so that they go at least as far as the whole record does
AFTER = 4  # the periods that such a trial lasts, once the reduced model has gone furthest
FIRST_BEYOND = 1.05  # how far past the first trials a record may go, before they are extended
USUAL = 0.2  # the quantile, among the trials that stood, of the reach that counts as usual
FORCE_FLOOR = 0.5  # of a trial's largest force: its steps before that count no more than if it had been reached


class Request(NamedTuple):
    """A trial of a `motion` times a signed `factor`, which ends at the time `end` in s."""

    motion: GroundMotion
    factor: float
    end: float


class Trial(NamedTuple):
    """One trial shake, with a row a step in each array.

    Attributes:
        q: the coordinates of all the candidate modes. Their `velocities` and `accelerations` have the same shape.
        ground: üg, with a column a component.
        fell: whether the structure lost its strength.
    """

    name: str
    dt: float
    q: Array
    velocities: Array
    accelerations: Array
    ground: Array
    responses: Array
    fell: bool


class TrialShakes(Tests):
    """Trials under the strongest parts of some of the `records`, which are in the model's units.

    The records are at a study's largest scale, and `shares` has each of its scales over that.
    """

    beyond = 1.5
    called = "trial shakes"

    def __init__(self, structure: Structure, records: Sequence[GroundMotion], shares: Sequence[float]) -> None:
        self.structure = structure
        self.records = records
        self.modes, self.damping = candidate_modes(structure)
        self.trials: list[Trial] = []
        self.extended: set[int] = set()  # the records that have been tried where the reduced model went furthest

        order = np.argsort(self._severities(), kind="stable")
        chosen = dict.fromkeys(records[order[round(rank * (len(order) - 1))]] for rank in RANKS)
        requests = [Request(motion, 1.0, self._strongest_end(motion)) for motion in chosen]
        spares = [requests[-1]._replace(factor=factor) for factor in SPARE_FACTORS]
        spares[0] = spares[0]._replace(end=0)  # it starts with its record, so that another part of that is seen
        typical = requests[min(1, len(requests) - 1)]
        weaker = [typical._replace(factor=share) for share in _lower_scales(shares)]
        message = self._run([*[*requests, *spares][: len(RANKS)], *weaker])
        # A fall says little of the loops before it, so weaker trials follow until enough have stood.
        for factor in min(shares) * WEAKENING:
            if len(self.grounds) < LEAST_STANDING:
                self._run([typical._replace(factor=factor)])
        if not self.trials:
            raise NoEstimate(f"No trial shake of the full model got under way. {message}")

    @property
    def names(self) -> list[str]:
        return [trial.name for trial in self.trials]

    @property
    def fell(self) -> bool:
        return any(trial.fell for trial in self.trials)

    @property
    def grounds(self) -> dict[int, Array]:
        return {index: trial.ground.T for index, trial in enumerate(self.trials) if not trial.fell}

    def measure(self) -> tuple[Basis, Cycles]:
        kept = needed_modes(
            self.structure, self.modes, np.array([np.ptp(trial.q, axis=0) for trial in self.trials])
        )
        basis = Basis.of(self.structure, [self.modes[index] for index in kept], self.damping[np.ix_(kept, kept)])
        reaches = [np.linalg.norm(trial.q[:, kept] * basis.omega, axis=1) for trial in self.trials]
        stood = [reaches[index] for index in self.grounds] or reaches
        usual = np.quantile([reach.max() for reach in stood], USUAL)
        tests = []
        for trial, reach in zip(self.trials, reaches, strict=True):
            # The equation of motion gives the forces that resist.
            damped = trial.velocities @ self.damping[:, kept]
            forces = -trial.ground @ basis.participation - trial.accelerations[:, kept] - damped
            size = np.linalg.norm(forces / basis.omega, axis=1)
            # Small loops count as much as large ones. Those beyond the usual count less, since few records go there.
            largest = np.maximum(np.maximum.accumulate(size), FORCE_FLOOR * size.max())
            beyond = np.maximum(np.maximum.accumulate(reach) / usual, 1)
            cycles = Cycles(
                q=trial.q[:, kept],
                forces=forces,
                responses=trial.responses - trial.ground @ basis.static_correction,
                starts=np.arange(len(size)) == 0,
                dt=np.full(len(size), trial.dt),
                weights=1 / (largest * beyond),
            )
            tests.append(cycles)
        return basis, Cycles.joined(tests)

    def extend(self, excursions: Sequence[Excursion]) -> bool:
        """Try the record that goes furthest beyond the trials, and one that goes about half as far among those."""
        allowed = self.beyond if self.extended else FIRST_BEYOND
        order = np.argsort([-excursion.travel for excursion in excursions], kind="stable").tolist()
        beyond = [index for index in order if excursions[index].travel > allowed and index not in self.extended]
        chosen = beyond[:: max(len(beyond) // MORE, 1)][:MORE]
        self.extended.update(chosen)
        after = AFTER * self.structure.periods.first
        count = len(self.trials)
        self._run([Request(self.records[index], BOOST, excursions[index].time + after) for index in chosen])
        return len(self.trials) > count

    def shake_until_it_falls(self) -> None:
        """Try the most severe record ever more strongly. Only a trial that has fallen shows what a collapse is."""
        motion = self.records[int(self._severities().argmax())]
        for factor in STRENGTHENING:
            if not self.fell:
                self._run([Request(motion, factor, self._strongest_end(motion))])

    def _severities(self) -> Array:
        """Each record's spectral displacements over the suite's, in the mean of the `LENGTHENED` periods."""
        periods = self.structure.periods.first * np.array(LENGTHENED)
        spectra = [[record.sd(periods) for record in components_of(motion)] for motion in self.records]
        displacements = np.linalg.norm(spectra, axis=1)
        return (displacements / displacements.mean(axis=0)).mean(axis=1)

    def _strongest_end(self, motion: GroundMotion) -> float:
        """The end, in s, of the stretch of a trial's length in which oscillators of the `LENGTHENED` periods move most."""
        records = components_of(motion)
        activity = np.zeros(records[0].npts)
        for factor in LENGTHENED:
            oscillator = Oscillator(factor * self.structure.periods.first)
            energy = np.sum([oscillator.history(record).displacement ** 2 for record in records], axis=0)
            activity += (energy / energy.max()) ** 2  # squared, so that the largest cycles decide
        count = min(round(STEPS * self._step(motion) / motion.dt), len(activity))
        total = np.cumsum(np.append(0, activity))
        return (count + int((total[count:] - total[:-count]).argmax())) * motion.dt

    def _step(self, motion: GroundMotion) -> float:
        structure = self.structure
        period = resolved_period(structure.periods.fundamental, time_step.shortest_period(structure))
        return max(period / STEPS_A_PERIOD, motion.dt / time_step.substeps(structure, motion))

    def _run(self, requests: Sequence[Request]) -> str:
        """Add the trials that these `requests` ask for. Return how the last one ended, if it ended early."""
        structure = self.structure
        furthest = 2 * (structure.model.collapse_drift or PLAUSIBLE_DRIFT)
        jobs = []
        for motion, factor, end in requests:
            dt = self._step(motion)
            start = max(end - STEPS * dt, 0)
            part = excerpt(motion, start, start + STEPS * dt, dt, lead=max(structure.periods.fundamental) / 2)
            job = tha.tracing_job(structure, part.scaled(abs(factor)), self.modes, furthest)
            jobs.append(replace(job, ground=np.sign(factor) * job.ground))
        message = ""
        for request, job, run in zip(requests, jobs, structure.runner.run(jobs, self.called), strict=True):
            message = run.message
            if len(run.arrays.get("disp", ())) > STEPS_A_PERIOD // 2 and run.arrays["reached"].any():
                self.trials.append(self._trial(request.motion.name, job, run))
        return message

    def _trial(self, name: str, job: Transient, run: Run) -> Trial:
        """The steps of a `run` from rest, until a storey passes the job's limit."""
        responses = run.arrays["responses"] - run.arrays["responses"][0]
        passed = (np.abs(responses) > job.limits).any(axis=1)
        count = int(passed.argmax()) + 1 if passed.any() else len(passed)
        q, velocities, accelerations = (
            run.arrays[key][:count, -len(self.modes) :] for key in ("disp", "vel", "accel")
        )
        ground = job.ground.T[:count] * (np.arange(count) > 0)[:, None]  # the run starts in equilibrium
        fell = run.status is Status.COLLAPSED or bool(run.arrays["weakened"])
        return Trial(
            name, job.dt, q - q[0], velocities, accelerations, ground, responses=responses[:count], fell=fell
        )


def _lower_scales(shares: Sequence[float]) -> list[float]:
    """The least of a study's scales, and one half-way up, unless they are near enough to the largest, which is 1."""
    least = min(shares)
    return [share for share in (least, least**0.5) if share < 0.6]

"""Time-history analysis of a structure, and the judgement of which runs have collapsed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ground_motions.components import GroundMotion, accelerations_of, components_of
from ground_motions.units import Array
from models.responses import STOREY_DRIFTS, Quantity, Term

from ..driver.analysis import Run
from ..driver.recorders import Probe
from ..driver.transient import Transient
from ..post.modes import Mode
from ..post.outcomes import History, Status
from ..post.residual_drift import residual_drifts
from ..post.strength import is_exhausted, is_weakened
from ..post.wording import sentences
from .strength import collapse_reason, remaining_strength
from .structure import Structure
from .time_step import substeps

RUNAWAY = 20  # times any elastic oscillator's displacement, which only a structure that is falling over reaches
MASSLESS = 1e-3  # of the whole mass; a lighter node's own vibration is too fast for any usual step
NEAR = 1.15  # times a quick run's drifts, which THA's seldom exceed
UNSETTLED = "Its residual drift had not settled by the end of the free vibration."


class THAResult(NamedTuple):
    """One THA. A run that did not finish has no `peaks`, and there is a `history` only if the study asks for it."""

    status: Status
    retries: int
    message: str
    peaks: Array | None = None
    history: History | None = None
    extremes: Array | None = None


def shake(
    structure: Structure,
    cases: Sequence[tuple[GroundMotion, float]],
    share: Mode | None = None,
    quick: bool = False,
    run_on: bool = True,
) -> list[THAResult]:
    """THA under each motion, in m/s², times the scale beside it.

    With `share`, only that mode's part of the effective earthquake forces acts (Chopra and Goel 2002, Eq. 26). A
    `quick` THA takes one step a sample, and gives no history, accelerations or residual drifts. It fails where
    it comes near to collapse. With `run_on`, a run goes on in free vibration for as long as it may yet fall.
    """
    leading = [share] if share else [part.fundamental for part in structure.parts]
    motions = dict.fromkeys(motion for motion, _ in cases)
    unscaled = {motion: _unscaled_job(structure, motion, leading, share, quick) for motion in motions}
    if run_on or (not quick and structure.responses.of_kind("residual").any()):
        period = max(structure.periods.fundamental)
        unscaled = {
            motion: replace(
                job, ground=structure.ground_accelerations(motion), shaken_samples=motion.npts, period=period
            )
            for motion, job in unscaled.items()
        }
    metres = structure.model.metres
    jobs = [
        replace(unscaled[motion], scale=scale / metres, runaway=unscaled[motion].runaway * scale / metres)
        for motion, scale in cases
    ]
    runs = _judged(structure, leading, structure.runner.run(jobs, "THA"))
    return [_result(structure, job, run, share, quick) for job, run in zip(jobs, runs, strict=True)]


def tracing_job(structure: Structure, motion: GroundMotion, modes: Sequence[Mode], drift: float) -> Transient:
    """A quick THA that keeps its history, in which the last coordinates are the q of these `modes`.

    The `motion` is in the model's units. It stops once a storey's drift ratio has passed `drift`.
    """
    leading = [part.fundamental for part in structure.parts]
    weights = [*map(structure.dynamics.coordinate_weights, leading), *(mode.inertia for mode in modes)]
    return replace(
        _unscaled_job(structure, motion, leading, share=None, quick=True),
        modal=Probe.of(_terms(structure, row) for row in weights),
        histories=True,
        limits=np.where(structure.drifts.storeys, drift, np.inf),
    )


def _unscaled_job(
    structure: Structure, motion: GroundMotion, leading: Sequence[Mode], share: Mode | None, quick: bool
) -> Transient:
    """The analysis under `motion` as it is given. The `leading` modes' coordinates are watched for collapse."""
    dynamics = structure.dynamics
    responses = structure.responses
    histories = structure.settings.histories and not quick
    recorded_modes = [*leading, *structure.modes] if histories else leading
    elastic = max(record.sd([leading[0].period, 2, 5, 10], 0.02).max() for record in components_of(motion))
    job = Transient(
        model=dynamics.tha_model,
        probe=responses.probe,
        modal=Probe.of(_terms(structure, dynamics.coordinate_weights(mode)) for mode in recorded_modes),
        forces=share.pattern.forces[None] if share else dynamics.influences[dynamics.axes],
        ground=accelerations_of(motion),
        dt=motion.dt,
        scale=1.0,
        substeps=1,
        damping=dynamics.damping_commands,
        modal_damping=dynamics.modal_ratios,
        runaway=RUNAWAY * float(elastic),
        springs=_springs(structure),
        histories=histories,
        limits=np.where(structure.drifts.limited, structure.model.collapse_drift or np.inf, np.inf),
        component_shares=np.ones((1, 1)) if share else structure.component_shares(leading),
    )
    if quick:
        return job
    return replace(
        job,
        substeps=substeps(structure, motion),
        absolute_acceleration_rows=np.argwhere(responses.ground_acceleration_map.T),
        massless_rows=_massless_rows(structure),
        residual_rows=tuple(np.flatnonzero(responses.of_kind("residual")).tolist()),
    )


def _massless_rows(structure: Structure) -> tuple[int, ...]:
    """The absolute accelerations of free nodes that have next to no mass, even with the nodes that they are tied to."""
    mesh = structure.mesh
    rows = []
    for row in np.flatnonzero(structure.responses.ground_acceleration_map.any(axis=0)).tolist():
        node, axis, *_ = structure.responses[row].terms[0]
        masses = structure.dynamics.influences[axis]
        own = sum(masses[mesh.row[one, axis]] for one in mesh.tied([node], axis))
        if node not in mesh.ground(axis) and own < MASSLESS * structure.dynamics.total_mass[axis]:
            rows.append(row)
    return tuple(rows)


def _terms(structure: Structure, weights: Array) -> list[Term]:
    """The terms whose sum is the displacements times these `weights`. Supports never move, so they have none."""
    rows = np.setdiff1d(np.flatnonzero(weights), structure.mesh.support_rows)
    places = structure.mesh.dofs[rows].tolist()
    return [Term(node, dof, weight) for (node, dof), weight in zip(places, weights[rows].tolist(), strict=True)]


def _springs(structure: Structure) -> Array:
    """Pairs of columns for the watch: each storey's shear and drift, and the base shear and the leading coordinate."""
    location = structure.responses.locations
    pairs: list[tuple[np.integer, np.integer | int]] = []
    for coordinate, part in enumerate(structure.parts, len(structure.responses)):
        drifts = {location[row]: row for row in np.flatnonzero(part.responses.of_quantity(*STOREY_DRIFTS))}
        for row in np.flatnonzero(part.responses.of_quantity(Quantity.STOREY_SHEAR)):
            if location[row] in drifts:
                pairs.append((row, drifts[location[row]]))
        for row in np.flatnonzero(part.responses.of_quantity(Quantity.BASE_SHEAR) & (location == 0)):
            pairs.append((row, coordinate))
    return np.array(pairs, int).reshape(-1, 2)


def _judged(structure: Structure, leading: Sequence[Mode], runs: list[Run]) -> list[Run]:
    """The runs, with those that a pushover shows to have collapsed marked so.

    A structure with no strength left drifts on, and gives plausible peaks. So a run has collapsed if it went to where
    its pushover has no strength, either way; or if it failed to converge where a fifth is gone. Runs that still
    resisted well at their furthest need no such judgement, so most studies push nothing for it.
    """
    judged = list(runs)
    for axis, (part, mode) in enumerate(zip(structure.parts, leading, strict=True)):
        doubtful = [index for index, run in enumerate(runs) if _is_doubtful(run) and run.arrays["axis"] == axis]
        if not doubtful:
            continue
        reached = np.array([runs[index].arrays["reached"] for index in doubtful])
        for index, share in zip(doubtful, remaining_strength(part, mode, reached), strict=True):
            run = runs[index]
            lost = is_exhausted if run.status is Status.OK else is_weakened
            if lost(share, 1.0):
                reason = f"It went to where its pushover keeps {max(share, 0):.0%} of its strength."
                judged[index] = replace(run, status=Status.COLLAPSED, reason=sentences(reason, run.reason))
    return judged


def _is_doubtful(run: Run) -> bool:
    """Whether a run moved, and then either failed or resisted little at its furthest."""
    moved = "reached" in run.arrays and run.arrays["reached"].any()
    return bool(moved and (run.status is Status.FAILED or run.arrays["weakened"]))


def _result(structure: Structure, job: Transient, run: Run, share: Mode | None, quick: bool) -> THAResult:
    is_unjudged = run.status in (Status.OK, Status.FAILED) and "furthest" in run.arrays
    if is_unjudged and (reason := collapse_reason(structure, run.arrays["furthest"])):
        return THAResult(Status.COLLAPSED, run.retries, reason)
    if run.status is not Status.OK:
        return THAResult(run.status, run.retries, run.message)
    responses = structure.responses
    origin = np.where(responses.totals, 0.0, run.arrays["gravity"])  # what each response is measured from
    extremes = np.array([run.arrays["low"], run.arrays["high"]]) - origin
    peaks = responses.peaks(*extremes)
    if quick and (run.arrays["weakened"] or collapse_reason(structure, NEAR * run.arrays["furthest"])):
        return THAResult(
            Status.FAILED, run.retries, "It went so near to collapse that a long step cannot be trusted."
        )
    settled = True
    if quick:
        peaks[responses.of_kind("residual", "acceleration")] = np.nan
    elif job.residual_rows:
        residual = responses.of_kind("residual")
        peaks[residual], settled = residual_drifts(run.arrays["tail"] - origin[residual])
    history = _history(structure, job, run, origin, share) if job.histories else None
    return THAResult(
        Status.OK, run.retries, sentences(run.reason, None if settled else UNSETTLED), peaks, history, extremes
    )


def _history(structure: Structure, job: Transient, run: Run, origin: Array, share: Mode | None) -> History:
    """A run's responses from their `origin`, and its chosen modes' motion."""
    leading = len(job.component_shares)  # their coordinates come first
    d, v, a = (run.arrays[motion][:, leading:] for motion in ("disp", "vel", "accel"))
    time = np.arange(len(d)) * job.dt / job.substeps
    ground = job.scale * np.array([np.interp(time, np.arange(len(row)) * job.dt, row) for row in job.ground])
    if share:
        shares = np.array([[mode is share] for mode in structure.modes])
    else:
        shares = structure.component_shares(structure.modes)
    viscous = np.array([2 * mode.damping * mode.omega for mode in structure.modes])
    restoring = -(a + (shares @ ground).T + viscous * v)  # Fₛₙ/Lₙ, from Chopra and Goel's Eq. 28
    restoring[0] = 0
    responses = run.arrays["responses"] - origin
    late = list(job.massless_rows)
    responses[:-1, late] = responses[1:, late]
    return History(time, responses, d - d[0], restoring, a)

"""Time-history analysis of a structure, and the judgement of which runs have collapsed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ground_motions import InputError, Record
from ground_motions.units import Array
from models.responses import Term

from ..driver.analysis import Run
from ..driver.recorders import Probe
from ..driver.transient import Transient
from ..post.modes import Mode
from .strength import remaining
from .structure import Structure

MOST_STEPS = 200_000_000


@dataclass(frozen=True, eq=False)
class History:
    """Rows are times. `displacement` and `acceleration` are each mode's Dₙ and restoring Aₙ; `relative` is D̈ₙ."""

    time: Array
    responses: Array
    displacement: Array
    acceleration: Array
    relative: Array


def substeps(structure: Structure, record: Record) -> int:
    """Steps a sample: 100 a period of the fundamental mode, and 30 of the shortest chosen; at most 20."""
    if wanted := structure.settings.time_step:
        count = math.ceil(record.dt / wanted - 1e-9)
        if count * record.npts > MOST_STEPS:
            raise InputError(f"A time step of {wanted:g} s makes over {MOST_STEPS:,} steps. Give a longer one.")
        return count
    # A mode much stiffer than the record's sampling only follows the ground.
    wanted = min(structure.fundamental.period / 100, max(structure.modes[-1].period, 2 * record.dt) / 30)
    return min(math.ceil(record.dt / wanted - 1e-9), 20)


def shake(
    structure: Structure, cases: Sequence[tuple[Record, float]], share: Mode | None = None
) -> list[tuple[Array, History | None] | None]:
    """The peaks under each (record, scale), and its history if asked for; None for a run that did not finish.

    With `share`, only that mode's part of the effective earthquake forces acts (Chopra and Goel 2002, Eq. 26).
    """
    dynamics = structure.dynamics
    model = dynamics.shaken
    lead = share or structure.fundamental
    modal = Probe.of(_terms(structure, mode) for mode in (lead, *structure.modes * structure.settings.histories))
    forces = structure.pattern(share).forces if share else dynamics.influences[structure.settings.axis]
    springs = _springs(structure)
    # Twenty times any elastic oscillator's displacement is reached only by a structure that is falling over.
    elastic = {record: float(record.sd([lead.period, 2, 5, 10], 0.02).max()) for record, _ in cases}
    jobs = [
        Transient(
            model, structure.probe, modal, forces, record.acceleration, record.dt, scale / model.metres,
            substeps(structure, record), dynamics.damping_commands, dynamics.modal_ratios,
            20 * elastic[record] * scale / model.metres, springs, structure.settings.histories,
        )
        for record, scale in cases
    ]  # fmt: skip
    runs = _judged(structure, lead, structure.driver.run(jobs, "THA"))
    results: list[tuple[Array, History | None] | None] = []
    for (record, scale), job, run in zip(cases, jobs, runs, strict=True):
        if run.status == "ok":
            origin = np.where(structure.totals, 0.0, run.arrays["gravity"])
            peaks = np.maximum(run.arrays["high"] - origin, origin - run.arrays["low"])
            if reason := overdrift(structure, peaks):
                run = replace(run, status="collapsed", message=reason)
        structure.log.run("tha", run.status, run.retries, run.message, motion=record.name, scale=scale)
        history = _history(structure, job, run, origin, share) if run.status == "ok" and job.histories else None
        results.append((peaks, history) if run.status == "ok" else None)
    steps = sorted({job.dt / job.substeps for job in jobs})
    structure.log.note(
        f"THA steps by {', '.join(f'{dt:.3g}' for dt in steps)} s, with Newmark's average acceleration."
    )
    return results


def overdrift(structure: Structure, peaks: Array) -> str:
    """Why these peaks count as a collapse, if they pass the model's limit on storey drift."""
    limit = structure.model.collapse_drift
    drift = peaks[structure.labels.quantity.to_numpy() == "storey_drift_ratio"].max(initial=0) if limit else 0
    return (
        f"A storey drift ratio reached {drift:.3f}, past the limit of {limit:g}."
        if limit and drift > limit
        else ""
    )


def _terms(structure: Structure, mode: Mode) -> list[Term]:
    weights, dofs = structure.dynamics.weights(mode), structure.mesh.dofs.tolist()
    return [Term(dofs[row][0], dofs[row][1], float(weights[row])) for row in np.flatnonzero(weights)]


def _springs(structure: Structure) -> Array:
    """The columns of each storey's shear and drift, and of the base shear and the leading modal coordinate."""
    column = {(r.quantity.removesuffix("_ratio"), r.location): k for k, r in enumerate(structure.responses)}
    storeys = range(1, len(structure.model.floors))
    pairs = [(column.get(("storey_shear", n)), column["storey_drift", n]) for n in storeys]
    pairs.append((column.get(("base_shear", 0)), -1))
    return np.array([pair for pair in pairs if pair[0] is not None], int).reshape(-1, 2)


def _judged(structure: Structure, mode: Mode, runs: list[Run]) -> list[Run]:
    """A structure with no strength left drifts on, and gives plausible peaks. Its pushovers show where that begins.

    A run has collapsed if it went that far, either way; or if it failed to converge with a fifth of the strength gone.
    """
    reached = np.array([run.arrays.get("reached", np.zeros(2)) * (run.status != "collapsed") for run in runs])
    if not reached.any():
        return runs
    judged = []
    for run, share in zip(runs, remaining(structure, mode, reached), strict=True):
        if share <= (1e-3 if run.status == "ok" else 0.8):
            message = f"It went to where its pushover keeps {max(share, 0):.0%} of its strength. {run.message}"
            run = replace(run, status="collapsed", message=message.strip())
        judged.append(run)
    return judged


def _history(structure: Structure, job: Transient, run: Run, origin: Array, share: Mode | None) -> History:
    d, v, a = (run.arrays[motion][:, 1:] for motion in ("disp", "vel", "accel"))
    time = np.arange(len(d)) * job.dt / job.substeps
    ground = job.scale * np.interp(time, np.arange(len(job.ground)) * job.dt, job.ground)
    loaded = np.array([share is None or mode is share for mode in structure.modes])
    viscous = np.array([2 * mode.damping * mode.omega for mode in structure.modes])
    restoring = -(a + np.outer(ground, loaded) + viscous * v)  # Fₛₙ/Lₙ, from Chopra and Goel's Eq. 28
    restoring[0] = 0
    return History(time, run.arrays["responses"] - origin, d - d[0], restoring, a)

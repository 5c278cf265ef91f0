"""Time-history analysis of a structure, and the judgement of which runs have collapsed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ground_motions import Record
from ground_motions.units import Array
from models.responses import Term

from ..driver.analysis import Run
from ..driver.recorders import Probe
from ..driver.transient import Transient
from ..post.modes import Mode
from ..post.outcomes import History, Outcome
from .strength import remaining
from .structure import Structure


class Shaken(NamedTuple):
    """One THA. A run that did not finish has no `peaks`, and there is a `history` only if the study asks for it."""

    outcome: Outcome
    peaks: Array | None = None
    history: History | None = None


def shake(
    structure: Structure, cases: Sequence[tuple[Record, float]], share: Mode | None = None, name: str = "tha"
) -> list[Shaken]:
    """THA under each (record, scale).

    With `share`, only that mode's part of the effective earthquake forces acts (Chopra and Goel 2002, Eq. 26). Under another
    `name` it is a quick THA, which takes one step a sample and keeps no history.
    """
    dynamics = structure.dynamics
    model = dynamics.shaken
    full = name == "tha"
    histories = structure.settings.histories and full
    lead = share or structure.fundamental
    modal = Probe.of(_terms(structure, mode) for mode in (lead, *structure.modes * histories))
    forces = share.pattern.forces if share else dynamics.influences[structure.axis]
    springs = _springs(structure)
    limits = np.where(structure.labels.quantity == "storey_drift_ratio", model.collapse_drift or np.inf, np.inf)
    # Twenty times any elastic oscillator's displacement is reached only by a structure that is falling over.
    elastic = {record: float(record.sd([lead.period, 2, 5, 10], 0.02).max()) for record, _ in cases}
    jobs = [
        Transient(
            model, structure.probe, modal, forces, record.acceleration, record.dt, scale / model.metres,
            structure.substeps(record) if full else 1, dynamics.damping_commands, dynamics.modal_ratios,
            20 * elastic[record] * scale / model.metres, springs, histories, limits,
        )
        for record, scale in cases
    ]  # fmt: skip
    results = []
    runs = _judged(structure, lead, structure.runner.run(jobs, "THA"))
    for (record, scale), job, run in zip(cases, jobs, runs, strict=True):
        outcome = Outcome(name, record.name, scale, np.nan, *run.ending)
        if run.status != "ok":
            results.append(Shaken(outcome))
            continue
        origin = np.where(structure.totals, 0.0, run.arrays["gravity"])
        peaks = np.maximum(run.arrays["high"] - origin, origin - run.arrays["low"])
        if reason := structure.overdrift(peaks):
            results.append(Shaken(outcome._replace(status="collapsed", message=reason)))
        else:
            history = _history(structure, job, run, origin, share) if job.histories else None
            results.append(Shaken(outcome._replace(message=structure.absurdity(peaks)), peaks, history))
    return results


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
    Runs that still resisted well at their furthest need no such judgement, so most studies push nothing for it.
    """
    doubtful = [run.status == "failed" or run.arrays.get("weakened", False) for run in runs]
    reached = np.array(
        [run.arrays.get("reached", np.zeros(2)) * doubt for run, doubt in zip(runs, doubtful, strict=True)]
    )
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

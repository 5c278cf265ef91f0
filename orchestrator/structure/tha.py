"""Time-history analysis of a structure, and the judgement of which runs have collapsed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ground_motions.components import GroundMotion, accelerations_of, components_of
from ground_motions.units import Array
from models.responses import Term

from ..driver.analysis import Run
from ..driver.recorders import Probe
from ..driver.transient import Transient
from ..post.modes import Mode
from ..post.outcomes import History, Outcome
from ..post.rest import at_rest
from .strength import remaining
from .structure import Structure


class Shaken(NamedTuple):
    """One THA. A run that did not finish has no `peaks`, and there is a `history` only if the study asks for it."""

    outcome: Outcome
    peaks: Array | None = None
    history: History | None = None


def shake(
    structure: Structure, cases: Sequence[tuple[GroundMotion, float]], share: Mode | None = None, name: str = "tha"
) -> list[Shaken]:
    """THA under each (motion, scale).

    With `share`, only that mode's part of the effective earthquake forces acts (Chopra and Goel 2002, Eq. 26). Under another
    `name` it is a quick THA, which takes one step a sample and keeps no history.
    """
    dynamics = structure.dynamics
    model = dynamics.shaken
    full = name == "tha"
    histories = structure.settings.histories and full
    leads = [share] if share else [part.fundamental for part in structure.parts]
    modal = Probe.of(_terms(structure, mode) for mode in (*leads, *structure.modes * histories))
    forces = share.pattern.forces[None] if share else dynamics.influences[dynamics.axes]
    felt = np.ones((1, 1)) if share else structure.felt(leads)
    springs, resting = _springs(structure), structure.kinds == "residual"
    limits = np.where(structure.rows("storey_drift_ratio"), model.collapse_drift or np.inf, np.inf)
    extra: dict[str, Any] = (
        dict(carried=np.argwhere(structure.rigid.T), resting=tuple(np.flatnonzero(resting).tolist()))
        if full
        else {}
    )
    motions = dict.fromkeys(motion for motion, _ in cases)
    grounds = {motion: structure.ground(motion) if full else accelerations_of(motion) for motion in motions}
    # Twenty times any elastic oscillator's displacement is reached only by a structure that is falling over.
    elastic = {
        m: max(one.sd([leads[0].period, 2, 5, 10], 0.02).max() for one in components_of(m)) for m in motions
    }
    jobs = [
        Transient(
            model, structure.probe, modal, forces, grounds[motion], motion.dt, scale / model.metres,
            structure.substeps(motion) if full else 1, dynamics.damping_commands, dynamics.modal_ratios,
            20 * float(elastic[motion]) * scale / model.metres, springs, histories, limits, felt, shaking=motion.npts, **extra,
        )
        for motion, scale in cases
    ]  # fmt: skip
    results = []
    runs = _judged(structure, leads, structure.runner.run(jobs, "THA"))
    for (motion, scale), job, run in zip(cases, jobs, runs, strict=True):
        outcome = Outcome(name, motion.name, scale, np.nan, *run.ending)
        if run.status != "ok":
            results.append(Shaken(outcome))
            continue
        origin = np.where(structure.totals, 0.0, run.arrays["gravity"])
        peaks, unsettled = np.maximum(run.arrays["high"] - origin, origin - run.arrays["low"]), ""
        if reason := structure.drifts.collapse(peaks):
            results.append(Shaken(outcome._replace(status="collapsed", message=reason)))
            continue
        if not full:
            peaks[resting | (structure.kinds == "acceleration")] = np.nan
        elif job.resting:
            peaks[resting], unsettled = at_rest(run.arrays["tail"] - origin[resting])
        history = _history(structure, job, run, origin, share) if job.histories else None
        message = f"{structure.drifts.absurdity(peaks)} {unsettled}".strip()
        results.append(Shaken(outcome._replace(message=message), peaks, history))
    return results


def _terms(structure: Structure, mode: Mode) -> list[Term]:
    weights, dofs = structure.dynamics.weights(mode), structure.mesh.dofs.tolist()
    return [Term(dofs[row][0], dofs[row][1], float(weights[row])) for row in np.flatnonzero(weights)]


def _springs(structure: Structure) -> Array:
    """The columns of each storey's shear and drift, and of the base shear and the leading modal coordinate."""
    pairs, location = list[tuple[Any, Any]](), structure.labels.location.to_numpy()
    for lead, part in enumerate(structure.parts, len(structure.responses)):
        drifts = {location[row]: row for row in np.flatnonzero(part.rows("storey_drift_ratio", "storey_drift"))}
        pairs += [
            (row, drifts[location[row]])
            for row in np.flatnonzero(part.rows("storey_shear"))
            if location[row] in drifts
        ]
        pairs += [(row, lead) for row in np.flatnonzero(part.rows("base_shear") & (location == 0))]
    return np.array(pairs, int).reshape(-1, 2)


def _judged(structure: Structure, leads: Sequence[Mode], runs: list[Run]) -> list[Run]:
    """A structure with no strength left drifts on, and gives plausible peaks. Its pushovers show where that begins.

    A run has collapsed if it went that far, either way; or if it failed to converge with a fifth of the strength gone.
    Runs that still resisted well at their furthest need no such judgement, so most studies push nothing for it.
    """
    doubtful = [run.status == "failed" or run.arrays.get("weakened", False) for run in runs]
    reached = np.array(
        [run.arrays.get("reached", np.zeros(2)) * doubt for run, doubt in zip(runs, doubtful, strict=True)]
    ).reshape(-1, 2)
    shares = np.ones(len(runs))
    for axis, (part, mode) in enumerate(zip(structure.parts, leads, strict=True)):
        if (mine := reached.any(axis=1) & np.array([run.arrays.get("axis") == axis for run in runs], bool)).any():
            shares[mine] = remaining(part, mode, reached[mine])
    judged = []
    for run, share in zip(runs, shares, strict=True):
        if share <= (1e-3 if run.status == "ok" else 0.8):
            message = f"It went to where its pushover keeps {max(share, 0):.0%} of its strength. {run.message}"
            run = replace(run, status="collapsed", message=message.strip())
        judged.append(run)
    return judged


def _history(structure: Structure, job: Transient, run: Run, origin: Array, share: Mode | None) -> History:
    d, v, a = (run.arrays[motion][:, len(job.felt) :] for motion in ("disp", "vel", "accel"))
    time = np.arange(len(d)) * job.dt / job.substeps
    ground = job.scale * np.array([np.interp(time, np.arange(len(row)) * job.dt, row) for row in job.ground])
    felt = np.array([[mode is share] for mode in structure.modes]) if share else structure.felt(structure.modes)
    viscous = np.array([2 * mode.damping * mode.omega for mode in structure.modes])
    restoring = -(a + (felt @ ground).T + viscous * v)  # Fₛₙ/Lₙ, from Chopra and Goel's Eq. 28
    restoring[0] = 0
    return History(time, run.arrays["responses"] - origin, d - d[0], restoring, a)

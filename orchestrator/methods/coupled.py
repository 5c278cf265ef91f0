"""A reduced model whose modes are coupled by yielding, fitted to cyclic pushovers. It is this project's own.

It has not been peer reviewed. It builds on the models of Prandtl, Ishlinskii and Iwan, on Bobadilla and Chopra's
oscillators from cyclic pushovers, and on Patsialis and Taflanidis's reduced models, which are fitted to THA.
"""

import numpy as np

from ground_motions.components import GroundMotion
from ground_motions.errors import Doubt

from ..post.capacity import Collapse
from ..post.outcomes import History
from ..post.rest import at_rest
from .case import Case, Estimate


def coupled(case: Case) -> Estimate:
    """Every response's history, from one reduced model that serves all the study's records and scales."""
    structure, record = case.structure, case.demand
    assert isinstance(record, GroundMotion) and case.suite
    reduction = structure.reduction(case.suite.records)
    fit = f"coupled's fit misses {reduction.residual:.1%} of its cyclic pushovers' forces"
    case.note(Doubt(f"{fit}, so trust it less.") if reduction.doubtful else f"{fit}.")
    case._note_fatigue("coupled")
    motion = reduction.shaken(record)
    responses = structure.gravity + reduction.responses(motion)
    peaks = np.abs(responses).max(axis=0)
    if reason := structure.drifts.collapse(peaks):
        raise Collapse(reason)
    if (resting := structure.kinds == "residual").any():
        case.note(
            Doubt(
                "coupled's residual drifts are rough: on two of four buildings they were 50% from THA's, high or low."
            )
        )
        peaks[resting] = at_rest(responses[motion.time > record.npts * record.dt][:, resting])[0]
    if not structure.settings.histories:
        return Estimate(peaks)
    weights = np.array([reduction.weights(mode) for mode in case.modes]).T
    d, a, relative = (part @ weights for part in (motion.q, reduction.restoring(motion), motion.accelerations))
    return Estimate(peaks, history=History(motion.time, responses, d, a, relative))

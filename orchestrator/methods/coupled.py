"""A reduced model whose modes are coupled by yielding, fitted to short THAs. It is this project's own.

It has not been peer reviewed. It builds on the models of Prandtl, Ishlinskii and Iwan, on Bobadilla and Chopra's
oscillators from cyclic pushovers, and on Patsialis and Taflanidis's reduced models, which are also fitted to THA.
"""

from dataclasses import dataclass

import numpy as np

from ground_motions.errors import Cause, abridged
from ground_motions.spelling import option

from ..post.outcomes import History
from ..post.residual_drift import residual_drifts
from ..post.wording import sentences
from .case import Case
from .estimate import Estimate
from .fatigue import note_fatigue
from .method import TIMED, BuiltIn

# Both were calibrated on our benchmark buildings, and on the public ones that were not held out.
DOUBTFUL_RESIDUAL = 0.075
DOUBTFUL_REPLAY = 0.10


@dataclass(frozen=True)
class Coupled(BuiltIn):
    """Every response's history, from one reduced model that serves all the study's records and scales."""

    name = "coupled"
    title = "Coupled"
    colour = 13
    takes = ("records",)
    gives = TIMED
    all_components = True

    def prepare(self, suite: Case) -> "Coupled":
        """Fit the reduced model, and say how well it fits."""
        reduced = suite.reduced_model()
        fit = f"coupled was fitted to short THAs under parts of {abridged(reduced.tried, 10)}."
        fit += f" It misses {reduced.residual:.1%} of their forces."
        suite.note(fit)
        if reduced.residual > DOUBTFUL_RESIDUAL or not reduced.replay_error <= DOUBTFUL_REPLAY:
            poor = "coupled fits this structure poorly, and may be over 15% from THA."
            cure = f"Give {option('within', 0.1)} to have THA correct it."
            suite.doubt(sentences(poor, reduced.misfit, cure), Cause.POOR_FIT)
        if suite.responses.of_kind("strain").any():
            rough = (
                "coupled's strains are rough: on a concrete frame they were 9 to 16% from THA's, and 86% at worst."
            )
            suite.doubt(f"{rough} Check the section that governs by THA.", Cause.METHOD_RANGE)
        note_fatigue(suite, self.name)
        return self

    def estimate(self, case: Case) -> Estimate:
        reduced = case.reduced_model()
        motion = reduced.shake(case.motion)
        responses = case.gravity + reduced.responses(motion)
        extremes = np.array([responses.min(axis=0), responses.max(axis=0)])
        peaks = case.responses.peaks(*extremes)
        case.check_collapse(peaks)

        residual = case.responses.of_kind("residual")
        if residual.any():
            case.doubt(
                "coupled's residual drifts are rough: on four buildings their means were 6 to 28% from THA's.",
                Cause.METHOD_RANGE,
            )
            free_vibration = responses[motion.time > case.motion.npts * case.motion.dt]
            peaks[residual], _ = residual_drifts(free_vibration[:, residual])
        if not case.settings.histories:
            return Estimate(peaks, extremes=extremes)

        weights = np.array([reduced.coordinate_weights(mode) for mode in case.modes]).T
        history = History(
            motion.time,
            responses,
            displacement=motion.q @ weights,
            acceleration=reduced.restoring_forces(motion) @ weights,
            relative=motion.accelerations @ weights,
        )
        return Estimate(peaks, history=history, extremes=extremes)

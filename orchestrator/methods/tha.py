"""Nonlinear time-history analysis, as a method like any other."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..post import outcomes
from ..post.capacity import NoEstimate
from .case import Case
from .estimate import Answer, Estimate
from .method import TIMED, BuiltIn


@dataclass(frozen=True)
class THA(BuiltIn):
    """Nonlinear time-history analysis of the full model, against which the other methods are measured.

    Attributes:
        share: the number of a mode, if only its part of the effective earthquake forces is to act (Chopra and Goel
            2002, Eq. 26).
    """

    share: int | None = None

    name = outcomes.THA
    title = "THA"
    colour = None
    takes = ("records",)
    gives = TIMED
    all_components = True
    cost = 1.0

    def estimate(self, case: Case) -> Estimate:
        return only_estimate(self.run([case]))

    def run(self, cases: Sequence[Case]) -> Iterable[Answer]:
        if len(cases):
            steps = sorted({case.motion.dt / case.substeps for case in cases})
            listing = ", ".join(f"{step:.3g}" for step in steps)
            cases[0].note(f"THA steps by {listing} s, with Newmark's average acceleration.")
        return Case.shake(cases, share=self.share)


def only_estimate(answers: Iterable[Answer]) -> Estimate:
    """The estimate among the `answers` for one case. If it has none, the reason is raised."""
    (answer,) = answers
    if isinstance(answer, NoEstimate):
        raise answer
    return answer

"""Which steps of a THA are taken in parts, once earlier attempts have found flaws there.

OpenSees cannot undo a step, and a flaw may have ruined a member. So each attempt starts again from the gravity state.
It repeats the last one exactly up to the doubtful stretch, and so enters that from a state that was proved sound.
"""

import sys
from dataclasses import dataclass, replace
from typing import NamedTuple

from .soundness import Flaw, Kind

FINER = 4  # times shorter each retake makes the steps
MOST_PARTS = 16  # of a step; a jump that remains then is the structure's own
LEAD = 2  # the steps before a flaw at which its stretch starts
STRETCH = 50  # the steps that the first stretch lasts. Flaws come in bursts, so each further one is twice as long.


class Stretch(NamedTuple):
    """The steps from `first` to `last`, each of which is taken in so many `parts`."""

    first: int
    last: int
    parts: int


WHOLE_RUN = Stretch(0, sys.maxsize, FINER)


@dataclass(frozen=True)
class Retakes:
    """The `stretches` that have been found doubtful so far."""

    stretches: tuple[Stretch, ...] = ()

    def parts(self, step: int) -> int:
        """How many parts a step, counted from 1, is taken in."""
        return max((one.parts for one in self.stretches if one.first <= step <= one.last), default=1)

    def can_refine(self, flaw: Flaw) -> bool:
        """Whether any shorter steps are left to try. What breaks may have been damaged by an earlier step that passed."""
        may_be_older = flaw.kind in (Kind.BREAK, Kind.ABSURD) and WHOLE_RUN not in self.stretches
        return self.parts(flaw.step) < MOST_PARTS or may_be_older

    def excuses(self, flaw: Flaw) -> bool:
        """Whether the flaw is a jump that the shortest step has shown to be true."""
        return flaw.kind in (Kind.JUMP, Kind.BREAK) and not self.can_refine(flaw)

    def refined(self, flaw: Flaw) -> "Retakes":
        """These retakes, with shorter steps from just before the `flaw`; or from the start, once those are at their shortest."""
        if self.parts(flaw.step) == MOST_PARTS:
            return Retakes((WHOLE_RUN,))
        parts = FINER * self.parts(flaw.step)
        alike = sum(one.parts == parts for one in self.stretches)
        length = STRETCH * 2**alike * FINER // parts  # a finer stretch is shorter, so that it costs no more
        return replace(self, stretches=(*self.stretches, Stretch(flaw.step - LEAD, flaw.step + length, parts)))

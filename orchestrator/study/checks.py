"""What a user asks of spot checks: a number of them, or the error that they are to bring an estimate within."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import NamedTuple, Self

from ground_motions.errors import Cause, Doubt, InputError, require_int
from ground_motions.spelling import option

from ..methods import THA, Method
from ..methods.method import Source

FEWEST = 3  # checks; the interval from two would be too wide to say anything
WIDEST = 0.5  # of the truth; a larger `within` must have been meant in per cent


class Checks(NamedTuple):
    """A `number` of spot checks; or as many as bring the answer `within` that share of THA's. `seed` draws their records."""

    number: int | None
    within: float | None
    seed: int

    @classmethod
    def of(cls, count: int | None, within: float | str | None, seed: int) -> Self:
        """Check an analysis's arguments."""
        if count is not None or within is not None:
            require_int(f"The seed ({option('seed')})", seed, 0, 2**63)
        if count is not None and within is not None:
            raise InputError(
                f"{option('within')} chooses the number of spot checks itself. Give it or {option('spot_checks')}, not both."
            )
        if count is not None and require_int(f"Spot checks ({option('spot_checks')})", count, 0) < FEWEST:
            raise InputError(
                f"{count} spot checks are too few to give an interval. Give at least {FEWEST}; 7 is a good start."
            )
        return cls(count, None if within is None else _share(within), seed)

    @property
    def asked(self) -> bool:
        return self.number is not None or self.within is not None

    @property
    def settings(self) -> dict[str, object]:
        """What a study's settings say of them."""
        return dict(within=self.within, spot_checks=self.number, seed=self.seed) if self.asked else {}

    def correctable(self, methods: Mapping[str, Method], sources: Mapping[str, Source]) -> list[str]:
        """The labels of the `methods` that are to be corrected: those whose source is each of the records."""
        if not self.asked:
            return []
        cheap = [label for label, method in methods.items() if not isinstance(method, THA)]
        labels = [label for label in cheap if sources[label] == "records"]
        if not labels:
            asked = option("spot_checks" if self.within is None else "within")
            raise InputError(
                f"{asked} corrects a cheap method that runs record by record. Name one, such as coupled, and run it on records."
            )
        return labels


def is_settled(note: str) -> bool:
    """Whether a note is a doubt of a cheap method's accuracy, which says nothing once THA has corrected that."""
    return isinstance(note, Doubt) and note.cause is Cause.POOR_FIT


def _share(within: object) -> float:
    """The share that is written as 0.1, "0.1" or "10%"."""
    share = float(within) if isinstance(within, Real) and not isinstance(within, bool) else math.nan
    if isinstance(within, str):
        try:
            share = float(within.strip().removesuffix("%")) / (100 if within.strip().endswith("%") else 1)
        except ValueError:
            share = math.nan
    if not 0 < share <= WIDEST:
        raise InputError(
            f"{option('within')} is the error that you accept, above 0 and up to {WIDEST:.0%}, not {within!r}. "
            "For a tenth, give 0.1 or 10%."
        )
    return share

"""What every analysis is asked, checked before anything runs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self

from ground_motions.errors import InputError, as_list, require_positive
from ground_motions.spelling import option
from models import Model

from ..post.results import StudyKind
from ..structure import Settings
from .keywords import Keywords, settings_among
from .shaking import Demands, Shaking

Numbers = float | Sequence[float]
PERCENTAGE = 0.5  # no storey drift ratio is this large, so such a limit must have been meant in per cent


class Request(NamedTuple):
    """A study's checked input.

    Attributes:
        limits: storey drift ratios, in order.
        recorded: the keywords that a study's settings name only if they were given.
    """

    kind: StudyKind
    model: Model
    settings: Settings
    shaking: Shaking
    limits: list[float]
    recorded: dict[str, Any]

    @classmethod
    def of(
        cls,
        kind: StudyKind,
        model: Model,
        demand: Demands | None,
        keywords: Keywords,
        *,
        scales: Numbers = 1.0,
        quantity: str | Sequence[str] | None = None,
        limit: Numbers | None = None,
    ) -> Self:
        """Check the arguments of an analysis of this `kind`."""
        settings = settings_among(keywords, Keywords)
        angle = keywords.get("angle")
        scale_to = keywords.get("scale_to")
        pair = keywords.get("pair")
        if kind in (StudyKind.MODES, StudyKind.PUSHOVER) and demand is None and not (pair or angle or scale_to):
            shaking = Shaking([], None, [])
        else:
            shaking = Shaking.of(
                model, demand, settings.direction, scales=scales, pair=pair, angle=angle, scale_to=scale_to
            )

        added = [] if quantity is None else as_list(quantity)
        if added and isinstance(model, Model):
            model = replace(model, quantities=(*model.quantities, *added))
        limits = _checked_limits([] if limit is None else as_list(limit))
        recorded = {
            name: value for name, value in dict(angle=angle, scale_to=scale_to, limit=limits).items() if value
        }
        return cls(kind, model, settings, shaking, limits, recorded)


def _checked_limits(given: list[Any]) -> list[float]:
    limits = sorted({require_positive(f"A limit ({option('limit')})", limit) for limit in given})
    if limits and limits[-1] >= PERCENTAGE:
        raise InputError(
            f"A limit is a storey drift ratio, not a percentage. For {limits[-1]:g}%, give {limits[-1] / 100:g}."
        )
    return limits

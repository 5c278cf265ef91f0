"""What every analysis is asked, checked before anything runs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self

from ground_motions.errors import as_list
from models import Model
from models.model import QUANTITIES
from models.responses import RECORDERS, Quantity

from ..post.results import StudyKind
from ..structure import Settings
from .keywords import Keywords, settings_among
from .limits import Limit, Limits, LimitTable, read_limits
from .shaking import Demands, Shaking

Numbers = float | Sequence[float]


class Request(NamedTuple):
    """A study's checked input.

    Attributes:
        limits: storey drift ratios, in order.
        named_limits: the other limits.
        recorded: the keywords that a study's settings name only if they were given.
    """

    kind: StudyKind
    model: Model
    settings: Settings
    shaking: Shaking
    limits: list[float]
    named_limits: list[Limit]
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
        limit: Limits | None = None,
        limits: LimitTable | None = None,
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
        drifts, named = read_limits(limit, limits)
        # A limit brings its quantity, and a rotation's history brings the moment that makes its loop.
        added += [str(Quantity.of(one.quantity)) for one in named if Quantity.of(one.quantity) in QUANTITIES]
        added += [RECORDERS for one in named if one.quantity.startswith("recorded_")]
        if settings.histories and {Quantity.PLASTIC_ROTATION, Quantity.CHORD_ROTATION}.intersection(
            map(str, added)
        ):
            added.append(str(Quantity.MOMENT))
        if added and isinstance(model, Model):
            model = replace(model, quantities=(*model.quantities, *added))
        recorded = {
            name: value for name, value in dict(angle=angle, scale_to=scale_to, limit=drifts).items() if value
        }
        return cls(kind, model, settings, shaking, drifts, named, recorded)

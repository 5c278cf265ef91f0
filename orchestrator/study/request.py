"""What every analysis is asked, checked before anything runs."""

from dataclasses import replace
from typing import Any, NamedTuple, Self

from ground_motions.errors import InputError, as_list, require_positive
from models import Model

from ..structure import Settings
from .shaking import Shaking


class Request(NamedTuple):
    """`limits` are storey drift ratios, and `recorded` the keywords that a study's settings name only if they are given."""

    model: Model
    settings: Settings
    shaking: Shaking
    limits: list[float]
    recorded: dict[str, Any]

    @classmethod
    def of(cls, arguments: dict[str, Any], shaken: bool = True) -> Self:
        """From a call's `arguments`."""
        settings, shaking, model = Settings.of(arguments), Shaking.of(arguments, shaken), arguments["model"]
        added, limits = (
            as_list(() if arguments.get(name) is None else arguments[name]) for name in ("quantity", "limit")
        )
        if added and isinstance(model, Model):
            model = replace(model, quantities=(*model.quantities, *added))
        limits = sorted({require_positive("A limit", limit) for limit in limits})
        if limits and limits[-1] >= 0.5:
            raise InputError(
                f"A limit is a storey drift ratio, not a percentage. For {limits[-1]:g}%, give {limits[-1] / 100:g}."
            )
        recorded = dict(angle=arguments["angle"], scale_to=arguments["scale_to"], limit=limits)
        return cls(model, settings, shaking, limits, {name: value for name, value in recorded.items() if value})

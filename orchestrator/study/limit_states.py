"""A study's limit states: each response's capacity, and the table `acceptance` of demand over capacity."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ground_motions.errors import Cause, Doubt, InputError, unknown
from ground_motions.units import Array
from models import Response
from models.members import Members
from models.responses import HIDDEN, Quantity

from ..post.outcomes import CHECKED, THA
from ..post.ratios import GROUP, RESPONSE
from ..post.wording import place_name
from ..structure import Structure
from .limits import PERCENTAGE, Limit

ACCEPTANCE = ["method", "scale", "limit", "quantity", "location", "demand", "capacity", "ratio"]
ACCEPTANCE += ["unit", "statistic", "member", "kind", "storey"]


class LimitState(NamedTuple):
    """The limit state of this `name`. `capacities` has one for each response, which is NaN where it sets none."""

    name: str | float
    capacities: Array

    def ratio(self, peaks: Array) -> float:
        """The largest demand over capacity; NaN if the `peaks` lack any of the demands."""
        limited = ~np.isnan(self.capacities)
        return float((peaks[limited] / self.capacities[limited]).max())


class Place(NamedTuple):
    """Whose demand a response is. `kinds` has its element's, and then its member's."""

    member: int | None = None
    kinds: tuple[str, ...] = ()
    storey: int | None = None


def limit_states(structure: Structure, limits: Sequence[Limit]) -> list[LimitState]:
    """A state for each name among the `limits`. A limit that matches no response is an error."""
    responses = list(structure.responses)
    places = [_place(structure.responses.members, response) for response in responses]
    states: dict[str, Array] = {}
    ranks: dict[str, dict[int, Limit]] = {}
    for limit in sorted(limits, key=lambda limit: (limit.rank, -limit.capacity)):
        rows = [row for row, one in enumerate(responses) if _is_of(one, limit.quantity)]
        if not rows:
            names = [name for name in structure.labels.quantity.unique() if name != HIDDEN]
            raise InputError(f"{limit.origin}: {unknown('quantity', limit.quantity, names)}")
        if responses[rows[0]].unit in ("rad", "{length}/{length}") and limit.capacity >= PERCENTAGE:
            raise InputError(
                f"{limit.origin}: {limit.quantity} is a ratio, not a percentage. Give {limit.capacity / 100:g}."
            )
        rows = [row for row in rows if _matches(limit, places[row], responses[row])]
        if limit.storey is None:  # a layer of bearings is no storey, unless it is named
            rows = [row for row in rows if structure.drifts.limited[row] or not structure.drifts.ratios[row]]
        if not rows:
            raise InputError(
                f"{limit.origin} matches no member or storey that has a {limit.quantity}. The table `members` of a study of the "
                "modes gives each element's member, kind and storey."
            )
        held = ranks.setdefault(limit.name, {})
        for rival in (held[row] for row in rows if row in held):
            if rival[:2] + rival[3:6] == limit[:2] + limit[3:6] and rival.capacity != limit.capacity:
                raise InputError(
                    f"{rival.origin} and {limit.origin} give the same members different capacities. Keep one."
                )
        held |= dict.fromkeys(rows, limit)
        states.setdefault(limit.name, np.full(len(responses), np.nan))[rows] = limit.capacity
    return [LimitState(name, states[name]) for name in dict.fromkeys(limit.name for limit in limits)]


def drift_states(structure: Structure, drifts: Sequence[float]) -> list[LimitState]:
    """A state for each of the storey drift ratios that were given as plain numbers."""
    return [LimitState(drift, np.where(structure.drifts.limited, drift, np.nan)) for drift in drifts]


def acceptance(
    structure: Structure, states: Sequence[LimitState], tables: dict[str, pd.DataFrame]
) -> pd.DataFrame:
    """Each method's demand over each capacity. A demand is the mean peak; or the counted median, where runs collapsed."""
    means = tables["peaks"].groupby(GROUP, sort=False, as_index=False).value.mean()
    demands = tables["medians"].merge(means, how="left")
    counted = demands.collapses > 0
    demands = demands.assign(
        demand=demands["median"].where(counted, demands.value), statistic=np.where(counted, "median", "mean")
    )
    demands = demands[~demands.method.str.endswith(CHECKED)]
    if "estimates" in tables:
        checked = tables["estimates"][tables["estimates"].method.str.endswith(CHECKED)]
        checked = checked.assign(demand=checked.estimate, statistic=checked.get("statistic", "mean"))
        demands = pd.concat([checked, demands]) if len(checked) else demands

    places = [_place(structure.responses.members, response) for response in structure.responses]
    labels = structure.labels.assign(
        member=[np.nan if place.member is None else place.member for place in places],
        kind=[place.kinds[-1] if place.kinds else "" for place in places],
        storey=[np.nan if place.storey is None else place.storey for place in places],
    )
    capacities = pd.concat([labels.assign(limit=state.name, capacity=state.capacities) for state in states])
    table = demands[[*GROUP, "demand", "statistic"]].merge(capacities.dropna(subset="capacity"), on=RESPONSE)
    return table.assign(ratio=table.demand / table.capacity)[ACCEPTANCE]


def unjudged(structure: Structure, states: Sequence[LimitState], peaks: pd.DataFrame) -> Iterator[Doubt]:
    """A doubt for each method that gives no estimate of some quantity that a limit state sets a capacity for."""
    for method, own in peaks[peaks.method != THA].groupby("method", sort=False):
        for state in states:
            lacking = set(structure.labels.quantity[~np.isnan(state.capacities)]) - set(own.quantity)
            if lacking:
                yield Doubt(
                    Cause.LEFT_OUT,
                    f"{method} gives no {' or '.join(sorted(lacking))}, so it does not check all of the limit {state.name}, "
                    "and has no fragility for that.",
                )


def _is_of(response: Response, quantity: str) -> bool:
    """Whether a response is of a `quantity`, along any axis. Its parts need no limit of their own."""
    standard = Quantity.of(response.quantity)
    return response.quantity == quantity != HIDDEN or (standard == quantity and not response.part_of)


def _place(members: Members, response: Response) -> Place:
    element = response.element
    if element is None and response.quantity == Quantity.STRESS:
        element = response.location
    if element is None or element not in members.kinds:
        return Place(storey=response.location if place_name(response.quantity) in ("storey", "floor") else None)
    member = members.owners[element]
    return Place(member, (str(members.kinds[element]), str(members.kinds[member])), members.storey(element))


def _matches(limit: Limit, place: Place, response: Response) -> bool:
    """Whether a limit is for this response. A hinge is of its own kind and of its member's, and is named by either."""
    is_member = limit.member is None or limit.member in (place.member, response.element)
    return is_member and limit.kind in (None, *place.kinds) and limit.storey in (None, place.storey)

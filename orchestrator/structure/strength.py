"""How much strength a structure has left as it drifts, and whether a drift is therefore a collapse."""

import numpy as np

from ground_motions.units import Array

from ..post.capacity import PushoverResult
from ..post.hunt import UNSURVIVABLE_DRIFT
from ..post.modes import Mode
from .structure import Structure

SOFTENED = 0.95  # of its peak strength: a pushover that ends below this shows a structure that can fall over


def collapse_reason(structure: Structure, peaks: Array) -> str:
    """Why these peaks count as a collapse, or nothing if they do not.

    They do if a storey passes the model's own collapse drift. They also do if a storey reaches a drift that no
    building survives, in a model that loses strength as it drifts.
    """
    limit = structure.model.collapse_drift
    drift = peaks[structure.drifts.limited].max(initial=0)
    if limit and drift > limit:
        return f"A storey drift ratio reached {drift:.3f}, past the limit of {limit:g}."
    drift = peaks[structure.drifts.storeys].max(initial=0)
    if drift > UNSURVIVABLE_DRIFT:
        pushes = (part.first_mode_pushover for part in structure.horizontal_parts)
        if any(push.factor[-1] < SOFTENED * push.factor.max() for push in pushes):
            return f"A storey drift ratio reached {drift:.2g}, in a structure that loses strength as it drifts."
    return ""


def remaining_strength(structure: Structure, mode: Mode, reached: Array) -> Array:
    """For each run, the least share of its peak strength that the mode's pushover keeps within the run's travel.

    `reached` has shape (runs, 2): how far the mode's coordinate went forward, and how far back.
    """
    remaining = np.ones(len(reached))
    for way, (coordinate, push) in enumerate(_both_ways(structure, mode, reached.max())):
        shares = push.factor[1:] / np.maximum.accumulate(push.factor[1:])
        within = coordinate[1:] <= reached[:, way, None]
        remaining = np.minimum(remaining, np.where(within, shares, 1).min(axis=1, initial=1))
    return remaining


def backward_share(structure: Structure, mode: Mode, distance: float) -> float:
    """The strength when the mode's coordinate has gone `distance` back, over that at the same distance forward."""
    ways = _both_ways(structure, mode, distance)
    # A pushover that stopped short says nothing of what lies beyond, unless it ended in collapse.
    distance = min([distance, *(coordinate[-1] for coordinate, push in ways if not push.collapsed)])
    forward, back = (float(np.interp(distance, coordinate, push.factor)) for coordinate, push in ways)
    return max(back, 0) / forward if forward > 0 else 1.0


def _both_ways(structure: Structure, mode: Mode, distance: float) -> list[tuple[Array, PushoverResult]]:
    """The mode's pushover to `distance` and its reverse, each after the size of the modal coordinate along it."""
    patterns = mode.pattern, mode.pattern.reversed()
    structure.pushovers.push_at_least([(pattern, distance * mode.omega**2) for pattern in patterns], "strength")
    pushes = [structure.pushovers[pattern] for pattern in patterns]
    return [(np.abs(mode.coordinate(push.displacements)), push) for push in pushes]

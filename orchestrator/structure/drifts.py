"""How far a structure has drifted, and whether that is past belief."""

import math
from functools import cached_property

import numpy as np

from ground_motions.errors import Cause, Doubt
from ground_motions.units import Array
from models.members import Kind
from models.properties import is_spring
from models.responses import AXES, Quantity

from .responses import Responses

PLAUSIBLE_DRIFT = 0.1  # of a storey; the SAC project took this for collapse, whatever a model goes on to do
PLAUSIBLE_SWAY = 0.2  # of a model with no storeys, as its displacement over its size


class Drifts:
    """Measures the drift in `peaks`, which have a value for each of the `responses`.

    `ratios` marks the responses that are storey drift ratios.
    """

    def __init__(self, responses: Responses) -> None:
        self.responses = responses
        self.ratios = responses.of_quantity(Quantity.STOREY_DRIFT_RATIO)

    @cached_property
    def storeys(self) -> Array:
        """Which responses are the drift ratios of true storeys, and not of bearings."""
        bearings = [one.number for own in self.responses.storeys.values() for one in own if one.is_bearing]
        return self.ratios & ~np.isin(self.responses.locations, bearings)

    @property
    def limited(self) -> Array:
        """Which responses a limit on the drift applies to: the true storeys', or the bearings' if there is no storey."""
        return self.storeys if self.storeys.any() else self.ratios

    def largest(self, peaks: Array) -> float:
        """The largest storey drift ratio; or, without storeys, the largest displacement over the model's size."""
        rows, length = self._measure
        return float(peaks[rows].max(initial=0) / length)

    def implausibility(self, peaks: Array) -> Doubt | None:
        """The doubt about these peaks, if no structure could move so far and stand. A bearing may."""
        if self.storeys.any():
            what, most = "storey drift ratio", PLAUSIBLE_DRIFT
        elif not self.ratios.any():
            what, most = "drift, as displacement over the model's size,", PLAUSIBLE_SWAY
        else:
            return None
        drift = self.largest(peaks)
        if not drift > most:
            return None
        return Doubt(
            Cause.IMPLAUSIBLE_DRIFT,
            f"A {what} of {drift:.2g} is implausible: a real structure would have collapsed.",
        )

    @cached_property
    def _measure(self) -> tuple[Array, float]:
        """The responses that measure drift, and the length to divide them by. Bearings count only if there is no storey."""
        if self.limited.any():
            return self.limited, 1.0
        names = [Quantity.DISPLACEMENT.along(axis) for axis in AXES]
        # Springs and bearings may travel many times their own length, and a model of one dimension has no shape.
        members = self.responses.members
        bars = members.of_kind(Kind.COLUMN, Kind.BEAM, Kind.BRACE, Kind.WALL, Kind.OTHER)
        has_shape = members.mesh.ndm > 1 and any(not is_spring(members.types.get(bar, "")) for bar in bars)
        size = members.mesh.size if has_shape and members.mesh.size else math.inf
        return self.responses.labels.quantity.isin(names).to_numpy(), size

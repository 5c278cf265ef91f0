"""A study's records, taken together."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ground_motions.components import GroundMotion, components_of
from ground_motions.spectrum import Demand
from ground_motions.units import Array

from ..post.outcomes import SUITE


@dataclass(frozen=True, eq=False)
class Suite(Demand):
    """The demand whose spectrum is the mean of its `records`'."""

    records: Sequence[GroundMotion]
    name: str = SUITE
    _known: dict[bytes, Array] = field(default_factory=dict, init=False, repr=False)

    def psa(self, period: ArrayLike, damping: ArrayLike = 0.05) -> Array:
        key = np.array(np.broadcast_arrays(period, damping), float).tobytes() + bytes(np.ndim(period))
        if key not in self._known:  # each record's case asks for the same ordinates
            self._known[key] = np.mean([record.psa(period, damping) for record in self.records], axis=0)
        return self._known[key]

    def scaled(self, factor: float) -> Self:
        return replace(self, records=[record.scaled(factor) for record in self.records])

    @cached_property
    def along(self) -> list["Suite"]:
        """The suite of each component."""
        return [Suite(records) for records in zip(*map(components_of, self.records), strict=True)]

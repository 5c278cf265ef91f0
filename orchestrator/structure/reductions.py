"""The reduced models of one study, each fitted once for all its methods, records and scales."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from ground_motions.components import GroundMotion

from ..post.capacity import labelled
from ..post.modes import Mode
from .structure import Structure

if TYPE_CHECKING:
    from .reduction import Reduction


class Reductions:
    """It serves one suite of records, so a model is known by its axis and its mode alone.

    `shares` has each of the study's scales over its largest, which the records are at. With `to_a_fall`, the study
    follows the structure until it has lost its strength, and so must the tests.
    """

    def __init__(self, shares: Sequence[float] = (1.0,), to_a_fall: bool = False) -> None:
        self._shares = shares
        self._to_a_fall = to_a_fall
        self._fitted: dict[tuple[str, str], Reduction] = {}

    def of(self, structure: Structure, records: Sequence[GroundMotion], alone: Mode | None = None) -> "Reduction":
        """The reduced model of the `structure`, or of one of its modes `alone`, for the suite's `records`."""
        from .reduction import Reduction  # it loads numba, which most studies need later or never

        name = f"mode {alone.number}" if alone else "coupled"
        if alone and alone not in structure.modes:  # a method has given it another damping
            name += f" at {alone.damping:g} damping"
        key = (structure.along, name)
        if key not in self._fitted:
            self._fitted[key] = Reduction(structure, records, self._shares, alone, self._to_a_fall)
        return self._fitted[key]

    def tables(self) -> Iterator[tuple[str, str, pd.DataFrame]]:
        """Each model's label in tables, with the name and the rows of each of its tables, axis by axis."""
        for (along, name), reduction in sorted(self._fitted.items(), key=lambda item: item[0][0]):
            for title, table in reduction.tables().items():
                yield str(labelled(name, along)), title, table

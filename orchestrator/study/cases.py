"""Making the cases that a method runs: one structure under each demand at each scale."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self, overload

from ground_motions.components import GroundMotion
from ground_motions.spectrum import Demand

from ..methods.case import Case
from ..methods.method import Source
from ..methods.suite import Suite
from ..structure import Structure
from ..structure.reductions import Reductions
from .shaking import Shaking


class Load(NamedTuple):
    """A `demand` in m/s², its `scale`, and the `suffix` of the patterns that depend on it."""

    demand: Demand
    scale: float
    suffix: str = ""


@dataclass(frozen=True, eq=False)
class CaseMaker:
    """What all the cases of a study share. `suite` and `strongest` are those of a `Case`, in the model's units."""

    structure: Structure
    suite: Suite
    strongest: Callable[[float, float], float]
    reductions: Reductions = field(default_factory=Reductions)

    @classmethod
    def of(cls, structure: Structure, shaking: Shaking) -> Self:
        metres = structure.model.metres
        largest = max(shaking.scales, default=1.0)
        suite = Suite(shaking.records).scaled(largest / metres)
        reductions = Reductions([scale / largest for scale in shaking.scales])
        return cls(
            structure, suite, lambda period, damping: shaking.strongest(period, damping) / metres, reductions
        )

    def case(self, load: Load, notes: list[str]) -> Case:
        """The case of one `load`. Whatever a method notes of it goes to `notes`."""
        return Case(
            self.structure,
            demand=load.demand.scaled(load.scale / self.structure.model.metres),
            strongest=self.strongest,
            suffix=load.suffix,
            notes=notes,
            suite=self.suite if isinstance(load.demand, GroundMotion) else None,
            scale=load.scale,
            unscaled=load.demand,
            reductions=self.reductions,
        )

    def suite_case(self, notes: list[str]) -> Case:
        """The case that a method is prepared with, whose demand is the whole suite."""
        return Case(
            self.structure, self.suite, self.strongest, notes=notes, suite=self.suite, reductions=self.reductions
        )


@dataclass(frozen=True, eq=False)
class Cases(Sequence[Case]):
    """The case of each of the `loads`. Each is made when it is asked for, so that scaled records are not all held."""

    maker: CaseMaker
    loads: Sequence[Load]
    notes: list[str]

    def __len__(self) -> int:
        return len(self.loads)

    @overload
    def __getitem__(self, index: int) -> Case: ...

    @overload
    def __getitem__(self, index: slice) -> "Cases": ...

    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return Cases(self.maker, self.loads[index], self.notes)
        return self.maker.case(self.loads[index], self.notes)


def loads_of(shaking: Shaking, source: Source, unfinished: Collection[tuple[str, float]] = ()) -> list[Load]:
    """What a method that runs on `source` is given at each scale.

    A record whose THA is `unfinished` at a scale leaves the suite there, since it must leave both sides of a ratio.
    """
    loads = []
    for scale in shaking.scales:
        if source == "records":
            several = len(shaking.demands) > 1
            loads += [Load(record, scale, f" {record.name}" if several else "") for record in shaking.records]
        elif source == "suite":
            kept = [record for record in shaking.records if (record.name, scale) not in unfinished]
            if kept:
                loads.append(
                    Load(Suite(kept), scale, f" scale {scale:g}" if len(kept) < len(shaking.records) else "")
                )
        elif shaking.spectrum:
            loads.append(Load(shaking.spectrum, scale))
    return loads

"""What one step of a study found. Steps return their findings, and `tables.tabulate` makes one study of them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ground_motions import InputError
from ground_motions.units import Array

from ..post.capacity import Curve
from ..post.outcomes import THA, History, Outcome, Status
from ..structure import Structure
from ..structure.responses import dof_labels

Rows = tuple[str, pd.DataFrame]  # a table's name, and some of its rows


class RunKey(NamedTuple):
    """What tells one run of a method from another, in every table."""

    method: str
    motion: str
    scale: float


class Findings(NamedTuple):
    """`targets` are rows of the table of that name, and `curves` the capacity curves that are to be shown."""

    outcomes: Sequence[Outcome] = ()
    peaks: Sequence[tuple[RunKey, Array]] = ()
    rows: Sequence[Rows] = ()
    targets: Sequence[dict[str, Any]] = ()
    curves: Sequence[Curve] = ()
    notes: Sequence[str] = ()

    @property
    def unfinished(self) -> set[tuple[str, float]]:
        """The motion and scale of each THA that gave no result."""
        failed = [one for one in self.outcomes if one.analysis == THA and one.status is not Status.OK]
        return {(str(one.motion), one.scale) for one in failed}

    def drifts(self, structure: Structure) -> Iterator[tuple[RunKey, float]]:
        """Each run of a method, with its largest drift: infinite for a collapse, and NaN if it failed."""
        return self.measured(structure.drifts.largest)

    def measured(self, measure: Callable[[Array], float]) -> Iterator[tuple[RunKey, float]]:
        """The same, with any `measure` of a run's peaks."""
        peaks = dict(self.peaks)
        for outcome in self.outcomes:
            if isinstance(outcome.motion, str):
                key = RunKey(outcome.analysis, outcome.motion, outcome.scale)
                if key in peaks:
                    yield key, measure(peaks[key])
                else:
                    yield key, np.inf if outcome.status is Status.COLLAPSED else np.nan


def joined(parts: Iterable[Findings]) -> Findings:
    """All the findings as one, in their order."""
    return Findings(*(list(chain(*field)) for field in zip(*parts, strict=True)))


def unrefused(found: Findings) -> Findings:
    """The findings, unless every run among them was refused. There is then no study to keep, so that is an error."""
    if found.outcomes and all(outcome.status is Status.REFUSED for outcome in found.outcomes):
        raise InputError(found.outcomes[0].message)
    return found


def rows(name: str, table: pd.DataFrame, **keys: Any) -> Rows:
    """Rows for the table `name`: those of `table`, after the columns `keys` that say whose they are."""
    return name, table.assign(**keys)[[*keys, *table.columns]]


def history_rows(structure: Structure, history: History, **keys: Any) -> list[Rows]:
    """The rows of `histories` and `modal_coordinates` for one run."""
    time = history.time
    labels = structure.labels
    values = np.where(structure.responses.of_kind("residual"), np.nan, history.responses)
    table = labels.loc[labels.index.repeat(len(time))].assign(
        time=np.tile(time, len(labels)), value=values.T.ravel()
    )
    found = [rows("histories", table.dropna(), **keys)]
    for column, mode in enumerate(structure.modes):
        columns = dict(
            time=time,
            displacement=history.displacement[:, column],
            acceleration=history.acceleration[:, column],
            relative_acceleration=history.relative[:, column],
        )
        found.append(rows("modal_coordinates", pd.DataFrame(columns), **keys, mode=mode.number))
    return found


def snapshot_rows(structure: Structure, curve: Curve, position: float, **keys: Any) -> Rows:
    """The rows of `snapshots`: every node's translations, and the plastic responses, at one point of a pushover."""
    translations = structure.mesh.dofs[:, 1] < structure.mesh.ndm
    dofs = dof_labels(structure.mesh)[translations]
    nodal = dict(
        quantity="displacement_" + dofs.dof,
        location=dofs.node,
        unit=structure.model.length_unit,
        value=curve.read(curve.push.displacements, position)[translations],
    )
    plastic = structure.responses.of_kind("plastic")
    hinges = structure.labels[plastic].assign(
        value=structure.responses.enveloped(curve.read(curve.push.responses, position))[plastic]
    )
    return rows("snapshots", pd.concat([pd.DataFrame(nodal), hinges]), **keys, pattern=curve.push.label)

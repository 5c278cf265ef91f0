"""A structure's responses: what every analysis and every method gives a value for."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from typing import Self, get_args

import numpy as np
import pandas as pd

from ground_motions.errors import Cause, Doubt, InputError, one_of, unknown
from ground_motions.units import Array
from models import Response, quantities
from models.members import Members
from models.mesh import Mesh
from models.responses import Kind, Quantity
from models.storeys import Storey

from ..driver.recorders import Probe
from .demand_notes import demand_notes


class Responses:
    """The responses of the `members`' model, shaken along `axes`, in the order of every array over them.

    Attributes:
        labels: a table with each one's `quantity`, `location` and `unit`.
        locations: each one's location, such as the number of its storey.
        totals: which of them include gravity's part.
        storeys: those of each horizontal axis.
        notes: what was found in measuring them.
    """

    def __init__(
        self,
        members: Members,
        storeys: Mapping[int, Sequence[Storey]],
        axes: Sequence[int],
        massive: set[int],
        notes: Sequence[str] = (),
    ) -> None:
        self.members = members
        self.storeys = storeys
        self._model = model = members.model
        self._mesh = members.mesh
        self._axes = axes
        self._suffixes = ["xyz"[axis] for axis in axes] if len(axes) > 1 else [""]
        self._all = quantities.responses(members, storeys, axes, massive)
        if not self._all:
            raise InputError("The model has no responses. Give it floors, quantities or responses.")
        rows = [(response.quantity, response.location, model.unit(response.unit)) for response in self._all]
        self.labels = pd.DataFrame(rows, columns=["quantity", "location", "unit"])
        self.locations: Array = self.labels.location.to_numpy()
        self.totals = np.array([response.total for response in self._all])
        self._kinds = np.array([response.kind for response in self._all])
        self.probe = Probe.of(response.terms for response in self._all)
        self.notes = [*notes, *demand_notes(members, self._all, axes)]
        named = {(response.quantity, response.location): row for row, response in enumerate(self._all)}
        # The row of each part, and the row of the response that must be at least as large.
        self._parts = [(row, named[one.part_of]) for row, one in enumerate(self._all) if one.part_of]

    def __len__(self) -> int:
        return len(self._all)

    def __iter__(self) -> Iterator[Response]:
        return iter(self._all)

    def __getitem__(self, row: int | np.integer) -> Response:
        return self._all[row]

    def along(self, axis: int) -> Self:
        """The same responses, as the shaking along just one of the axes sees them."""
        part = copy(self)
        part._axes = [axis]
        part._suffixes = ["xyz"[axis]]
        return part

    def of_quantity(self, *wanted: str) -> Array:
        """Which responses are of these quantities, along any of the shaken axes."""
        for name in wanted:
            if Quantity.of(name) is None and name not in self.labels.quantity.to_numpy():
                raise unknown("quantity", name, self.labels.quantity.unique())
        names = [f"{name}_{suffix}" if suffix else str(name) for name in wanted for suffix in self._suffixes]
        return self.labels.quantity.isin(names).to_numpy()

    def of_kind(self, *wanted: Kind) -> Array:
        """Which responses are of these kinds: "deformation", "force", "plastic", "acceleration", "residual" or "strain"."""
        wanted = tuple(one_of("kind of response", kind, get_args(Kind)) for kind in wanted)
        return np.isin(self._kinds, wanted)

    def peaks(self, low: Array, high: Array) -> Array:
        """Each response's peak, from its least and its greatest value. That of a strain is only ever its greatest."""
        return np.where(self.of_kind("strain"), np.maximum(high, 0), np.maximum(high, -low)) + 0.0  # never −0

    def enveloped(self, values: Array) -> Array:
        """The `values`, with a column a response, in which each that has parts takes the largest of those."""
        values = np.array(values)
        one_sided = self.of_kind("strain")
        for part, whole in self._parts:
            own = values[..., part]
            largest = values[..., whole]
            exceeds = own > largest if one_sided[whole] else abs(own) > abs(largest)
            values[..., whole] = np.where(exceeds, own, largest)
        return values

    @property
    def ground_acceleration_map(self) -> Array:
        """What a unit acceleration of the ground adds to each response, of shape (shaken axes, responses).

        That is 1 for an absolute acceleration along the same axis, and 0 for anything else.
        """
        axes = [response.terms[0].position if response.kind == "acceleration" else -1 for response in self._all]
        return np.equal.outer(self._axes, axes).astype(float)

    def from_displacements(self, displacements: Array) -> Array:
        """The responses for each row of `displacements`; NaN for those that displacements alone do not decide."""
        row = self._mesh.row
        values = np.full((len(displacements), len(self)), np.nan)
        for index, response in enumerate(self._all):
            if response.is_nodal:
                terms = (term.factor * displacements[:, row[term.tag, term.position]] for term in response.terms)
                values[:, index] = sum(terms)
        return values

    def doubts(self) -> Iterator[Doubt]:
        """A doubt for each standard quantity that lacks some of its responses. It is for one axis at a time."""
        model = self._model
        if 0 < self.of_quantity(Quantity.FLOOR_ACCELERATION).sum() < len(model.floors):
            axis = "xyz"[self._axes[0]]
            held = f"A floor_acceleration along {axis} is left out where the floor's own node is held that way."
            yield Doubt(Cause.LEFT_OUT, held)
        expected = {
            Quantity.STOREY_SHEAR: 0 if self._suffixes == [model.up] else len(model.floors) - 1,
            Quantity.BASE_SHEAR: 1 if Quantity.BASE_SHEAR in model.quantities else 0,
        }
        for quantity, count in expected.items():
            if self.of_quantity(quantity).sum() < count:
                carried = (
                    f"A {quantity} is left out: a constraint carries it, and OpenSees does not give that force."
                )
                yield Doubt(Cause.LEFT_OUT, carried)


def dof_labels(mesh: Mesh) -> pd.DataFrame:
    """The `node` and `dof` of each entry of a vector: x, y or z for a translation, and else its number from 1."""
    node, dof = mesh.dofs.T
    names = np.where(dof < mesh.ndm, np.array(["x", "y", "z"])[dof % 3], (dof + 1).astype(str))
    return pd.DataFrame({"node": node, "dof": names})

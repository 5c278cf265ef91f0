"""A response: a labelled sum of values that OpenSees records."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum, auto
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias, overload

import numpy as np

from ground_motions.errors import choose, one_of, require_int, require_positive
from ground_motions.units import Array

from .commands import command

AXES = {"x": 0, "y": 1, "z": 2}
DOFS = AXES | {dof: dof - 1 for dof in range(1, 7)}
RATIO = "{length}/{length}"
Kind: TypeAlias = Literal["deformation", "force", "plastic", "acceleration", "residual", "strain"]
HIDDEN = ""  # the quantity of a response that serves only as part of another, and stands in no table


class Quantity(StrEnum):
    """The standard quantities. Tables name each by its value, followed by its axis where that is needed.

    Code that treats one specially asks `Quantity.of` a name, so that a user's own name is never taken for one of
    these because of a word in it.
    """

    FLOOR_DISPLACEMENT = auto()
    FLOOR_ACCELERATION = auto()
    FLOOR_ROTATION = auto()
    STOREY_DRIFT_RATIO = auto()
    STOREY_DRIFT = auto()  # of a storey that has no height
    LEFT_EDGE_DRIFT_RATIO = auto()
    RIGHT_EDGE_DRIFT_RATIO = auto()
    RESIDUAL_DRIFT_RATIO = auto()
    STOREY_SHEAR = auto()
    BASE_SHEAR = auto()
    OVERTURNING_MOMENT = auto()
    DISPLACEMENT = auto()
    REACTION = auto()
    STRESS = auto()
    PLASTIC_ROTATION = auto()
    CHORD_ROTATION = auto()
    CURVATURE = auto()
    BAR_STRAIN = auto()
    CONCRETE_STRAIN = auto()
    BRACE_DEFORMATION = auto()
    BEARING_DEFORMATION = auto()
    COLUMN_DRIFT_RATIO = auto()
    AXIAL_FORCE = auto()
    SHEAR_FORCE = auto()
    MOMENT = auto()

    def along(self, axis: str) -> str:
        """Its name in tables for `axis`, which is "x", "y", "z", or empty if the study needs none."""
        return f"{self}_{axis}" if axis else str(self)

    @staticmethod
    def of(name: str) -> "Quantity | None":
        """The standard quantity that has exactly this name in tables, along any axis; or None."""
        return _NAMED.get(name, (None, ""))[0]

    @staticmethod
    def axis_of(name: str) -> str:
        """The axis that a standard quantity's name gives, if it gives one."""
        return _NAMED.get(name, (None, ""))[1]


_NAMED = {quantity.along(axis): (quantity, axis) for quantity in Quantity for axis in ("", *AXES)}
STOREY_DRIFTS = Quantity.STOREY_DRIFT_RATIO, Quantity.STOREY_DRIFT
EDGE_DRIFTS = Quantity.LEFT_EDGE_DRIFT_RATIO, Quantity.RIGHT_EDGE_DRIFT_RATIO
DEMANDS = tuple(Quantity)[tuple(Quantity).index(Quantity.PLASTIC_ROTATION) :]  # those of members
MEMBERS = "members"  # asks for every demand that suits the model
RECORDERS = "recorders"  # asks for whatever the model's script records


class Term(NamedTuple):
    """`factor` times one recorded value: of a node's displacements, or of an element's answer to `request`."""

    tag: int
    position: int  # from 0
    factor: float = 1.0
    request: tuple[Any, ...] = ()  # empty for a node


@dataclass(frozen=True)
class Response:
    """The sum of its `terms`. It is made by `displacement`, `drift` or `element_response`.

    `unit` may hold {length} and {force}, which stand for the model's. A `total` response includes gravity's part;
    any other is measured from the gravity state. `kind` tells modal methods how it grows after yield; or else that
    what is wanted of these displacements is their absolute "acceleration", or their "residual" value; or that
    only the positive peak of this "strain" is wanted.
    """

    quantity: str
    location: int
    unit: str
    terms: tuple[Term, ...]
    kind: Kind = "deformation"
    total: bool = False
    onset: tuple[int, float] | None = None  # of a beam's hinge: its storey, and the drift ratio at which it yields
    is_drift: bool = False  # whether it is one node's movement from another's, along which a structure may yield
    element: int | None = None  # whose demand it is
    is_signed: bool = False  # whether both of its extremes are kept
    part_of: tuple[str, int] | None = (
        None  # the quantity and location of a response that is at least as large as it
    )
    yields_at: float = 0.0  # the strain at which its bars yield, if that is known

    @property
    def is_nodal(self) -> bool:
        """Whether the nodes' displacements alone decide it."""
        return not any(term.request for term in self.terms)


def displacement(node: int, dof: str | int, name: str | None = None) -> Response:
    """A node's displacement relative to the ground, along "x", "y" or "z", or in a degree of freedom from 1.

    >>> displacement(21, "x").quantity
    'displacement_x'
    """
    index = choose("degree of freedom", dof, DOFS)
    unit = "{length}" if dof in AXES else "{length} or rad"
    return Response(name or f"displacement_{dof}", int(node), unit, (Term(int(node), index),))


def drift(
    lower: int, upper: int, dof: str | int, height: float | None = None, name: str | None = None
) -> Response:
    """The displacement of node `upper` less that of `lower`; a ratio if `height` is given. Its location is `upper`.

    >>> drift(1, 21, "x", height=312).quantity
    'drift_ratio'
    """
    index = choose("degree of freedom", dof, DOFS)
    factor = 1 if height is None else 1 / require_positive("height", height)
    quantity, unit = ("drift", "{length}") if height is None else ("drift_ratio", RATIO)
    terms = Term(int(upper), index, factor), Term(int(lower), index, -factor)
    return Response(name or quantity, int(upper), unit, terms, is_drift=True)


@overload
def element_response(
    name: str, element: int, *request: str | int, component: int = 1, unit: str = "", kind: Kind | None = None
) -> Response: ...


@overload
def element_response(
    name: str,
    element: Iterable[int],
    *request: str | int,
    component: int = 1,
    unit: str = "",
    kind: Kind | None = None,
) -> list[Response]: ...


def element_response(
    name: str,
    element: int | Iterable[int],
    *request: str | int,
    component: int = 1,
    unit: str = "",
    kind: Kind | None = None,
) -> Response | list[Response]:
    """One `component`, from 1, of what `eleResponse(element, *request)` returns. It includes gravity's part.

    `kind` is "force", "deformation" or "plastic". By default it is what OpenSees's request says that it returns.
    A list of elements gives a list of responses.

    >>> element_response("base_moment", 11, "forces", component=3, unit="kip in").kind
    'force'
    """
    if isinstance(element, Iterable):
        return [
            element_response(name, one, *request, component=component, unit=unit, kind=kind) for one in element
        ]
    words = command("", *request)[1:]
    kinds: tuple[Kind, ...] = ("deformation", "force", "plastic")
    kind = one_of("kind", kind or kind_of_request(words), kinds)
    term = Term(int(element), require_int("component", component) - 1, 1.0, words or ("forces",))
    kind = kind if words else "force"
    return Response(name, int(element), unit or "model units", (term,), kind, total=True, element=int(element))


def read_binary(path: Path, width: int) -> Array:
    """What a binary recorder wrote, of shape (steps, `width`). In the file a newline follows each row of doubles."""
    return np.fromfile(path, np.dtype([("row", float, (width,)), ("end", "u1")]))["row"]


def kind_of_request(request: tuple[Any, ...]) -> Kind:
    """What OpenSees returns for a request such as `plasticRotation` or `section 1 force`."""
    last = str(request[-1]).lower() if request else ""
    if "plastic" in last:
        return "plastic"
    return "force" if re.search("force|stress", last) else "deformation"

"""A response: a labelled sum of values that OpenSees records."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from ground_motions.errors import choose, require_int, require_positive
from ground_motions.units import Array

from .commands import command

AXES = {"x": 0, "y": 1, "z": 2}
DOFS = AXES | {dof: dof - 1 for dof in range(1, 7)}
RATIO = "{length}/{length}"
Kind: TypeAlias = Literal["deformation", "force", "plastic", "acceleration", "residual"]


class Term(NamedTuple):
    """`factor` times one recorded value: of a node's displacements, or of an element's answer to `request`."""

    tag: int
    position: int  # from 0
    factor: float = 1.0
    request: tuple[Any, ...] = ()  # empty for a node


@dataclass(frozen=True)
class Response:
    """Made by `displacement`, `drift` or `element_response`.

    `unit` may hold {length} and {force}, which stand for the model's. A `total` response includes gravity's part;
    any other is measured from the gravity state. `kind` tells modal methods how it grows after yield; or else that
    what is wanted of these displacements is their absolute "acceleration", or their "residual" value.
    """

    quantity: str
    location: int
    unit: str
    terms: tuple[Term, ...]
    kind: Kind = "deformation"
    total: bool = False
    onset: tuple[int, float] | None = None  # of a beam's hinge: its storey, and the drift ratio at which it yields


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
    """The displacement of node `upper` less that of `lower`; a ratio if `height` is given. Located at `upper`.

    >>> drift(1, 21, "x", height=312).quantity
    'drift_ratio'
    """
    index = choose("degree of freedom", dof, DOFS)
    factor = 1 if height is None else 1 / require_positive("height", height)
    quantity, unit = ("drift", "{length}") if height is None else ("drift_ratio", RATIO)
    terms = Term(int(upper), index, factor), Term(int(lower), index, -factor)
    return Response(name or quantity, int(upper), unit, terms)


def element_response(
    name: str, element: int, *request: str | int, component: int = 1, unit: str = "", kind: Kind | None = None
) -> Response:
    """One `component`, from 1, of what `eleResponse(element, *request)` returns. It includes gravity's part.

    `kind` is "force", "deformation" or "plastic"; by default it is read from the request's last word.

    >>> element_response("base_moment", 11, "forces", component=3, unit="kip in").kind
    'force'
    """
    words = command("", *request)[1:]
    last = str(words[-1]).lower() if words else ""
    kind = kind or (
        "plastic" if "plastic" in last else "force" if re.search("force|stress", last) else "deformation"
    )
    choose("kind", kind, dict.fromkeys(("deformation", "force", "plastic")))
    term = Term(int(element), require_int("component", component) - 1, 1.0, words or ("forces",))
    return Response(name, int(element), unit or "model units", (term,), kind if words else "force", total=True)


def read_binary(path: Path, width: int) -> Array:
    """What a binary recorder wrote: rows of `width` doubles, each followed by a newline."""
    return np.fromfile(path, np.dtype([("row", float, (width,)), ("end", "u1")]))["row"]

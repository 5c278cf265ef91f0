"""The standard quantities, as responses of any model. Shaken along several axes, a quantity has one as a suffix.

Shears and reactions are sums of the elements' resisting forces. OpenSees's own reactions miss whatever reaches a
support through a constraint. Like those, they leave out inertia and Rayleigh damping forces.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ground_motions.errors import InputError
from ground_motions.spelling import option
from ground_motions.units import Array

from .mesh import Mesh, reachable
from .model import Model
from .plan import twist_responses
from .responses import AXES, RATIO, Quantity, Response, Term, displacement

FORCES = ("forces",)  # the requests that elements answer
STRESS = ("material", "stress")
CUT = 0.501  # of a storey's height: a little over half, to be clear of nodes at mid-height


def responses(model: Model, mesh: Mesh, shaken: Sequence[int], massive: set[int]) -> list[Response]:
    """Every response of `model`, `shaken` along those axes. `massive` are the nodes that have mass.

    The model's own responses come last, and replace any standard one with the same quantity and location.
    """
    found = []
    several = len(shaken) > 1
    for axis in shaken:
        name = "xyz"[axis]
        for response in _along(model, mesh, axis, massive, storeyed=not (several and name == model.up)):
            found.append(replace(response, quantity=Quantity(response.quantity).along(name if several else "")))
    if several and model.floors and model.up and mesh.ndm == 3:
        found += twist_responses(mesh, model.floors, AXES[model.up], shaken)
    if Quantity.DISPLACEMENT in model.quantities:
        found += _displacements(mesh, massive)
    if Quantity.STRESS in model.quantities:
        found += _stresses(mesh)
    if Quantity.REACTION in model.quantities:
        found += _reactions(mesh)

    _check_own(model, mesh)
    own = {(response.quantity, response.location) for response in model.responses}
    kept = [one for one in found if one.terms and (one.quantity, one.location) not in own]
    return [*kept, *model.responses]


def floor_heights(model: Model, mesh: Mesh) -> Array | None:
    """The floors' heights above the ground floor, in the model's unit; None if their nodes have none."""
    points = np.array([mesh.point(node) for node in model.floors])
    if model.up is None or not np.ptp(points[:, AXES[model.up]]):
        return None
    levels = points[:, AXES[model.up]]
    if not (np.diff(levels) >= 0).all():
        raise InputError(
            f"The floors' nodes must rise along {model.up}, but lie at {levels.tolist()}. Check {option('floors')}."
        )
    return levels - levels[0]


def nodes_above(model: Model, mesh: Mesh, axis: int) -> list[set[int]]:
    """For each storey, the nodes above a cut at its mid-height. The cut passes around whatever a constraint joins."""
    levels = floor_heights(model, mesh)
    ground = mesh.ground(axis)
    links = [*mesh.elements.values(), *mesh.tied_pairs(axis)]
    above: list[set[int]] = []
    for storey in range(1, len(model.floors)):
        below = mesh.tied([*ground, *model.floors[:storey]], axis)
        if model.floors[storey] in below:  # a rigid storey
            above.append(set())
        elif levels is not None and model.up and levels[storey] > levels[storey - 1]:
            up = AXES[model.up]
            height = mesh.coordinates[:, up] - mesh.point(model.floors[0])[up]
            cut = levels[storey - 1] + CUT * (levels[storey] - levels[storey - 1])
            above.append(mesh.tied(set(mesh.nodes[height > cut].tolist()) - below, axis))
        else:  # with no height, it carries what can be reached from its top without passing a lower floor
            upper_links = [[node for node in link if node not in below] for link in links]
            above.append(reachable(model.floors[storey:], upper_links))
    return above


def _along(model: Model, mesh: Mesh, axis: int, massive: set[int], storeyed: bool) -> Iterator[Response]:
    """The quantities that have an axis. A vertical one that is shaken beside horizontal ones is not `storeyed`."""
    storeys = list(_storeys(model, mesh, axis)) if model.floors and storeyed else []
    yield from storeys

    ground = mesh.ground(axis)
    base = mesh.tied(ground, axis)
    if Quantity.BASE_SHEAR in model.quantities and not (base - ground) & massive:
        yield Response(Quantity.BASE_SHEAR, 0, "{force}", _forces(mesh, base, axis, sign=-1), "force")
    if Quantity.FLOOR_ACCELERATION in model.quantities:
        yield from _floor_accelerations(model, axis, ground)
    if Quantity.RESIDUAL_DRIFT_RATIO in model.quantities and storeyed:
        drifts = [response for response in storeys if response.quantity is Quantity.STOREY_DRIFT_RATIO]
        if not drifts:
            raise InputError(f"residual_drift_ratio needs storeys that have a height. Give {option('floors')}.")
        for drift in drifts:
            yield replace(drift, quantity=Quantity.RESIDUAL_DRIFT_RATIO, kind="residual", is_drift=False)


def _storeys(model: Model, mesh: Mesh, axis: int) -> Iterator[Response]:
    """The floors' displacements, the storeys' drifts and shears, and the overturning moment about the ground."""
    levels = floor_heights(model, mesh)
    if model.floors[0] not in mesh.ground(axis):
        raise InputError(
            f"Floors start at the ground, but node {model.floors[0]} is free. Put a support's node first."
        )
    heights = [0.0] * (len(model.floors) - 1) if levels is None else np.diff(levels).tolist()
    for floor, node in enumerate(model.floors[1:], 1):
        yield Response(Quantity.FLOOR_DISPLACEMENT, floor, "{length}", (Term(node, axis),))

    for storey, (lower, upper) in enumerate(pairwise(model.floors), 1):
        height = heights[storey - 1]
        quantity, unit = (Quantity.STOREY_DRIFT_RATIO, RATIO) if height else (Quantity.STOREY_DRIFT, "{length}")
        factor = 1 / height if height else 1.0
        terms = Term(upper, axis, factor), Term(lower, axis, -factor)
        yield Response(quantity, storey, unit, terms, is_drift=True)

    shears = [_forces(mesh, nodes, axis, sign=1) for nodes in nodes_above(model, mesh, axis)]
    for storey, shear in enumerate(shears, 1):
        yield Response(Quantity.STOREY_SHEAR, storey, "{force}", shear, "force")

    lateral = mesh.ndm == 1 or model.up != "xyz"[axis]
    if lateral and any(heights) and all(shears):
        moments: list[Term] = []
        for shear, height in zip(shears, heights, strict=True):
            moments += [term._replace(factor=height) for term in shear]
        yield Response(Quantity.OVERTURNING_MOMENT, 0, "{force} {length}", tuple(moments), "force")


def _floor_accelerations(model: Model, axis: int, ground: set[int]) -> Iterator[Response]:
    if not model.floors:
        raise InputError(f"floor_acceleration needs floors. Give {option('floors')}.")
    for floor, node in enumerate(model.floors):
        if floor and node in ground and model.up == "xyz"[axis]:
            continue  # a diaphragm's own node is held vertically, but its floor is not
        yield Response(Quantity.FLOOR_ACCELERATION, floor, "{length}/s2", (Term(node, axis),), "acceleration")


def _displacements(mesh: Mesh, massive: set[int]) -> Iterator[Response]:
    """The displacements of the nodes that have mass, along each axis that they are free to move on."""
    for axis, name in enumerate("xyz"[: mesh.ndm]):
        for node in sorted(massive - mesh.ground(axis)):
            if (node, axis) in mesh.row:
                yield displacement(node, name)


def _stresses(mesh: Mesh) -> Iterator[Response]:
    for truss in mesh.trusses.tolist():
        terms = (Term(truss, 0, 1, STRESS),)
        yield Response(str(Quantity.STRESS), truss, "{force}/{length}2", terms, "force", total=True)


def _reactions(mesh: Mesh) -> Iterator[Response]:
    for axis, name in enumerate("xyz"[: mesh.ndm]):
        for node in mesh.supported(axis):
            terms = _forces(mesh, mesh.tied([node], axis), axis, sign=1)
            yield Response(Quantity.REACTION.along(name), node, "{force}", terms, "force", total=True)


def _forces(mesh: Mesh, nodes: set[int], axis: int, sign: float) -> tuple[Term, ...]:
    """The force along `axis` that `nodes` put on the elements that join them to the rest, times `sign`."""
    terms = []
    for element, ends in mesh.elements.items():
        if nodes.isdisjoint(ends) or nodes.issuperset(ends):
            continue
        start = 0  # of this node's part of the element's forces
        for node in ends:
            if node in nodes and (node, axis) in mesh.row:
                terms.append(Term(element, start + axis, sign, FORCES))
            start += mesh.ndf[node]
    return tuple(terms)


def _check_own(model: Model, mesh: Mesh) -> None:
    """Refuse a response of the model's own that is named twice, or that names what the mesh lacks."""
    named = Counter((response.quantity, response.location) for response in model.responses)
    for (quantity, location), count in named.items():
        if count > 1:
            raise InputError(f"The response {quantity} at {location} is named twice. Give each its own name.")
    for term in (term for response in model.responses for term in response.terms):
        if term.request and term.tag not in mesh.elements:
            raise InputError(f"A response names element {term.tag}, which the model lacks. Check its tag.")
        if not term.request and (term.tag, term.position) not in mesh.row:
            raise InputError(
                f"A response names degree of freedom {term.position + 1} of node {term.tag}; there is none."
            )

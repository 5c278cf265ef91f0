"""The standard quantities, as responses of any model. Shaken along several axes, a quantity has one as a suffix."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ground_motions.errors import InputError
from ground_motions.spelling import option

from .demands import demands
from .forces import forces_on
from .members import Members
from .mesh import Mesh
from .model import Model
from .plan import twist_responses
from .recorded import recorded
from .responses import AXES, RATIO, RECORDERS, Quantity, Response, Term, displacement
from .storeys import Storey

STRESS = ("material", "stress")  # the request that trusses answer


def responses(
    members: Members, storeys: Mapping[int, Sequence[Storey]], shaken: Sequence[int], massive: set[int]
) -> list[Response]:
    """Every response of the `members`' model, `shaken` along those axes. `massive` are the nodes that have mass.

    `storeys` has those of each axis that has any. The model's own responses come last, and replace any standard one
    with the same quantity and location.
    """
    model = members.model
    mesh = members.mesh
    found = []
    several = len(shaken) > 1
    for axis in shaken:
        name = "xyz"[axis]
        for response in _along(
            members, storeys.get(axis, ()), axis, massive, storeyed=not (several and name == model.up)
        ):
            found.append(replace(response, quantity=Quantity(response.quantity).along(name if several else "")))
    if several and model.floors and model.up and mesh.ndm == 3:
        found += twist_responses(mesh, next(iter(storeys.values())), AXES[model.up], shaken)
    if Quantity.DISPLACEMENT in model.quantities:
        found += _displacements(mesh, massive)
    if Quantity.STRESS in model.quantities:
        found += _stresses(mesh)
    if Quantity.REACTION in model.quantities:
        found += _reactions(mesh)
    found += demands(members, model.wanted, shaken)
    if RECORDERS in model.quantities:
        found += recorded(model, mesh, members.properties, shaken)[0]

    _check_own(model, mesh)
    own = {(response.quantity, response.location) for response in model.responses}
    kept = [one for one in found if one.terms and (one.quantity, one.location) not in own]
    return [*kept, *model.responses]


def _along(
    members: Members, own: Sequence[Storey], axis: int, massive: set[int], storeyed: bool
) -> Iterator[Response]:
    """The quantities that have an axis. A vertical one that is shaken beside horizontal ones is not `storeyed`."""
    model = members.model
    mesh = members.mesh
    storeys = list(_of_storeys(members, own, axis))
    yield from storeys

    ground = mesh.ground(axis)
    base = mesh.tied(ground, axis)
    if Quantity.BASE_SHEAR in model.quantities and not (base - ground) & massive:
        yield Response(Quantity.BASE_SHEAR, 0, "{force}", forces_on(mesh, base, axis, sign=-1), "force")
    if Quantity.FLOOR_ACCELERATION in model.quantities:
        yield from _floor_accelerations(model, axis, ground)
    if Quantity.RESIDUAL_DRIFT_RATIO in model.quantities and storeyed:
        drifts = [response for response in storeys if response.quantity is Quantity.STOREY_DRIFT_RATIO]
        if not drifts:
            raise InputError(f"residual_drift_ratio needs storeys that have a height. Give {option('floors')}.")
        for drift in drifts:
            yield replace(drift, quantity=Quantity.RESIDUAL_DRIFT_RATIO, kind="residual", is_drift=False)


def _of_storeys(members: Members, storeys: Sequence[Storey], axis: int) -> Iterator[Response]:
    """The floors' displacements, the storeys' drifts and shears, and the overturning moment about the ground."""
    mesh = members.mesh
    for storey in storeys:
        yield Response(Quantity.FLOOR_DISPLACEMENT, storey.number, "{length}", (Term(storey.upper, axis),))

    for storey in storeys:
        terms, height = storey.drift(mesh, members.up, axis)
        quantity, unit = (Quantity.STOREY_DRIFT_RATIO, RATIO) if height else (Quantity.STOREY_DRIFT, "{length}")
        yield Response(quantity, storey.number, unit, terms, is_drift=True)

    shears = [forces_on(mesh, storey.above, axis, ignored=storey.held_above) for storey in storeys]
    for storey, shear in zip(storeys, shears, strict=True):
        yield Response(Quantity.STOREY_SHEAR, storey.number, "{force}", shear, "force")

    lateral = mesh.ndm == 1 or axis != members.up
    if lateral and any(storey.rise for storey in storeys) and all(shears):
        moments: list[Term] = []
        for storey, shear in zip(storeys, shears, strict=True):
            moments += [term._replace(factor=storey.rise) for term in shear]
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
            terms = forces_on(mesh, mesh.tied([node], axis), axis, sign=1)
            yield Response(Quantity.REACTION.along(name), node, "{force}", terms, "force", total=True)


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

"""Finding a structure's members and storeys, and with them its responses."""

from ground_motions.errors import Cause, Doubt, abridged
from models.members import Members
from models.properties import Properties, element_types, is_spring
from models.recorded import element_requests
from models.responses import DEMANDS, RECORDERS
from models.storeys import Storey, find_storeys

from ..driver.questions import Questions
from ..post.outcomes import Status
from .dynamics import Dynamics
from .responses import Responses
from .storey_checks import StoreyChecks


def responses_of(dynamics: Dynamics, proved: bool = True) -> Responses:
    """The responses of the model whose modes are known. Its storeys are first `proved`, unless nothing will read them."""
    model = dynamics.model
    properties, doubts = _properties(dynamics)
    stiffness = dynamics.found[0].omega ** 2 * float(dynamics.total_mass.max())
    members = Members(model, dynamics.mesh, properties, stiffness, dynamics.massive_nodes)

    storeys: dict[int, list[Storey]] = {}
    for axis in dynamics.horizontal_axes if model.floors else ():
        storeys[axis] = find_storeys(members, axis)
        if proved and (axis != members.up or dynamics.mesh.ndm == 1):
            checks = StoreyChecks(dynamics, members, storeys[axis], axis)
            storeys[axis] = checks.storeys
            doubts += checks.doubts
    on_bearings = {storey.number for own in storeys.values() for storey in own if storey.bearings}
    if on_bearings:
        listing = abridged([str(number) for number in sorted(on_bearings)], 5)
        doubts.append(
            f"The drift of storey {listing} leaves out the travel of the bearings or soil springs in it."
        )
    return Responses(members, storeys, dynamics.axes, dynamics.massive_nodes, doubts)


def _properties(dynamics: Dynamics) -> tuple[Properties, list[str]]:
    """What OpenSees says of the elements, if anything must be asked; and a doubt, if it would not say."""
    model = dynamics.model
    demands = any(name in DEMANDS for name in model.wanted)
    requests = element_requests(model, dynamics.mesh) if RECORDERS in model.quantities else ()
    if not (demands or requests or any(map(is_spring, element_types(model.commands).values()))):
        return Properties({}, {}), []
    (run,) = dynamics.runner.run([Questions(model, demands, requests)], "members")
    if run.status is not Status.OK:
        unknown = (
            f"OpenSees would not describe the model's springs and sections, so they count as other. {run.message}"
        )
        return Properties({}, {}), [Doubt(Cause.LEFT_OUT, unknown)]
    return Properties.from_json(run.arrays["properties"].tobytes()), []

"""What a study must say of the members' demands that it was asked for."""

from collections.abc import Iterator, Sequence

from ground_motions.errors import Cause, Doubt, InputError, abridged
from ground_motions.spelling import option
from models import Response
from models.demands import has_concrete
from models.members import Kind, Members
from models.recorded import recorded
from models.responses import DEMANDS, MEMBERS, RECORDERS, Quantity


def demand_notes(members: Members, responses: Sequence[Response], shaken: Sequence[int]) -> Iterator[str]:
    """Notes on the members, and doubts about what they lack. A demand that no member has is an error."""
    model = members.model
    if RECORDERS in model.quantities:
        found, left_out = recorded(model, members.mesh, members.properties, shaken)
        if not found:
            raise InputError(
                f"The model's script has no recorder that a study can give. Leave out {option('quantity', RECORDERS)}."
            )
        if left_out:
            yield Doubt(Cause.LEFT_OUT, f"These of the script's recorders are left out: {abridged(left_out, 8)}.")
    if not any(name in DEMANDS for name in model.wanted):
        return

    summary = f"The members are {members.summary()}."
    yield Doubt(Cause.LEFT_OUT, f"{summary} Those have no demands.") if members.of_kind(Kind.OTHER) else summary
    concrete = any(has_concrete(members, element) for element in members.kinds)
    cracking = (
        "Members of concrete fibres have no plastic_rotation, since their cracking would count as that. Use "
        "chord_rotation, curvature or bar_strain for them."
    )
    present = {Quantity.of(response.quantity) for response in responses}
    for name in model.quantities:
        if name in DEMANDS and name not in present:
            why = cracking if concrete and name == Quantity.PLASTIC_ROTATION else summary
            raise InputError(
                f"No member has a {name}. {why} {option('quantity', MEMBERS)} gives all that suit the model."
            )
    if concrete and Quantity.PLASTIC_ROTATION in model.wanted:
        yield cracking if MEMBERS in model.quantities else Doubt(Cause.LEFT_OUT, cracking)

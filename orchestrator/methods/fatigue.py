"""The doubt that methods share which follow a motion, but not its every cycle."""

from ground_motions.errors import Cause

from .case import Case


def note_fatigue(case: Case, method: str) -> None:
    """Doubt the `method` of this name, if the model has a material that counts cycles."""
    if any(command[:2] == ("uniaxialMaterial", "Fatigue") for command in case.model.commands):
        case.doubt(
            f"{method} does not count every cycle, so it can miss a Fatigue material's fracture.",
            Cause.METHOD_RANGE,
        )

"""Where a study, or the physics of a model, is at odds with what its script seems to mean."""

from collections.abc import Iterator

from ground_motions.errors import Cause, Doubt
from ground_motions.spelling import option
from models import Model
from models.commands import unloaded_bearings


def script_notes(model: Model, direction: str) -> Iterator[str]:
    """Notes on a study that shakes the `model` along the axes `direction`."""
    own = model.script_direction
    if own and set(direction) != set(own):
        differs = (
            f"{model.name} shakes along {' and '.join(own)}, but this study along {' and '.join(direction)}. To follow the "
            f"script, give {option('direction', own)}."
        )
        yield differs if set(direction) & set(own) else Doubt(Cause.SCRIPT, differs)
    if unloaded := unloaded_bearings(model.commands):
        yield Doubt(Cause.MODEL, unloaded)

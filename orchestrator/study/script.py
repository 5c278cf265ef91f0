"""Writing a model out, with the damping that a study of it would use."""

from pathlib import Path
from typing import Unpack

from ground_motions.errors import Doubt, warn
from ground_motions.files import FilePath
from models import Model

from ..scripts.plain import plain_script
from ..structure import opened
from .keywords import ModelKeywords, settings_among, shows_keywords


@shows_keywords
def write_script(model: Model, path: FilePath, **settings: Unpack[ModelKeywords]) -> None:
    """Write a plain OpenSeesPy script, with the model's gravity analysis and the damping that THA would use.

    Args:
        model: from a builder such as `sac9`, or from `load_model`.
        path: the file to write.

    >>> write_script(sac3(gravity=True), "sac3.py", damping=0.03)
    """
    with opened(model, settings_among(settings, ModelKeywords)) as structure:
        dynamics = structure.dynamics
        text = plain_script(
            dynamics.tha_model,
            damping=dynamics.damping_commands,
            modal_ratios=dynamics.modal_ratios[: len(dynamics.found)],
            size=len(structure.mesh.dofs),
            overconstrained=bool(dynamics.overconstrained),
            tied=len(structure.mesh.ties) > 0,
        )
    for note in structure.notes:
        if isinstance(note, Doubt):
            warn(note)
    Path(path).write_text(text, encoding="utf-8")

"""Writing a model out, with the damping that a study of it would use."""

from pathlib import Path
from typing import Any, Never

from ground_motions.errors import Doubt, warn
from ground_motions.files import FilePath
from models import Model

from ..scripts.plain import plain_script
from ..structure import opened
from ..structure.settings import AnyDamping, Modes, Settings


def write_script(
    model: Model, path: FilePath, *,
    modes: Modes = "mass", direction: str = "x", damping: AnyDamping = None, combination: str = "cqc",
    time_step: float | None = None, push_step: float = 0.02, histories: bool = False, workers: int | None = None,
    cluster: Any = None, store: FilePath | None = None, timeout: float = 3600.0, **settings: Never,
) -> None:  # fmt: skip
    """Write `model` as a plain OpenSeesPy script, with its gravity analysis and the damping that THA would use.

    The keywords are explained under `modes`.

    >>> write_script(sac3(gravity=True), "sac3.py", damping=0.03)
    """
    with opened(model, Settings.of(locals())) as structure:
        dynamics, mesh = structure.dynamics, structure.mesh
        acting = dynamics.damping_commands, dynamics.modal_ratios[: len(dynamics.found)]
        text = plain_script(dynamics.shaken, *acting, len(mesh.dofs), bool(dynamics.tangled), len(mesh.ties) > 0)
    for note in structure.notes:
        if isinstance(note, Doubt):
            warn(note)
    Path(path).write_text(text, encoding="utf-8")

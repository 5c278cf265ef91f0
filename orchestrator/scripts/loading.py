"""From a user's OpenSeesPy script or function to a `Model`."""

import json
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from ground_motions.errors import InputError, choose, positive, unknown, warn, whole
from ground_motions.files import FilePath
from ground_motions.units import METRES
from models import Damping, Model, Response
from models.commands import Command
from models.damping import as_damping
from models.responses import AXES

from ..execution.workers import Workers
from .capture import Capture


def load_model(
    source: FilePath | Callable[[], object],
    *,
    length_unit: str,
    force_unit: str = "force",
    floors: Sequence[int] = (),
    up: str | None = None,
    control: int | None = None,
    damping: Damping | float | str | None = None,
    responses: Sequence[Response] = (),
    system: str = "other",
    collapse_drift: float | None = None,
    timeout: float = 300.0,
) -> Model:
    """The model that "script.py", "script.py:function" or a function builds, as it stands after gravity.

    The code runs once, in another process and in a copy of its folder, up to its first analysis that is not
    gravity, or for `timeout` seconds. The model's `notes` say what was taken and what was left. `damping` replaces
    the script's own. The other arguments are the fields of `Model`.

    >>> load_model("frame.py", length_unit="in", floors=[1, 11, 21]).has_gravity
    True
    """
    if length_unit not in METRES:
        raise unknown("length unit", length_unit, METRES)
    levels = tuple(whole("A floor's node", node, least=0, most=2**31) for node in floors)
    axis = None if up is None else choose("vertical axis", up, AXES)
    if callable(source):
        import cloudpickle

        name = getattr(getattr(source, "func", source), "__name__", "model")
        job = Capture(Path.cwd(), "", "", cloudpickle.dumps(source), axis, levels)
    else:
        file, _, function = os.fspath(source).rpartition(":")
        script, function = (Path(file), function) if file.endswith(".py") else (Path(source), "")
        if not script.is_file():
            raise InputError(f"There is no file {script}. Check the path.")
        name = f"{script.name}:{function}" if function else script.name
        job = Capture(script.parent.resolve(), script.name, function, b"", axis, levels)
    with closing(Workers(1, positive("The timeout", timeout))) as workers:
        ((_, run),) = workers.run([job])
    if run.status != "ok":
        raise InputError(f"{name} could not be loaded. {run.message}")

    found = json.loads(run.arrays["model"].tobytes())
    commands, own = (tuple(map(tuple, found[part])) for part in ("commands", "damping"))
    replaced = damping is not None
    if damping is None and own:
        damping = Damping("script", commands=own)
    doubts = list(_doubts(name, found, commands, replaced))
    for doubt in doubts:
        warn(doubt)
    return Model(
        name,
        commands,
        length_unit,
        force_unit,
        _vertical(found, commands, levels),
        None if damping is None else as_damping(damping),
        levels,
        control,
        responses=tuple(responses),
        system=system,
        collapse_drift=collapse_drift,
        notes=(_account(name, found), *doubts),
    )


def _vertical(found: dict[str, Any], commands: tuple[Command, ...], floors: tuple[int, ...]) -> str | None:
    """As given, or as gravity or the floors show it."""
    up, ndm = found["up"], found["ndm"]
    if up is not None and up >= ndm:
        raise InputError(f"A {ndm}D model has no {'xyz'[up]} axis. Leave out --up.")
    points = {command[1]: command[2:5] for command in commands if command[0] == "node"}
    if up is None and ndm == 3 and floors and {floors[0], floors[-1]} <= points.keys():
        rise = np.abs(np.subtract(points[floors[-1]], points[floors[0]]))
        up = 1 + int(rise[1:].argmax()) if rise[1:].any() else None
    return "xyz"[up] if up is not None else {1: "x", 2: "y"}.get(ndm)


def _account(name: str, found: dict[str, Any]) -> str:
    def tags(key: str) -> str:
        return f"pattern{'s' * (len(found[key]) > 1)} {', '.join(map(str, found[key]))}"

    down = f" along −{'xyz'[found['up']]}" if found["up"] else ""
    taken = [
        "the model" if found["models"] == 1 else f"the last of the {found['models']} models that it built",
        f"gravity{down} ({tags('gravity')})" if found["gravity"] else "no gravity",
        "its damping" if found["damping"] else "no damping",
    ]
    left = [f"load {tags('left')}"] * bool(found["left"]) + ["its recorders"] * bool(found["recorders"])
    left += [f"everything from the analysis at line {found['stopped']} on"] * bool(found["stopped"])
    left += [f"the analysis at line {line}" for line in found["skipped"][:1]]
    text = f"Taken from {name}: {', '.join(taken)}. Left: {', '.join(left) or 'nothing'}."
    for tag, factor in found["gravity"].items():
        if abs(factor - 1) > 1e-6:
            text += f" Pattern {tag} stands at a load factor of {factor:.4g}."
    if found["unanalysed"]:
        text += f" The script never analyses its gravity {tags('unanalysed')} alone; it was applied in full."
    if found["models"] > 1:
        text += " For another model, name the function that builds it: script.py:function."
    return text


def _doubts(name: str, found: dict[str, Any], commands: tuple[Command, ...], replaced: bool) -> Iterator[str]:
    """Where the study may differ from the script's own analysis."""
    for what in found["unreached"]:
        if what == "mass" or not replaced:
            yield (
                f"{name} sets {what} that was not reached before its analysis at line {found['stopped']}, so that is "
                f"not in the model. Move it ahead of that analysis{', or give --damping' * (what == 'damping')}."
            )
    if found["heavy"]:
        yield (
            f"Pattern {found['heavy'][0]} of {name} may be gravity, but was left, and the model has none. If it is, "
            "analyse it statically and alone, and then call loadConst."
        )
    beams = (c for c in commands if c[0] == "element" and c[1] in ("elasticBeamColumn", "ElasticTimoshenkoBeam"))
    if any("-mass" in beam and beam[beam.index("-mass") + 1] for beam in beams):
        yield (
            "OpenSees's UniformExcitation loads an elastic beam's own mass twice. Here it is loaded once, so THA can "
            "differ from the script's."
        )

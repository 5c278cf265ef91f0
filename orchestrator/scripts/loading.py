"""From a user's script, notebook or function to a `Model`."""

import os
import pickle
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from ground_motions.errors import InputError, choose, require_int, require_positive, unknown, warn
from ground_motions.files import FilePath
from ground_motions.units import METRES
from models import Damping, Model, Response
from models.damping import as_damping
from models.floors import find_floors, vertical_axis
from models.responses import AXES

from ..driver.inspection import Facts, Inspection
from ..execution.runner import Runner
from ..execution.workers import Workers
from . import account
from .capture import Source
from .survey import Surveyor

SUFFIXES = (".py", ".ipynb", ".tcl")


def load_model(
    source: FilePath | Callable[[], object],
    *,
    length_unit: str,
    force_unit: str = "force",
    floors: Sequence[int] | Literal["auto"] = (),
    up: str | None = None,
    control: int | None = None,
    damping: Damping | float | str | None = None,
    responses: Sequence[Response] = (),
    system: str = "other",
    collapse_drift: float | None = None,
    timeout: float = 300.0,
    reading: int = 1,
) -> Model:
    """The model of "script.py", "script.py:function", "notebook.ipynb", "script.tcl" or a function.

    It is the script's own commands, up to the state from which the script would shake it. The code runs in other
    processes and in a copy of its folder, for at most `timeout` seconds at a time. The model's `notes` say what was
    taken and what was left; where the script can be read in several ways, `reading` chooses another than the first.
    `floors` may be "auto", and `damping` replaces the script's own. The other arguments are the fields of `Model`.

    >>> load_model("frame.py", length_unit="in", floors="auto").floors
    (1, 11, 21)
    """
    if length_unit not in METRES:
        raise unknown("length unit", length_unit, METRES)
    if (auto := isinstance(floors, str)) and floors != "auto":
        raise InputError(f"Floors are a list of nodes, or 'auto'; not {floors!r}.")
    levels = () if auto else tuple(require_int("A floor's node", node, least=0, most=2**31) for node in floors)
    axis = None if up is None else choose("vertical axis", up, AXES)
    damping = None if damping is None else as_damping(damping)
    name, sources = _sources(source)

    with closing(Workers(2, require_positive("The timeout", timeout))) as workers:
        surveyor = Surveyor(name, workers, axis, levels, require_int("The reading", reading))
        survey = surveyor.survey(sources)
        if reading > len(survey.readings):
            raise InputError(f"There is no reading {reading} of {name}: it has {len(survey.readings)}.")
        read = survey.readings[reading - 1]
        taken = surveyor.take(survey, read, Model(name, (), length_unit, force_unit))

    model, facts = taken.model, taken.facts
    if axis is not None and axis >= facts.mesh.ndm:
        raise InputError(f"A {facts.mesh.ndm}D model has no {up} axis. Leave out --up.")
    taken = taken._replace(model=(model := replace(model, up=model.up or vertical_axis(facts.mesh, levels, auto))))
    notes = [account.summary(survey, read, taken), *account.doubts(survey, read, taken)]
    for doubt in notes[1:]:
        warn(doubt)
    levels, remarks = (levels, []) if levels else _floors(model, facts, auto)
    rows = (*account.provenance(survey, read, taken), *account.measured(model, facts))
    return replace(
        model, damping=damping or model.damping, floors=levels, control=control, responses=tuple(responses),
        system=system, collapse_drift=collapse_drift, notes=(*notes, *remarks), account=(model.digest, rows),
    )  # fmt: skip


def inspected(model: Model) -> Model:
    """With its account, which only a model that was loaded from a script has already."""
    if model.account[0] == model.digest:
        return model
    with closing(Runner(1, 3600)) as runner:
        facts = pickle.loads(runner.require(Inspection(model), "eigen").arrays["facts"].tobytes())
    return replace(model, account=(model.digest, tuple(account.measured(model, facts))))


def _sources(source: FilePath | Callable[[], object]) -> tuple[str, list[Source]]:
    """The source's name; and it as run from its own folder, the working one if that holds it, and those above."""
    if callable(source):
        import cloudpickle

        name = getattr(getattr(source, "func", source), "__name__", "model")
        return name, [Source(None, "", cloudpickle.dumps(source), Path.cwd())]
    file, _, function = os.fspath(source).rpartition(":")
    script, function = (Path(file), function) if file.endswith(".py") else (Path(source), "")
    if not script.is_file():
        raise InputError(f"There is no file {script}. Check the path.")
    script = script.parent.resolve() / script.name
    above = [folder for folder in script.parents if folder not in Path.home().parents and folder.parent != folder]
    working = [folder for folder in above if folder == Path.cwd().resolve()]
    folders = dict.fromkeys([script.parent, *working, *above[1:3]])
    name = f"{script.name}:{function}" if function else script.name
    return name, [Source(script, function, b"", folder) for folder in folders]


def _floors(model: Model, facts: Facts, auto: bool) -> tuple[tuple[int, ...], list[str]]:
    """The floors to use, and what to say of those that were found."""
    up = model.up or vertical_axis(facts.mesh, (), guess=True)
    found = find_floors(facts.mesh, facts.masses, AXES[up], model.metres) if up and len(facts.masses) else ()
    listing = ",".join(map(str, found))
    if not auto:
        hint = f"It looks like a building of {len(found) - 1} storeys. --floors auto ({listing}) adds their drifts and shears."
        return (), [hint] * (len(found) > 2)
    if not found or not up:
        why = facts.fault if not len(facts.masses) else "Its mass does not lie on levels, one above another."
        raise InputError(f"No floors were found in {model.name}. {why} Name a node a level: --floors 1,11,21.")
    heights = np.array([facts.mesh.point(node)[AXES[up]] for node in found])
    at = ", ".join(f"{height:.6g}" for height in heights - heights[0])
    return found, [f"Floors found: nodes {listing}, at heights of {at} {model.length_unit}."]

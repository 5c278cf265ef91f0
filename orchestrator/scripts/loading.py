"""From a user's script, notebook or function to a `Model`."""

import os
import pickle
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from ground_motions.errors import (
    Cause,
    Doubt,
    InputError,
    as_list,
    choose,
    require_int,
    require_positive,
    unknown,
    warn,
)
from ground_motions.files import FilePath
from ground_motions.spelling import option
from ground_motions.units import METRES
from models import Damping, Model, Response
from models.damping import as_damping
from models.floors import find_floors, vertical_axis
from models.responses import AXES

from ..driver.inspection import Facts, Inspection
from ..execution.runner import Runner
from ..execution.workers import Workers
from . import account
from .job import Plan, Source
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
    responses: Sequence[Response | Sequence[Response]] = (),
    system: str = "other",
    collapse_drift: float | None = None,
    timeout: float = 300.0,
    reading: int = 1,
) -> Model:
    """The model of a script, a notebook or a function: its own commands, up to the state from which it would shake it.

    The code runs in other processes and in a copy of its folder. The model's `notes` say what was taken and what was left.

    Args:
        source: "script.py", "script.py:function", "notebook.ipynb", "script.tcl", or a function.
        length_unit: the script's unit of length, such as "m" or "in". Time is in seconds.
        force_unit: the name of its unit of force, for labels.
        floors: one node for each level, from the ground up; or "auto", to find them.
        up: the vertical axis, "y" or "z", if its gravity does not tell that.
        control: the node that pushovers follow, if not the top floor's.
        damping: what replaces the script's own damping.
        responses: what to report besides the floors' responses.
        system: the kind of structure, for the methods whose factors depend on it.
        collapse_drift: the storey drift ratio at which a run counts as collapsed.
        timeout: the seconds for which the code may run at a time.
        reading: which to take, from 1, where the script can be read in several ways.

    >>> load_model("frame.py", length_unit="in", floors="auto").floors
    (1, 11, 21)
    """
    if length_unit not in METRES:
        raise unknown("length unit", length_unit, METRES)
    auto = isinstance(floors, str)
    if auto and floors != "auto":
        raise InputError(f"Floors are a list of nodes, or 'auto'; not {floors!r}.")
    levels = () if auto else tuple(require_int("A floor's node", node, least=0, most=2**31) for node in floors)
    axis = None if up is None else choose("vertical axis", up, AXES)
    damping = None if damping is None else as_damping(damping)
    name, sources = _sources(source)

    with closing(Workers(2, require_positive("The timeout", timeout))) as workers:
        surveyor = Surveyor(name, workers, Plan(axis, levels, models=require_int("The reading", reading)))
        survey = surveyor.survey(sources)
        if reading > len(survey.readings):
            raise InputError(f"There is no reading {reading} of {name}: it has {len(survey.readings)}.")
        chosen = survey.readings[reading - 1]
        taken = surveyor.take(survey, chosen, Model(name, (), length_unit, force_unit))

    facts = taken.facts
    if axis is not None and axis >= facts.mesh.ndm:
        raise InputError(f"A {facts.mesh.ndm}D model has no {up} axis. Leave out {option('up')}.")
    model = replace(taken.model, up=taken.model.up or vertical_axis(facts.mesh, levels, auto))
    taken = taken._replace(model=model)
    doubts = [Doubt(Cause.SCRIPT, text) for text in account.doubts(survey, chosen, taken)]
    for doubt in doubts:
        warn(doubt)
    remarks: list[str] = []
    if not levels:
        levels, remarks = _floors(model, facts, auto)
    rows = (*account.provenance(survey, chosen, taken), *account.measured(replace(model, floors=levels), facts))
    return replace(
        model,
        damping=damping or model.damping,
        floors=levels,
        control=control,
        responses=tuple(one for given in responses for one in as_list(given)),
        system=system,
        collapse_drift=collapse_drift,
        notes=(account.summary(survey, chosen, taken), *doubts, *remarks),
        account=(model.digest, rows),
        script_direction=chosen.direction,
        script_recorders=tuple(step.command for step in (*chosen.took, *chosen.rest) if step.name == "recorder"),
    )


def inspected(model: Model) -> Model:
    """The `model` with its account, which only a model that was loaded from a script has already."""
    if model.account[0] == model.digest:
        return model
    with closing(Runner(1, 3600)) as runner:
        facts = pickle.loads(runner.require(Inspection(model), "eigen").arrays["facts"].tobytes())
    return replace(model, account=(model.digest, tuple(account.measured(model, facts))))


def _sources(source: FilePath | Callable[[], object]) -> tuple[str, list[Source]]:
    """The source's name, and the ways to run it: from its own folder, the working one if that holds it, and those above."""
    if callable(source):
        import cloudpickle

        name = getattr(getattr(source, "func", source), "__name__", "model")
        return name, [Source(None, "", cloudpickle.dumps(source), Path.cwd())]
    file, _, function = os.fspath(source).rpartition(":")
    if not file.endswith(".py"):
        file, function = os.fspath(source), ""
    script = Path(file)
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
    found = find_floors(facts.mesh, facts.masses, AXES[up]) if up and len(facts.masses) else ()
    listing = ",".join(map(str, found))
    if not auto:
        storeys = len(found) - 1
        hint = f"It looks like a building of {storeys} storeys. {option('floors', 'auto')} ({listing}) adds their drifts and shears."
        return (), [hint] if storeys > 1 else []
    if not found or not up:
        why = facts.fault if not len(facts.masses) else "Its mass does not lie on levels, one above another."
        raise InputError(
            f"No floors were found in {model.name}. {why} Name a node a level: {option('floors', [1, 11, 21])}."
        )
    heights = np.array([facts.mesh.point(node)[AXES[up]] for node in found])
    at = ", ".join(f"{height:.6g}" for height in heights - heights[0])
    return found, [f"Floors found: nodes {listing}, at heights of {at} {model.length_unit}."]

"""A study as a folder: a CSV file for each table, and `study.json` to open them by."""

import json
import re
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd

from ground_motions.errors import Cause, Doubt, InputError, warn
from ground_motions.files import FilePath

from ..post.legend import Legend
from ..post.results import Results
from . import files

FORMAT = 1
INDEX = "study.json"
REPORT = "report.html"
TABLE_NAME = re.compile(r"\w[\w-]*", re.ASCII)  # since it becomes a file's


def writable(folder: FilePath, tables: Iterable[str] = ()) -> Path:
    """The folder, made if need be. It is refused if saving `tables` would overwrite a file that no study wrote."""
    saved = _read_index(Path(folder)).get("tables")
    new_files = [f"{name}.csv" for name in tables if name not in (saved or ())]
    if new_files and saved is None:
        new_files += [REPORT, INDEX]
    for name in new_files:
        if Path(folder, name).exists():
            raise InputError(f"{folder} has a {name} of its own, which would be overwritten. Name another folder.")
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The folder {folder} cannot be made ({error.strerror}). Name another.") from None
    return Path(folder)


def write(study: Results, folder: FilePath) -> Path:
    """Write the study's tables and its index, and return the folder."""
    out = writable(folder, study.tables)
    for name in study.tables:
        if not TABLE_NAME.fullmatch(name):
            raise InputError(f"The table name {name!r} cannot be a file's. Use letters, digits and underscores.")
    _set_aside(out, study.settings)
    stale = _read_index(out).get("tables", {}).keys() - study.tables.keys()
    # Until the end the index only claims the files, so that a half-saved study can be saved over but not opened.
    (out / INDEX).write_text(json.dumps({"tables": dict.fromkeys([*stale, *study.tables])}))
    for name in filter(TABLE_NAME.fullmatch, stale):  # or an earlier study's tables would pass for this one's
        (out / f"{name}.csv").unlink(missing_ok=True)
    for name, table in study.tables.items():
        files.to_csv(table, out / f"{name}.csv")

    doubts = {position: note.cause for position, note in enumerate(study.notes) if isinstance(note, Doubt)}
    index = dict(
        format=FORMAT,
        settings=study.settings,
        versions=study.versions,
        notes=study.notes,
        doubts=list(doubts),
        causes=list(doubts.values()),
        legends=study.legends,
        tables={
            name: dict(rows=len(table), columns=files.column_types(table)) for name, table in study.tables.items()
        },
    )
    (out / INDEX).write_text(json.dumps(index, indent=1, default=_plain), encoding="utf-8")
    return out


def read(folder: FilePath) -> Results:
    """What `write` wrote, in this release or an earlier one."""
    index = _read_index(Path(folder))
    if not index.keys() >= {"format", "settings", "versions", "notes", "tables"}:
        raise InputError(f"{folder} holds no saved study: its {INDEX} is missing or damaged. Check the path.")
    if index["format"] != FORMAT:
        raise InputError(f"{folder} is in format {index['format']}, from a later modalpush. Upgrade to open it.")
    tables = {name: _read_table(folder, name, shape) for name, shape in index["tables"].items()}

    notes = list(index["notes"])
    doubts = index.get("doubts", [])
    known = {str(cause): cause for cause in Cause}
    causes = dict(zip(doubts, index.get("causes", []), strict=False))  # release 0.2.0 and earlier saved none
    for position in doubts:
        notes[position] = Doubt(known.get(causes.get(position, ""), Cause.OTHER), notes[position])
    legends = {label: Legend(*legend) for label, legend in index.get("legends", {}).items()}
    return Results(tables, notes, index["settings"], index["versions"], legends)


def _read_table(folder: FilePath, name: str, shape: dict[str, Any]) -> pd.DataFrame:
    try:
        table = files.read_csv(Path(folder, f"{name}.csv"), shape["columns"])
        if (len(table), list(table)) != (shape["rows"], list(shape["columns"])):
            raise ValueError("its rows or columns are not those that were saved")
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"{name}.csv in {folder} cannot be read ({error}). Save the study again.") from None
    return table


def _set_aside(folder: Path, settings: dict[str, Any]) -> None:
    """Move a study of another kind or model to a subfolder. One of the same is being run again, and is replaced."""
    index = _read_index(folder)
    earlier = index.get("settings", settings)
    if all(earlier.get(key) == settings.get(key) for key in ("analysis", "model", "title")):
        return
    subfolders = (folder / f"earlier-{number}" for number in count(1))
    aside = next(path for path in subfolders if not path.exists())
    aside.mkdir()
    tables = (
        f"{name}.{kind}" for name in filter(TABLE_NAME.fullmatch, index["tables"]) for kind in ("csv", "png")
    )
    for name in (*tables, REPORT, INDEX):
        if (folder / name).exists():
            (folder / name).rename(aside / name)
    warn(f"The folder held another study, which is now in its subfolder {aside.name}.")


def _read_index(folder: Path) -> dict[str, Any]:
    """The folder's index, which is empty if that is missing or damaged."""
    try:
        return dict(json.loads((folder / INDEX).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return {}


def _plain(value: Any) -> Any:
    """A value that JSON can hold."""
    return value.tolist() if hasattr(value, "tolist") else str(value)

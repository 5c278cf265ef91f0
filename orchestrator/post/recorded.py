"""Recorder files from users' own analyses, as labelled tables that the post-processors take."""

from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from ground_motions import InputError
from ground_motions.files import FilePath, naming
from ground_motions.formats.table import read_table
from ground_motions.formats.text import read_lines
from ground_motions.units import Array
from models.responses import read_binary

from .outcomes import THA

XML_NAMES = {f"D{dof}": f"displacement_{name}" for dof, name in enumerate("xyz456", 1)}


def read_recorder(
    path: FilePath, quantities: Sequence[str] | str | None = None, locations: Sequence[int] | None = None
) -> pd.DataFrame:
    """An OpenSees recorder file (text, XML or binary), with columns (quantity, location).

    `locations` are the recorder's node or element tags, and `quantities` name its values for each, both in its
    order. XML states them itself. The index is `time` if the file has that column, and otherwise `step`.

    >>> read_recorder("roof.out", "displacement_x", [21]).columns.tolist()
    [('displacement_x', 21)]
    """
    path = Path(path)
    names = [quantities] if isinstance(quantities, str) else quantities
    with naming(path):
        if not path.is_file():
            raise InputError("there is no such file. Check the path.")
        with path.open("rb") as file:
            head = file.read(4096)
        if b"<OpenSees" in head:
            values, labels = _xml(path)
            tags = list(dict.fromkeys(tag for _, tag in labels))
            labels = [(name, tag) for tag in tags for name in names] if names else labels
        elif names and locations is not None:
            labels = [(name, int(tag)) for tag in locations for name in names]
            values = _binary(path, len(labels)) if _is_binary(head) else _text(path)
        else:
            raise InputError(
                "it does not label its columns. Give `quantities` and `locations`, as in its recorder."
            )
        if values.shape[1] - len(labels) not in (0, 1):
            raise InputError(f"it has {values.shape[1]} columns, but {len(labels)} are named. Name each one.")
        if not np.isfinite(values).all():
            raise InputError("it holds NaN, so its analysis diverged. Run that again.")
    columns = pd.MultiIndex.from_tuples(labels, names=["quantity", "location"])
    if values.shape[1] > len(labels):
        return pd.DataFrame(values[:, 1:], pd.Index(values[:, 0], name="time"), columns)
    return pd.DataFrame(values, pd.RangeIndex(1, len(values) + 1, name="step"), columns)


def recorded_peaks(
    recorded: pd.DataFrame, motion: str, scale: float = 1.0, *, unit: str, end: float | None = None
) -> pd.DataFrame:
    """Rows of a `peaks` table, as method "tha". Give the time at which the run should `end` to refuse an aborted one.

    >>> recorded_peaks(read_recorder("roof.out", "displacement_x", [21]), "mine", unit="in").value.tolist()
    [0.4]
    """
    time = recorded.index.to_numpy()
    if end is not None and time[-1] < end - 1.001 * np.abs(np.diff(time)).max():
        raise InputError(
            f"The recorded run stops at {time[-1]:g}, not {end:g}, so its peaks mean nothing. Run it again."
        )
    table = recorded.abs().max().rename("value").reset_index()
    return table.assign(method=THA, motion=motion, scale=float(scale), unit=unit)


def modal_coordinates(recorded: pd.DataFrame, mode_shapes: pd.DataFrame) -> pd.DataFrame:
    """Dₙ = φₙᵀMu/Γₙ at each step, a column a mode, from recorded displacements and a study's `mode_shapes`.

    `recorded` needs `displacement_x` (and y, z, or `displacement_4` and so on for rotations) wherever there is mass.

    >>> shapes = pd.DataFrame(dict(mode=[1], node=21, dof="x", weight=0.5))
    >>> modal_coordinates(read_recorder("roof.out", "displacement_x", [21]), shapes)[1].tolist()
    [0.1, -0.2]
    """
    coordinates = {}
    for mode, rows in mode_shapes[mode_shapes.weight.notna()].groupby("mode"):
        rows = rows[rows.weight.abs() > 1e-9 * rows.weight.abs().max()]
        columns = list(zip("displacement_" + rows.dof.astype(str), rows.node, strict=True))
        if missing := [column for column in columns if column not in recorded.columns]:
            raise InputError(f"Mode {mode} needs {missing[0][0]} of node {missing[0][1]}. Record it too.")
        coordinates[mode] = recorded[columns].to_numpy() @ rows.weight.to_numpy()
    return pd.DataFrame(coordinates, recorded.index).rename_axis(columns="mode")


def _is_binary(head: bytes) -> bool:
    """Whether a file that begins with `head` has bytes that no text has, and no byte-order mark to explain them."""
    marked = head.startswith((b"\xff\xfe", b"\xfe\xff", b"\xef\xbb\xbf"))
    return not marked and any(byte < 9 or byte > 127 for byte in head)


def _text(path: Path) -> Array:
    table = read_table(read_lines(path))
    if table.preamble:
        raise InputError(f"a line of text interrupts its numbers above line {table.lines[0]}. Remove it.")
    return table.columns().T


def _binary(path: Path, named: int) -> Array:
    """A binary file's rows of `named` values. Its newlines show whether a column of times comes first."""
    data = np.fromfile(path, np.uint8)
    for width in (named + 1, named):
        row = 8 * width + 1
        if len(data) % row == 0 and (data[row - 1 :: row] == ord("\n")).all():
            return read_binary(path, width)
    raise InputError(
        f"it is not whole rows of the {named} values named. Name each one, and wipe() to close the file."
    )


def _xml(path: Path) -> tuple[Array, list[tuple[str, int]]]:
    """An XML file's rows, and the quantity and location of each column."""
    try:
        root = ElementTree.parse(path).getroot()
        rows = [[float(word) for word in line.split()] for line in (root.findtext(".//Data") or "").splitlines()]
        values = np.array([row for row in rows if row], ndmin=2)
    except (ElementTree.ParseError, ValueError):
        raise InputError("its XML is incomplete. Call wipe() after the analysis, which closes the file.") from None
    labels = []
    for output in root:
        if output.tag in ("NodeOutput", "ElementOutput"):
            tag = int(output.get("nodeTag") or output.get("eleTag", "0"))
            names = [response.text or "" for response in output.iter("ResponseType")]
            labels += [(XML_NAMES.get(name, name), tag) for name in names]
    return values, labels

"""Tables as plain text and CSV, in which users' text stays text."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from ground_motions.formats.text import NUMBER

FORMULA = re.compile(r"\s*[=+\-@]|['\t\r]")  # what a spreadsheet would run, and the mark that stops it
NUMERIC_TYPES = {"f": "float", "i": "int", "u": "int", "b": "bool"}  # by NumPy's kind
# A "label" column holds both modes' numbers and names, and a "limit" column both drift ratios and a word.
MIXED_TYPES = {"pattern": "label", "mode": "label", "limit": "limit"}


def as_text(table: pd.DataFrame, rows: int = 80) -> str:
    """The table for a terminal, to four significant figures."""
    if table.empty:
        return "(no rows)"
    return table.to_string(index=False, max_rows=rows, float_format="{:.4g}".format, na_rep="", max_colwidth=60)


def to_csv(table: pd.DataFrame, path: Path | None = None) -> str:
    """Write the table unrounded, or return its text. What a spreadsheet would run gets a leading apostrophe."""
    safe = _map_text(table, lambda cell: f"'{cell}" if FORMULA.match(cell) else cell)
    return safe.to_csv(path, index=False, lineterminator="\n") or ""


def column_types(table: pd.DataFrame) -> dict[str, str]:
    """What `read_csv` needs to bring a table back as it was."""
    return {
        name: NUMERIC_TYPES.get(dtype.kind) or MIXED_TYPES.get(name, "text")
        for name, dtype in table.dtypes.items()
    }


def read_csv(path: Path, types: dict[str, str]) -> pd.DataFrame:
    """A table that `to_csv` wrote, whose columns have these `column_types`."""
    # Floats are read as text first, since not every version of pandas parses their last digit.
    dtypes = {name: kind if kind in ("int", "bool") else str for name, kind in types.items()}
    blank = {name: [""] for name in types if name not in ("message", "note")}
    table = pd.read_csv(path, dtype=dtypes, keep_default_na=False, na_values=blank)
    for name, kind in types.items():
        if kind == "float":
            table[name] = table[name].astype(float)
        elif kind == "label":
            table[name] = pd.Series(
                [int(cell) if str(cell).isdigit() else cell for cell in table[name]], dtype=object
            )
        elif kind == "limit":
            cells = [float(cell) if re.fullmatch(NUMBER, str(cell)) else cell for cell in table[name]]
            table[name] = pd.Series(cells, dtype=object)
    return _map_text(table, lambda cell: cell.removeprefix("'"))


def _map_text(table: pd.DataFrame, change: Callable[[str], Any]) -> pd.DataFrame:
    """A copy of the table with `change` applied to each cell of text. Each distinct text is looked at once."""
    table = table.copy(deep=False)
    for name, dtype in table.dtypes.items():
        if dtype.kind in NUMERIC_TYPES:
            continue
        texts = [cell for cell in table[name].dropna().unique() if isinstance(cell, str)]
        changed = {text: change(text) for text in texts if change(text) != text}
        if changed:
            table[name] = table[name].where(~table[name].isin(list(changed)), table[name].map(changed))
    return table

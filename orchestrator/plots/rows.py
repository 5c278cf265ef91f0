"""How a plot picks its rows."""

from typing import Any

import pandas as pd

from ground_motions.errors import InputError
from models.responses import Quantity


def only(table: pd.DataFrame, **wanted: Any) -> pd.DataFrame:
    """The rows with these values, or lists of values. None leaves a column free."""
    for name, value in wanted.items():
        if value is not None:
            found = table[table[name].isin(value if isinstance(value, list | tuple) else [value])]
            if found.empty:
                there = ", ".join(map(str, table[name].dropna().unique()[:30]))
                others = f" There is for: {there}." if there else ""
                raise InputError(f"There is nothing to draw for {name} {value!r}.{others}")
            table = found
    return table


def one(table: pd.DataFrame, **wanted: Any) -> pd.DataFrame:
    """As `only`, but None takes the column's first value, or the largest scale."""
    for name, value in wanted.items():
        if name in table and table[name].notna().any():
            default = table[name].max() if name == "scale" else table[name].iloc[0]
            table = only(table, **{name: default if value is None else value})
    return table


def usual_quantity(table: pd.DataFrame, quantity: str | None) -> pd.DataFrame:
    """The rows of `quantity`; by default those of the storey drift ratio, or else of the first quantity."""
    drifts = next(
        (name for name in table.quantity.unique() if Quantity.of(name) is Quantity.STOREY_DRIFT_RATIO), None
    )
    return one(table, quantity=quantity or drifts)

"""The sections, tables and pictures of a page, as the templates take them."""

import base64
import io
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from ..post.results import Results
from ..post.wording import quantity_name

MOST_ROWS = 600
PROSE = "note", "message", "item"  # the columns that wrap
DPI = 190  # about twice a screen's, so that a figure stays sharp on a dense one


class Image(NamedTuple):
    """A PNG file's `data` in base 64, and its text for those who cannot see it."""

    data: str
    alt: str

    @classmethod
    def of(cls, png: bytes, alt: str) -> "Image":
        return cls(base64.b64encode(png).decode(), alt)


class Cells(NamedTuple):
    """A table as text: its `head`, each column's CSS class among `kinds`, its `rows`, and how many `more` it has."""

    head: list[str]
    kinds: list[str]
    rows: list[list[str]]
    more: int


class Section(NamedTuple):
    """A part of a report. It is shown if it has a table or images, or is to be `kept`. `wide` images fill the page."""

    heading: str
    text: str = ""
    images: Sequence[Image] = ()
    table: Cells | None = None
    wide: bool = False
    kept: bool = False


def picture(study: Results, what: str, **which: Any) -> Image:
    """The image of `study.plot(what, **which)`."""
    from ..plots import plot
    from ..plots.style import new_figure, save

    (ax,) = new_figure()
    plot(study, what, ax, which)
    file = io.BytesIO()
    save(ax.figure, file, DPI)
    labels = " against ".join(filter(None, (ax.get_ylabel(), ax.get_xlabel())))
    return Image.of(file.getvalue(), f"{labels}. {ax.get_title()}".strip(". "))


def cells(study: Results, table: pd.DataFrame, most: int = MOST_ROWS) -> Cells | None:
    """The first `most` rows of one of a study's tables, with its methods and quantities in words; None if it has none."""
    if table.empty:
        return None
    shown = table.head(most).astype(object)
    for name in {"method", "analysis"} & set(shown):
        shown[name] = shown[name].map(lambda method: study.legend(method).title)
    if "quantity" in shown:
        shown["quantity"] = shown["quantity"].map(quantity_name)
    return Cells(
        head=[str(name).replace("_", " ") for name in table.columns],
        kinds=[_kind(name, dtype) for name, dtype in table.dtypes.items()],
        rows=[list(map(_cell, row)) for row in shown.itertuples(index=False)],
        more=max(len(table) - most, 0),
    )


def _kind(name: str, dtype: Any) -> str:
    if dtype.kind in "fiu":
        return "number"
    return "prose" if name in PROSE else ""


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    if not isinstance(value, float):
        return str(value)
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e9 else f"{value:.4g}"

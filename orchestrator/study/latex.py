"""Tables for a manuscript in LaTeX, in which users' text stays text."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any

import pandas as pd

ESCAPES = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "<": "$<$",
    ">": "$>$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "−": "$-$",
    "²": "$^2$",
    **{mark: f"\\{mark}" for mark in "&%$#_{}"},
    **{mark: f"$_{digit}$" for digit, mark in enumerate("₀₁₂₃₄₅₆₇₈₉")},
}
GREEK = r"GREEK (SMALL|CAPITAL) LETTER (?!OMICRON)(\w+)"
GREEK_CAPITALS = "ΓΔΘΛΞΠΣΦΨΩ"  # LaTeX has no commands for the others, which look like Latin letters
HEADINGS = dict(tha="THA", psa="PSA", pga="PGA", sd="SD", npts="Points", dt="Time step", std="Std. dev.")


def to_latex(
    table: pd.DataFrame, digits: int, caption: str | None, label: str | None, titles: Mapping[str, str]
) -> str:
    """A `booktabs` table, with numbers to `digits` significant figures. `titles` are for columns that name methods."""
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else name for name in table]
    table = table.set_axis(names, axis=1)
    if any(table.index.names) or table.index.dtype.kind not in "iu":  # the index labels the rows
        table = table.reset_index(allow_duplicates=True)
    alignment = "".join("r" if dtype.kind in "fiu" else "l" for dtype in table.dtypes)
    if "quantity" in table:
        table = table.assign(quantity=table["quantity"].str.replace("_", " "))

    head = [_heading(str(name), titles) for name in table.columns]
    body = [[_cell(value, digits) for value in row] for row in table.astype(object).itertuples(index=False)]
    head_line, *body_lines = (" & ".join(cells) + r" \\" for cells in (head, *body))
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", head_line, r"\midrule", *body_lines]
    lines += [r"\bottomrule", r"\end{tabular}"]
    if label:
        lines.insert(0, rf"\label{{{label}}}")
    if caption:
        lines.insert(0, rf"\caption{{{_caption(caption)}}}")
    if caption or label:
        lines = [r"\begin{table}", r"\centering", *lines, r"\end{table}"]
    return "\n".join(lines) + "\n"


def escape(text: object) -> str:
    """`text` as LaTeX prints it."""
    return "".join(map(_escaped, str(text)))


def _escaped(mark: str) -> str:
    """One character. A Greek letter becomes mathematics, since pdfLaTeX has no text for it."""
    greek = re.fullmatch(GREEK, unicodedata.name(mark, ""))
    if not greek:
        return ESCAPES.get(mark, mark)
    name = greek[2].lower().replace("lamda", "lambda")
    if greek[1] == "SMALL":
        return f"$\\{name}$"
    return f"$\\{name.capitalize()}$" if mark in GREEK_CAPITALS else mark


def _cell(value: Any, digits: int) -> str:
    if pd.isna(value):
        return "--"
    if not isinstance(value, float):
        return escape(value)
    mantissa, _, power = f"{value:#.{digits}g}".partition("e")
    exponent = rf" \times 10^{{{int(power)}}}" if power else ""
    return f"${mantissa.rstrip('.')}{exponent}$"


def _heading(name: str, titles: Mapping[str, str]) -> str:
    """A column's name in words, with any unit in brackets after it."""
    words, bracket, unit = name.partition(" (")
    words = HEADINGS.get(words) or titles.get(words) or words[:1].upper() + words[1:].replace("_", " ")
    return escape(words + bracket + unit.replace("s2", "s²"))


def _caption(text: str) -> str:
    """The caption, with its mathematics kept.

    As in Pandoc, $…$ is mathematics only with no space just inside it and no digit after it; so prices stay text.
    """
    parts = re.split(r"(\$(?=\S)[^$]*?(?<=\S)\$(?!\d)|\\\(.+?\\\))", text)  # every other part is mathematics
    return "".join(re.sub(r"(?<!\\)%", r"\\%", part) if k % 2 else escape(part) for k, part in enumerate(parts))

"""A spectrum's table: a column of periods, and one of pseudo-accelerations."""

import re

from ..errors import InputError
from ..units import Array
from .channel import unit_of_column, unit_of_header
from .table import read_table

PERIOD = r"(?i)per[ií]od|p[ée]riode|周期|^t[n1]?(?![a-z])"
DAMPING = r"(?i)damping\s*[=:]\s*(\d*\.?\d+)|(\d*\.?\d+)\s*%[ -]damp"
ORDINATE = r"(?i)^(p?sa|se(?![a-z]))|acc|加速度"


def read(lines: list[str]) -> tuple[Array, Array, float | None]:
    """The periods in s, the ordinates, and the size of their unit in m/s² if it is stated."""
    table = read_table(lines)
    columns = table.columns()
    titles = table.titles() or [""] * len(columns)
    if table.preamble:
        raise InputError(f"a line of text interrupts its numbers above line {table.lines[0]}. Remove it.")
    ordinates = [k for k, title in enumerate(titles) if re.search(ORDINATE, title)]
    periods = [k for k, title in enumerate(titles) if re.search(PERIOD, title) and k not in ordinates]
    if len(columns) == 2:
        first = periods[0] if periods else 1 - ordinates[0] if ordinates else 0
        periods = [first]
        ordinates = [1 - first]
    if len(periods) != 1 or len(ordinates) != 1:
        raise InputError("a spectrum needs two columns, or else one titled period and one titled psa.")
    header = " ".join(table.header)
    period_title = titles[periods[0]]
    ordinate_title = titles[ordinates[0]]
    axis = period_title or header
    if re.search(r"(?i)freq|(?<![a-z])(f|hz|rad|time)(?![a-z])", axis) and not re.search("(?i)period", axis):
        raise InputError(f"its first column is {axis!r}. Give periods in seconds.")
    # A larger share in a title is a percentile.
    in_title = re.search(r"\b(1?[0-5](?:\.\d+)?|[6-9])\s*%(?!\s*(?:g|in|of|/))", ordinate_title)
    stated = in_title or re.search(DAMPING, ordinate_title if len(columns) > 2 else header)
    if stated and float(stated[stated.lastindex or 1]) not in (5, 0.05):
        raise InputError(
            f"its ordinates are for {stated[0]!r}. Give those for 5% damping; others follow from them."
        )
    seconds = 1e-3 if re.search(r"(?i)[(\[_ ]ms(ec)?\b", period_title) else 1.0
    unit = unit_of_column(ordinate_title) or unit_of_header(table.header)
    return seconds * columns[periods[0]], columns[ordinates[0]], unit

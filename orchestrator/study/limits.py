"""The limits that a user gives, as arguments or in a small table."""

import csv
import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from ground_motions.errors import InputError, as_list, one_of, require_positive
from ground_motions.files import FilePath, naming
from ground_motions.formats import text, workbook
from ground_motions.spelling import option
from models.members import Kind

from ..post.fragility import COLLAPSE

PERCENTAGE = 0.5  # no storey drift ratio is this large, so such a limit must have been meant in per cent
# What a table's headings may be called.
HEADINGS = dict(
    name="name", limit="name", state="name", quantity="quantity", capacity="capacity", value="capacity"
)
HEADINGS |= dict(kind="kind", storey="storey", story="storey", member="member", element="member")
MOST_ROWS = 100_000

Limits = float | str | Mapping[str, float] | Sequence[float | str]
LimitTable: TypeAlias = FilePath | pd.DataFrame


class Limit(NamedTuple):
    """The `capacity` of a `quantity` in the limit state of this `name`, for all members or only for some.

    `origin` says where the user wrote it.
    """

    name: str
    quantity: str
    capacity: float
    kind: str | None = None
    storey: int | None = None
    member: int | None = None
    origin: str = ""

    @property
    def rank(self) -> tuple[bool, bool, bool]:
        """How particular it is. Of two that match a demand, the more particular one holds, or else the lower."""
        return self.member is not None, self.storey is not None, self.kind is not None


def read_limits(given: Limits | None, table: LimitTable | None) -> tuple[list[float], list[Limit]]:
    """The storey drift ratios that are `given` as plain numbers, in order; and all the other limits."""
    items: list[Any] = (
        [] if given is None else list(given.items()) if isinstance(given, Mapping) else as_list(given)
    )
    drifts = set()
    limits = []
    for item in items:
        quantity, value = (
            item if isinstance(item, tuple) else item.rpartition("=")[::2] if isinstance(item, str) else ("", item)
        )
        capacity = _capacity(value, f"A limit ({option('limit')})")
        if quantity:
            name = f"{quantity.strip()}={capacity:g}"
            limits.append(Limit(name, quantity.strip(), capacity, origin=f"The limit {name}"))
        else:
            drifts.add(capacity)
    if max(drifts, default=0) >= PERCENTAGE:
        largest = max(drifts)
        raise InputError(
            f"A limit is a storey drift ratio, not a percentage. For {largest:g}%, give {largest / 100:g}."
        )
    return sorted(drifts), [*limits, *(() if table is None else _from_table(table))]


def _from_table(table: LimitTable) -> list[Limit]:
    if isinstance(table, pd.DataFrame):
        cells = table.astype(object).where(table.notna(), "").to_numpy().tolist()
        return list(_from_rows([list(table.columns), *cells], "the table of limits"))
    if not isinstance(table, str | os.PathLike):
        raise InputError(
            f"{option('limits')} is a file or a data frame. For a single limit, give {option('limit')}."
        )
    path = Path(table)
    with naming(path):
        data = text.read_bytes(path)
        if workbook.recognises(data):
            lines = next((rows for rows in workbook.sheets(data).values() if any(map(str.strip, rows))), [])
        else:
            lines = text.lines_of(data)
        return list(_from_rows(_cells(lines), path.name))


def _cells(lines: list[str]) -> list[list[str]]:
    """The cells of a table whose headings are parted by tabs, semicolons or commas."""
    if len(lines) > MOST_ROWS:
        raise InputError(f"it has over {MOST_ROWS:,} lines, which is too many for a table of limits.")
    headings = next((line for line in lines if "quantity" in line.lower()), "")
    try:
        return list(csv.reader([f"{line}\n" for line in lines], delimiter=max("\t;,", key=headings.count)))
    except csv.Error as error:
        raise InputError(f"it is no table ({error}). Save it as CSV.") from None


def _from_rows(rows: list[list[Any]], source: str) -> Iterator[Limit]:
    """The limits in the `rows` below those with the headings. Other columns, such as remarks, are left alone."""
    words = [[str(cell).strip().lower() for cell in row] for row in rows]
    top = next((number for number, row in enumerate(words) if "quantity" in row), 0)
    headings = [HEADINGS.get(word) for word in words[top]] if rows else []
    if rows and "capacity" not in headings and "limit" in words[top]:  # then that column holds the numbers
        headings[words[top].index("limit")] = "capacity"
    known = [heading for heading in headings if heading]
    if not {"quantity", "capacity"} <= set(known) or len(set(known)) < len(known):
        raise InputError(
            "A table of limits has the columns quantity and capacity, and may have name, kind, storey and member, each once."
        )
    filled = [(number, row) for number, row in enumerate(rows[top + 1 :], top + 2) if any(words[number - 1])]
    if not filled:
        raise InputError("The table of limits has no rows. Give each limit a row below the headings.")
    spellings: dict[str, str] = {}  # LS and ls are one limit state
    for number, row in filled:
        if any(words[number - 1][len(headings) :]):
            raise InputError(
                f"Row {number} has more cells than there are headings. Put a decimal comma within quotes."
            )
        tidy = [" ".join(str(cell).split()) for cell in row]
        cells = {heading: cell for heading, cell in zip(headings, tidy, strict=False) if heading}
        limit = _limit(cells, f"Row {number}", f"Row {number} of {source}")
        yield limit._replace(name=spellings.setdefault(limit.name.casefold(), limit.name))


def _limit(cells: dict[str, str], row: str, origin: str) -> Limit:
    name = cells.get("name") or "limit"
    if name.lower() == COLLAPSE or _number(name) is not None:
        raise InputError(
            f"{row}: a limit cannot be named {name!r}, which tables use for another. Give it a name such as LS."
        )
    if not cells.get("quantity"):
        raise InputError(f"{row} has no quantity. Give one, such as plastic_rotation.")
    whole = {}
    for heading in ("storey", "member"):
        number = _number(cells.get(heading, ""))
        if cells.get(heading) and (number is None or not number.is_integer()):
            raise InputError(
                f"{row}: its {heading} must be one whole number, not {cells[heading]!r}. Give each its own row."
            )
        whole[heading] = None if number is None else int(number)
    kind = one_of("kind of member", cells["kind"], [str(kind) for kind in Kind]) if cells.get("kind") else None
    capacity = _capacity(cells.get("capacity", ""), f"{row}'s capacity")
    return Limit(
        name, cells["quantity"], capacity, kind, storey=whole["storey"], member=whole["member"], origin=origin
    )


def _capacity(value: object, what: str) -> float:
    """A positive number, which may be written with a decimal comma or in per cent."""
    if isinstance(value, str) and re.fullmatch(r"[1-9]\d{0,2},\d{3}", value):
        raise InputError(f"{what}, {value}, may mean two things. Write it with no comma.")
    number = _number(value) if isinstance(value, str) else value
    return require_positive(what, number if isinstance(number, Real) else value)


def _number(written: str) -> float | None:
    try:
        number = float(written.replace(",", ".").removesuffix("%")) / (100 if written.endswith("%") else 1)
    except ValueError:
        return None
    return number if math.isfinite(number) else None

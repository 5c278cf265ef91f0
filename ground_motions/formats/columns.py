"""Plain numbers: values alone, or columns with or without time, of one channel or several."""

import re
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..units import Array
from .channel import (
    Channel,
    IsSpectrum,
    NotAcceleration,
    first,
    is_other_quantity,
    require_acceleration,
    unit_in,
    unit_of_column,
    unit_of_header,
)
from .table import Table, read_table
from .text import where

TIME = r"(?i)^(t|time|zeit|temps|tiempo|tempo|sec|seconds|時刻|時間)(?![a-z])"
STEP = r"(?i)(?<![a-z])(?:dt|delta.?t|time.?step|(?:sampling )?interval)\s*(?:[(\[](m?s)(?:ec)?[)\]])?\s*[:=]?\s*(\d*[.,]?\d+(?:e-?\d+)?)(?:/([1-9]\d*))?\s*(ms)?"  # noqa: E501


def read(lines: list[str]) -> list[Channel]:
    if where(r"Summary of (Metadata|PEER)|Search Criteria", lines[:60]):
        raise NotAcceleration("it is a list of search results. Give the records themselves.")
    table, dt = _without_size(read_table(lines))
    table = _unpaired(table)
    titles, header = table.titles(), "\n".join(table.header)
    clocks = [k for k, title in enumerate(titles) if re.match(TIME, title)]
    if len(clocks) == 1 and (k := clocks[0]) > 0:  # time goes first
        titles.insert(0, titles.pop(k))
        table = replace(table, rows=[row[k : k + 1] + row[:k] + row[k + 1 :] for row in table.rows])
    if any(re.match(r"(?i)period|freq|(p?sa|se)(?![a-z])", title) for title in titles):
        raise IsSpectrum("it holds a spectrum, not a record. Give it to --spectrum.")
    head = [row[0] for row in table.rows[:200]]
    timed = len(table.rows[0]) > 1 and (bool(titles and re.match(TIME, titles[0])) or _rises(head))
    if not timed and _is_wrapped(table, titles):
        require_acceleration(header)
        return [Channel(table.values(), dt, unit_of_header(table.header))]

    columns = list(table.columns())
    titles = titles or [""] * len(columns)
    if not any(re.search("(?i)acc", title) or unit_of_column(title) for title in titles):
        require_acceleration(header)
    shared = None if any(map(unit_in, titles)) else unit_of_header(table.header)
    series: list[Channel] = []
    for values, title in zip(columns, titles, strict=True):
        steps, clock = np.diff(values), bool(re.match(TIME, title))
        if timed and not clock and (steps == 1).all():  # sample numbers
            continue
        # Records that lie side by side may each have their own time column.
        climbs = _rises(list(values[:200])) and (not series or np.ptp(steps) < 0.5 * steps.mean())
        last = not series and values is columns[-1]  # a lone series is the record, whatever its shape
        if clock or (timed and climbs and not last and not unit_of_column(title)):
            dt = _step(values, table.lines) / (1000 if re.search(r"(?i)[(\[_ ]ms(ec)?\b", title) else 1)
        else:
            series.append(Channel(values, dt, unit_of_column(title) or shared, title))
    channels = [
        replace(channel, name=(channel.name or str(number)) if len(series) > 1 else "")
        for number, channel in enumerate(series, 1)
        if not is_other_quantity(channel.name)
    ]
    if (
        timed
        and series
        and not re.search(r"(?i)time|zeit|temp|時", header)
        and all((c.values[1:] > 1e-6 * c.values.max()).all() for c in series)
    ):
        raise IsSpectrum(
            "its values never change sign, so it looks like a spectrum. Give it to --spectrum; or, if it is a record, "
            "title its first column time."
        )
    if not channels:
        raise NotAcceleration(
            f"it holds only {'velocity or displacement' if series else 'time'}. Give the acceleration file."
        )
    return channels


def _without_size(table: Table) -> tuple[Table, float | None]:
    """Take off the numbers that state the count and the step. Unlabelled, they count only if the count is right."""
    stated, rows = list(table.preamble), table.rows
    for skip in (2, 1):
        lead = [value for row in rows[:skip] for value in row]
        rest = len(rows) - skip, sum(map(len, rows[skip:]))
        odd = len(rows) > 3 and len(rows[0]) != len(rows[1]) == len(rows[2]) and len(lead) == 2 and skip == 1
        if len(lead) <= 2 and len(rows) > 8 and (odd or (any(value in rest for value in lead) and min(lead) > 0)):
            stated = stated + lead
            table = replace(table, rows=rows[skip:], lines=table.lines[skip:])
            break
    header = "\n".join(table.header)
    sizes = len(table.rows), sum(map(len, table.rows))
    counts = [value for value in stated if value.is_integer() and value > 1]
    counts += [float(count) for count in re.findall(r"(?i)\bn(?:pts|data)\s*[:=]\s*(\d+)", header)]
    if (stated or counts) and not set(counts) & set(sizes):
        if counts and max(counts) > sizes[1]:
            first(table.values(), int(max(counts)))
        raise InputError(
            f"the numbers above line {table.lines[0]} do not fit the rows below. Repair or remove them."
        )
    if step := re.search(STEP, header):
        return table, float(step[2].replace(",", ".")) / int(step[3] or 1) / (
            1000 if "ms" in (step[1], step[4]) else 1
        )
    steps = [value for value in stated if 0 < value <= 0.1]
    return table, steps[0] if len(steps) == 1 else None


def _unpaired(table: Table) -> Table:
    """Several (time, value) pairs a line are one series, if their times run on across the line."""
    width, head = len(table.rows[0]), [time for row in table.rows[:50] for time in row[::2]]
    with np.errstate(invalid="ignore", over="ignore"):
        if width < 4 or any(len(row) % 2 for row in table.rows) or not (np.diff(head) > 0).all():
            return table
    pairs = [
        (row[k : k + 2], line)
        for row, line in zip(table.rows, table.lines, strict=True)
        for k in range(0, len(row), 2)
    ]
    return replace(table, rows=[row for row, _ in pairs], lines=[line for _, line in pairs])


def _rises(values: list[float]) -> bool:
    """Whether a column keeps climbing, as time does and an accelerogram does not."""
    with np.errstate(invalid="ignore", over="ignore"):
        steps = np.diff(values)
        return bool(steps.size) and bool((steps > 0).mean() > 0.9)


def _is_wrapped(table: Table, titles: list[str]) -> bool:
    """Whether the rows are one series read across, rather than a column a channel."""
    widths = [len(row) for row in table.rows]
    if widths[0] == 1 or (titles and all(re.search(r"(?i)acc|^(ns|ew|ud|[xyz]|ch\w*\s*\d)\b", t) for t in titles)):
        return False
    if len(widths) == 1:
        return True
    full = replace(table, rows=table.rows[:-1], lines=table.lines[:-1]).columns()
    # In a wrapped series a row's first value follows the last of the row above; in a channel, the first.
    with np.errstate(invalid="ignore", over="ignore"):
        across, down = (np.sum((full[0, 1:] - above[:-1]) ** 2) for above in (full[-1], full[0]))
    if across < 0.75 * down or (widths[-1] < widths[0] and across < 1.3 * down):
        return True
    if across > 1.3 * down or titles or not np.isfinite(across):
        return False
    raise InputError(
        f"its {widths[0]} columns could be channels, or one series read across. Add a line of column titles for "
        "channels, or write one value a line."
    )


def _step(time: Array, lines: list[int]) -> float:
    """The even step of a time column, allowing for the rounding of its last digit."""
    if not (np.abs(time) < 1e12).all():
        raise InputError("its time column holds NaN or an absurd value. Repair it.")
    dt, steps = (time[-1] - time[0]) / (len(time) - 1), np.diff(time)
    digit = next((10.0**-n for n in range(7) if np.allclose(time, time.round(n), rtol=0, atol=1e-9)), 0.0)
    allowed = max(0.02 * dt, 1.01 * digit if digit < 0.45 * dt else 0.0)
    if not dt > 0 or np.abs(time - time[0] - dt * np.arange(len(time))).max() > allowed:
        worst = int(np.abs(steps - np.median(steps)).argmax())
        raise InputError(
            f"its time steps are uneven: {steps[worst]:.6g} at line {lines[worst + 1]}, against "
            f"{np.median(steps):.6g} elsewhere. Resample it at an even step."
        )
    return float(f"{dt:.10g}")

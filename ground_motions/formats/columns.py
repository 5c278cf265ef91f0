"""Plain numbers: values alone, or columns with or without time, of one channel or several."""

import re
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..orientation import UNKNOWN, is_bare, orientation
from ..spelling import either
from .channel import (
    Channel,
    IsSpectrum,
    NotAcceleration,
    even_step,
    first,
    is_other_quantity,
    require_accelerogram,
    unit_in,
    unit_of_column,
    unit_of_header,
)
from .faults import refuse_gaps
from .table import EMPTY, Table, read_table
from .text import where
from .titles import TIME, column_of, rises

COMPONENT = r"(?i)\b(?:comp\.|(?:comp|component|direction|orientation)\s*[:=])[\s:=]*([\w-]+)"
# A time step in a header, such as "dt = 1/200" or "Time step (ms): 5".
STEP = r"(?i)(?<![a-z])(?:dt|delta.?t|time.?step|(?:sampling )?interval)\s*(?:[(\[](m?s)(?:ec)?[)\]])?\s*[:=]?\s*(\d*[.,]?\d+(?:e-?\d+)?)(?:/([1-9]\d*))?\s*(ms)?"  # noqa: E501
# The same in a sentence, which might be about a distance, and so must name seconds.
SPACING = r"(?i)(?:intervals? of|spaced at)[\s:=]*(\d*[.,]?\d+)\s*s(?:ecs?|econds?)?\b"


def read(lines: list[str]) -> list[Channel]:
    """The channels of a file that is in no other format."""
    _refuse_other_files(lines)
    table, dt = _without_size(read_table(lines))
    table = _unpaired(table)
    titles = table.titles()
    clocks = [k for k, title in enumerate(titles) if _is_clock(title, len(titles), column_of(table.rows, k))]
    if len(clocks) == 1 and clocks[0] > 0:  # time goes first
        k = clocks[0]
        titles.insert(0, titles.pop(k))
        table = replace(table, rows=[row[k : k + 1] + row[:k] + row[k + 1 :] for row in table.rows])
        clocks = [0]
    if _titles_a_spectrum(titles):
        raise IsSpectrum(f"it holds a spectrum, not a record. {_give_as_spectrum()}.")
    timed = len(table.rows[0]) > 1 and (0 in clocks or rises(column_of(table.rows, 0)))
    if not timed and _is_wrapped(table, titles):
        return [_wrapped_series(table, dt)]
    if not timed:
        refuse_gaps(table.lines, table.source)

    series = _series(table, titles or [""] * len(table.rows[0]), clocks, timed, dt)
    speaks_of_time = re.search(r"(?i)time|zeit|temp|時", "\n".join(table.header))
    all_positive = all((channel.values[1:] > 1e-6 * channel.values.max()).all() for channel in series)
    if timed and series and all_positive and not speaks_of_time:
        raise IsSpectrum(
            f"its values never change sign, so it looks like a spectrum. {_give_as_spectrum()}; or, if it is a record, "
            "title its first column time."
        )
    channels = _accelerations(series)
    if len(channels) == 1 and channels[0].orientation == UNKNOWN and _stated_orientation(table):
        return [replace(channels[0], pointing=_stated_orientation(table))]
    if not channels:
        raise NotAcceleration(
            f"it holds only {'velocity or displacement' if series else 'time'}. Give the acceleration file."
        )
    return channels


def _refuse_other_files(lines: list[str]) -> None:
    if where(r"Summary of (Metadata|PEER)|Search Criteria", lines[:60]):
        raise NotAcceleration("it is a list of search results. Give the records themselves.")
    if where(r"^\s*<(\?xml|html|!doctype)", [line[:20] for line in lines[:5]]):
        raise NotAcceleration("it is XML or a web page. Give the record itself.")
    if where(r"FILE\s+\d+\s+OF\s.*ACCELEROGRAM", lines[:3]):
        raise InputError("it is in the format of the USC network, which is not read. Get the record from PEER.")


def _give_as_spectrum() -> str:
    return either(python="Give it to design_spectrum()", shell="Give it to --spectrum")


def _titles_a_spectrum(titles: list[str]) -> bool:
    spectral = r"(?i)period|freq|p?sa(?![a-z])"
    if not re.match("(?i)time", "".join(titles)):
        spectral += r"|se(?![a-z])"  # Eurocode 8's ordinate, which after a time column is the south-east
    return len(titles) > 1 and any(re.match(spectral, title) for title in titles)


def _wrapped_series(table: Table, dt: float | None) -> Channel:
    """The one series of a table that is read across its rows."""
    require_accelerogram(table.header)
    if EMPTY in "".join(table.source):
        for column in table.columns():
            table.filled(np.append(column, 0), "value's")  # which refuses a gap
    return Channel(table.values(), dt, unit_of_header(table.header), pointing=_stated_orientation(table))


def _stated_orientation(table: Table) -> str:
    """The orientation that a header gives its one component, as in "COMP. UD"; or nothing."""
    stated = {orientation(label) for line in table.header for label in re.findall(COMPONENT, line[:200])} - {
        UNKNOWN
    }
    return stated.pop() if len(stated) == 1 else ""


def _series(table: Table, titles: list[str], clocks: list[int], timed: bool, dt: float | None) -> list[Channel]:
    """Each column that is not time or a count of samples. `clocks` are the columns whose titles say that they are time."""
    columns = [
        table.filled(values, title.partition(" (")[0] or f"column {number}")
        for number, (values, title) in enumerate(zip(table.columns(), titles, strict=True), 1)
    ]
    if not any(re.search("(?i)acc", title) or unit_of_column(title) for title in titles):
        require_accelerogram(table.header)
    if {"a", "v"} <= {title.partition(" (")[0].lower() for title in titles} <= {"time", *"tavdux"}:
        # These are the symbols of kinematics, so v is no vertical channel.
        titles = [re.sub(r"(?i)^[dux](?!\w)", "disp", re.sub(r"(?i)^v(?!\w)", "vel", title)) for title in titles]
    header_unit = None if any(map(unit_in, titles)) else unit_of_header(table.header)
    series: list[Channel] = []
    for k, (values, title) in enumerate(zip(columns, titles, strict=True)):
        steps = np.diff(values)
        if timed and k not in clocks and (steps == 1).all():  # sample numbers
            continue
        # Records that lie side by side may each have their own time column.
        climbs = rises(values) and (not series or np.ptp(steps) < 0.5 * steps.mean())
        last = not series and values is columns[-1]  # a lone series is the record, whatever its shape
        if k in clocks or (timed and climbs and not last and not unit_of_column(title)):
            dt = even_step(values, table.lines) / (1000 if re.search(r"(?i)[(\[_ ]ms(ec)?\b", title) else 1)
        else:
            series.append(Channel(values, dt, unit_of_column(title) or header_unit, title))
    return series


def _accelerations(series: list[Channel]) -> list[Channel]:
    """The `series` that are not velocity or displacement, with their names and orientations."""
    # One word among others, as in "scaled up", is a direction only if every column has one.
    all_named = len(series) > 1 and UNKNOWN not in (channel.orientation for channel in series)
    return [
        replace(
            channel,
            name=(channel.name or str(number)) if len(series) > 1 else "",
            pointing=channel.orientation if is_bare(channel.name) or all_named else UNKNOWN,
        )
        for number, channel in enumerate(series, 1)
        if not is_other_quantity(channel.name)
    ]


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
    counts += [float(count) for count in re.findall(r"(?i)\bn(?:pts|data|o\. of points)\s*[:=]\s*(\d+)", header)]
    if (stated or counts) and not set(counts) & set(sizes):
        if counts and max(counts) > sizes[1]:
            first(table.values(), int(max(counts)))
        raise InputError(
            f"the numbers above line {table.lines[0]} do not fit the rows below. Repair or remove them."
        )
    if step := re.search(STEP, header):
        unit_before, number, divisor, unit_after = step.groups()
        per_second = 1000 if "ms" in (unit_before, unit_after) else 1
        return table, float(number.replace(",", ".")) / int(divisor or 1) / per_second
    if spacing := re.search(SPACING, header):
        return table, float(spacing[1].replace(",", "."))
    steps = [value for value in stated if 0 < value <= 0.1]
    return table, steps[0] if len(steps) == 1 else None


def _unpaired(table: Table) -> Table:
    """Several (time, value) pairs a line are one series, if their times run on across the line."""
    width = len(table.rows[0])
    if width < 4 or any(len(row) % 2 for row in table.rows):
        return table
    times = [time for row in table.rows for time in row[::2]]
    with np.errstate(invalid="ignore", over="ignore"):
        if not (np.diff(times[: 25 * width]) > 0).all() or not rises(times):
            return table
    pairs = [
        (row[k : k + 2], line)
        for row, line in zip(table.rows, table.lines, strict=True)
        for k in range(0, len(row), 2)
    ]
    return replace(table, rows=[row for row, _ in pairs], lines=[line for _, line in pairs])


def _is_clock(title: str, columns: int, values: list[float]) -> bool:
    """T may also be a transverse channel, and the line above a lone column may be any sentence."""
    return bool(re.match(TIME, title)) and (
        rises(values) or (columns > 1 and not re.match(r"(?i)t(?![a-z])", title))
    )


def _is_wrapped(table: Table, titles: list[str]) -> bool:
    """Whether the rows are one series read across, rather than a column a channel."""
    widths = [len(row) for row in table.rows]
    named = (orientation(title) != UNKNOWN or re.search(r"(?i)acc|^ch\w*\s*\d", title) for title in titles)
    if widths[0] == 1 or (titles and all(named)):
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

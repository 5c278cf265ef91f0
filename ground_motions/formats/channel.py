"""What a reader returns: one channel as its file states it, and the reading of units and quantities in headers."""

import re
from dataclasses import dataclass

from ..errors import InputError
from ..record import MOST_POINTS
from ..units import ACCELERATIONS, Array, G

VERTICAL = re.compile(r"(?i)(^|[^a-z])(up|dwn|down|dn|u-?d\d?|v|ver|vrt|vert|vertical|z|[bhe][nlhg]z)($|[^a-z])")
LENGTH = r"(?<![a-z])(mm|cm|m|in|ft)(?:ch|ches)?\s*[/_ ]\s*"
PER_SECOND_SQUARED = r"s(?:ec)?(?:\s*(?:\^|\*\*)?\s*-?2|\s*/\s*s(?:ec)?|s)(?![a-z])"

VALUE = r"(?i)(?<![a-z\d^/*-])\d[\d.]*[ \t]*(gals?|g|(mm|cm|m|in|ft)/\S+)(?![a-z])"  # a number with its unit


class NotAcceleration(InputError):
    """A file that holds no accelerogram. A folder's reader passes over it."""


class IsSpectrum(NotAcceleration):
    """A table of periods and ordinates."""


@dataclass(frozen=True)
class Channel:
    """`unit` is the size of one unit of `values` in m/s². It and `dt` are None where the file does not say."""

    values: Array
    dt: float | None
    unit: float | None
    name: str = ""

    @property
    def vertical(self) -> bool:
        return bool(VERTICAL.search(self.name))


def unit_in(text: str) -> float | None:
    """The unit of acceleration that `text` states, in m/s², if it states just one."""
    text = text.lower()
    found = {ACCELERATIONS[f"{length}/s2"] for length in re.findall(LENGTH + PER_SECOND_SQUARED, text)}
    if re.search(r"(?<![a-z])gals?(?![a-z])", text):
        found.add(ACCELERATIONS["gal"])
    found |= {ACCELERATIONS[name] for name in re.findall(r"[(\[]\s*(mg|%g)\s*[)\]]", text)}
    stated = (
        r"(?:[(\[]\s*|units?\s*(?:of|are|is|[:=])?\s*|\bin\s+|(?:acc\w*|sa)[ _])g(?:'?s)?(?![a-z])(\s*/\s*\d+)?"
    )
    found |= {
        G / int(divisor.strip(" /") or 1)
        for divisor in re.findall(stated, text)
        if divisor.strip(" /0") or not divisor
    }
    return found.pop() if len(found) == 1 else None


def unit_of_column(title: str) -> float | None:
    """As `unit_in`, with any power of ten before it: "acc (0.1 gal)". With any other factor it is not read."""
    power = re.search(r"(?i)[(\[]\s*[x×*]?\s*(0\.0*1|10*|1e-?\d|10\^-?\d)\s*[x×*]?\s*([a-z][^)\]]*)", title)
    if power and (unit := unit_in(f"({power[2].strip()})")):
        return float(power[1].replace("10^", "1e")) * unit
    return None if re.search(r"[x×*]\s*(10|1e|0\.0*1)", title) else unit_in(re.sub(VALUE, "", title))


def unit_of_header(lines: list[str]) -> float | None:
    """The unit that free text gives the values. One that it gives a peak, or gravity, says nothing of them."""
    text = re.sub(VALUE, "", "\n".join(lines))
    return unit_in(re.sub(r"(?i)\b(pga|peak|max)[^\d\n,;]{0,30}[\s=:]-?\d", "", text))


def is_other_quantity(text: str) -> bool:
    other = re.search(
        r"(?i)(?<![a-z])(vel(oc(ity)?)?|disp(l(acement)?)?)(?![a-z])|[(\[](mm|cm|m|in)(/s(ec)?)?[)\]]", text
    )
    return bool(other) and not re.search(r"(?i)acc", text)


def require_acceleration(text: str) -> None:
    if is_other_quantity(text):
        raise NotAcceleration(
            f"it holds velocity or displacement ({text.strip()[:60]!r}). Give the acceleration file."
        )


def stated_count(count: float) -> int:
    if not 2 <= count <= MOST_POINTS:
        raise InputError(
            f"its header states {count:,.0f} points; a record has 2 to {MOST_POINTS:,}. Check or cut it."
        )
    return int(count)


def first(values: Array, count: int) -> Array:
    """The `count` values that a header promises. Writers may pad the last line, but no more."""
    if len(values) < count:
        raise InputError(
            f"it is truncated: its header states {count} points, but it holds {len(values)}. Get it again."
        )
    if len(values) > count + 10 and values[count:].any():
        raise InputError(f"its header states {count} points, but it holds {len(values)}. Correct the header.")
    return values[:count]

"""What a reader returns: one channel as its file states it, and the reading of units and quantities in headers."""

import re
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..orientation import orientation
from ..record import MOST_POINTS
from ..units import ACCELERATIONS, Array, G

LENGTH = r"(?<![a-zμ])(mm|cm|m|in|ft)(?:ch|ches)?\s*[/_ ]\s*"
PER_SECOND_SQUARED = r"s(?:ec)?(?:\s*(?:\^|\*\*)?\s*-?2|\s*/\s*s(?:ec)?|s)(?![a-z])"

VALUE = r"(?i)(?<![a-z\d^/*-])\d[\d.]*[ \t]*(gals?|g|(mm|cm|m|in|ft)/\S+)(?![a-z])"  # a number with its unit
BRACKET = r"[(\[][^()\[\]]{1,9}[)\]]"
VALUED = rf"{BRACKET}(?:[^:=\n()]{{0,20}}[:=])?[ \t~<>]*-?\.?\d"  # the unit of the number that follows


class NotAcceleration(InputError):
    """A file that holds no accelerogram. A folder's reader passes over it."""


class IsSpectrum(NotAcceleration):
    """A table of periods and ordinates."""


@dataclass(frozen=True)
class Channel:
    """One series of a file.

    `unit` is the size of one unit of `values` in m/s². It and `dt` are None where the file does not say.

    `pointing` is its orientation, where the file gives that apart from the name. It is `raw` if it is uncorrected, and
    `counts` if its values are the digitiser's.
    """

    values: Array
    dt: float | None
    unit: float | None
    name: str = ""
    pointing: str = ""
    raw: bool = False
    counts: bool = False

    @property
    def orientation(self) -> str:
        return self.pointing or orientation(self.name)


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
    """The unit that free text gives the values. One that it gives a peak, gravity or a sensor's range says nothing of them."""
    text = re.sub(r"(?i)\b(pga|peak|max)[^\d\n,;]{0,30}[\s=:]-?\d", "", re.sub(VALUE, "", "\n".join(lines)))
    text = re.sub(rf"(?i)\b(pga|peak|m[aá]x\w*|class|range|scale|trigger\w*)\s*{BRACKET}|{VALUED}", "", text)
    return (
        None if re.search(r"(?i)(\bg|gal|s2)\s*[x×*]\s*10", text) else unit_in(re.sub(r"\bin G\. [A-Z]", "", text))
    )


def is_other_quantity(text: str) -> bool:
    """Whether `text` names velocity or displacement, or their units, and not acceleration."""
    other = re.search(
        r"(?i)(?<![a-z])(vel(oc(ity)?)?|disp(l(acement)?)?)(?![a-z])|[(\[](mm|cm|m|in)(/s(ec)?)?[)\]]", text
    )
    return bool(other) and not re.search(r"(?i)acc", text)


def require_acceleration(text: str) -> None:
    if is_other_quantity(text):
        raise NotAcceleration(
            f"it holds velocity or displacement ({text.strip()[:60]!r}). Give the acceleration file."
        )


def require_accelerogram(header: list[str]) -> None:
    """As `require_acceleration`, for free text. A site's altitude or a peak velocity says nothing of the values."""
    stated = (
        r"(?i)\b(peak|max\w*|wave|shear|rupture)\W+(\w+\W+)?(vel|disp)\w*|(vel|disp)\w*[^:=\d]{0,20}[:=]\s*-?[\d.]"
    )
    site = r"(?i)\b(alt|elev|depth|height|dist|vs|pg[vd])[^()\[\],;]{0,20}" + BRACKET
    text = "\n".join(re.sub(site, "", re.sub(f"{stated}|{VALUED}", "", line)) for line in header)
    require_acceleration(re.sub(r"(?im)\bunits?\W+((mm|cm|m|in)(/s(ec)?)?)\s*$", r"(\1)", text))


def even_step(time: Array, lines: list[int] | None = None) -> float:
    """The step of a column of times, allowing for the rounding of its last digit. `lines` are their line numbers."""
    if not (np.abs(time) < 1e12).all() or len(time) < 2:
        raise InputError("its time column holds NaN or an absurd value. Repair it.")
    dt = (time[-1] - time[0]) / (len(time) - 1)
    steps = np.diff(time)
    last_digit = next((10.0**-n for n in range(7) if np.allclose(time, time.round(n), rtol=0, atol=1e-9)), 0.0)
    allowed = max(0.02 * dt, 1.01 * last_digit if last_digit < 0.45 * dt else 0.0)
    if not dt > 0 or np.abs(time - time[0] - dt * np.arange(len(time))).max() > allowed:
        worst = int(np.abs(steps - np.median(steps)).argmax())
        raise InputError(
            f"its time steps are uneven: {steps[worst]:.6g}{f' at line {lines[worst + 1]}' if lines else ''}, against "
            f"{np.median(steps):.6g} elsewhere. Resample it at an even step."
        )
    return float(f"{dt:.10g}")


def stated_count(count: float) -> int:
    """The number of points that a header states, if a record can have so many."""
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

"""Which way a component points, from what its channel or its file is called."""

import re

HORIZONTAL, VERTICAL, UNKNOWN = "horizontal", "vertical", "unknown"
SEED = r"[bhe][nlhg]"  # the band and instrument of a seismometer's channel code, such as HNZ
VERTICAL_WORDS = rf"up|dwn|down|dn|u-?d\d?|u|v\d?|ver|vrt|vert(?:i[ck]al[e]?)?|z|{SEED}z|上下"
# Degrees clockwise from north. A line has the same bearing either way along it.
COMPASS = {
    rf"n-?[sz]\d?|s-?n|n|s|north|south|norte|{SEED}n|南北": 0.0,
    rf"e-?[wo]\d?|w-?e|e|w|east|west|este|{SEED}e|東西": 90.0,
}
HORIZONTAL_WORDS = (
    rf"[lth]\d?|[xy]|f[np]|long(?:itudinal)?|trans?(?:vers(?:e|al)?)?|lng|trn|hor(?:iz(?:ontal)?)?\d?|{SEED}[12]"
)
# How a file's name ends, or holds a channel code, when a recording is kept as one file a component.
ENDING = re.compile(
    rf"(?i)(?<=\.){SEED}[enz12](?=\.)|(?<![a-z])(?:{VERTICAL_WORDS}|{'|'.join(COMPASS)}|{HORIZONTAL_WORDS})$|(?:dwn|\d{{3}}|(?<=\d)[ab])$"
)


def orientation(label: str) -> str:
    """Horizontal, vertical or unknown, for a channel's name such as "N-S", "CHAN 2: UP" or "090"."""
    vertical = _has(VERTICAL_WORDS, label)
    horizontal = _has(HORIZONTAL_WORDS, label) or bearing(label) is not None
    if vertical == horizontal:
        return UNKNOWN
    return VERTICAL if vertical else HORIZONTAL


def bearing(label: str) -> float | None:
    """A component's degrees from north, from 0 to 180, where its `label` gives them."""
    if quadrant := re.search(r"(?i)(?<![a-z])([ns])\s?(\d\d?)\s?([ew])(?![a-z])", label):
        clockwise = (quadrant[1] + quadrant[3]).lower() in ("ne", "sw")
        return float(quadrant[2]) * (1 if clockwise else -1) % 180
    degrees = re.search(r"(?i)(?<![\d.])(\d{1,3})\s*deg|^\s*(0|\d{2,3})\s*$", label)
    if degrees and (angle := float(degrees[1] or degrees[2])) <= 360:
        return angle % 180
    return next((angle for words, angle in COMPASS.items() if _has(words, label)), None)


def is_bare(label: str) -> bool:
    """Whether a title has no word but its direction, its quantity and its unit."""
    plain = re.sub(r"(?i)\w+/s\S*|(?<![a-z])(acc\w*|g|gal|comp\w*|deg\w*)(?![a-z])|-", "", label.replace("_", " "))
    return len(re.findall(r"\w+", plain)) == 1


def split_name(name: str) -> tuple[str, str]:
    """A file's name without its extension, as the recording's and the component's: NIS and 090, for NIS090."""
    found = ENDING.search(name)
    label = found[0] if found else ""
    rest = (name[: found.start()] + name[found.end() :] if found else name).rstrip("-_. ")
    if number := re.match(r"(?i)RSN\d+(?=_)", name):  # PEER's number for the recording
        return number[0], label
    if re.fullmatch(r"(?i)(ns|ew|ud)\d", label):  # KiK-net has two sensors, each with its own recording
        return rest + label[-1], label
    return rest, label


def _has(words: str, label: str) -> bool:
    """Whether `label` has one of `words`, leaving aside units such as (m/s2) and the word for acceleration."""
    plain = re.sub(r"(?i)(?-i:[(\[]s[)\]])|[\w%]+/s\S*|(?<![a-z])(acc(el(eration)?)?|a(?=[xyz]\b))", " ", label)
    return bool(re.search(rf"(?i)(?<![a-z])(?:{words})(?![a-z\d])", plain))

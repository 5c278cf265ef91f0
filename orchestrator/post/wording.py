"""How results are shown to people: in the units that engineers print, and under the names that they use."""

import re
from collections.abc import Mapping
from typing import Any

from ground_motions.units import METRES, G
from models.responses import DEMANDS, EDGE_DRIFTS, STOREY_DRIFTS, Quantity

from .outcomes import SUITE

POUND = 4.4482216152605  # N
NEWTONS = {"n": 1.0, "kn": 1e3, "mn": 1e6, "lb": POUND, "lbf": POUND} | dict.fromkeys(
    ("kip", "kips", "k"), 1e3 * POUND
)
MODELS = {
    "sac3": "3-storey SAC frame",
    "sac9": "9-storey SAC frame",
    "sac20": "20-storey SAC frame",
    "arch": "arch truss",
    "arch2008": "arch truss of 2008",
    "rc-frame": "linear concrete frame",
    "dome": "dome",
}
MOTIONS = {"elcentro": "El Centro N-S", "elcentro-ew": "El Centro E-W", SUITE: "the whole suite"}
PLACES: dict[Quantity | None, str] = {  # what each standard quantity's location counts
    **dict.fromkeys((Quantity.FLOOR_DISPLACEMENT, Quantity.FLOOR_ACCELERATION, Quantity.FLOOR_ROTATION), "floor"),
    **dict.fromkeys(
        (*STOREY_DRIFTS, *EDGE_DRIFTS, Quantity.RESIDUAL_DRIFT_RATIO, Quantity.STOREY_SHEAR), "storey"
    ),
    Quantity.DISPLACEMENT: "node",
    Quantity.REACTION: "node",
    Quantity.STRESS: "element",
    **dict.fromkeys(DEMANDS, "element end"),
    Quantity.PLASTIC_ROTATION: "hinge",
    Quantity.BRACE_DEFORMATION: "brace",
    Quantity.BEARING_DEFORMATION: "bearing",
    Quantity.COLUMN_DRIFT_RATIO: "column",
}


def familiar_unit(unit: str, settings: Mapping[str, Any]) -> tuple[float, str]:
    """The factor that takes a value in `unit` to a familiar unit, and that unit's name.

    `settings` are a study's, which name its units of length and force. An unknown unit stays as it is.
    """
    length = settings.get("length_unit", "m")
    force = settings.get("force_unit", "")
    metres = METRES[length]
    imperial = length in ("in", "ft")
    known = {
        f"{length}/{length}": (100.0, "%"),
        length: (metres / METRES["in"], "in") if imperial else (1e3 * metres, "mm"),
        f"{length}/s2": (metres / G, "g"),
        "m/s2": (1 / G, "g"),
    }
    if force.lower() in NEWTONS:
        to_force, to_length = ("kip", "in") if imperial else ("kN", "m")
        per_force = NEWTONS[force.lower()] / NEWTONS[to_force.lower()]
        per_length = metres / METRES[to_length]
        per_stress = per_force / per_length**2
        known |= {
            force: (per_force, to_force),
            f"{force} {length}": (per_force * per_length, f"{to_force}·{to_length}"),
            f"{force}/{length}": (per_force / per_length, f"{to_force}/{to_length}"),
            f"{force}/{length}2": (per_stress, "ksi") if imperial else (per_stress / 1e3, "MPa"),
        }
    return known.get(unit, (1.0, re.sub(r"2$", "²", unit)))


def quantity_name(quantity: str) -> str:
    """A quantity in words, such as "storey drift ratio in x"."""
    turning = Quantity.of(quantity) in (
        Quantity.PLASTIC_ROTATION,
        Quantity.CHORD_ROTATION,
        Quantity.CURVATURE,
        Quantity.MOMENT,
    )
    return re.sub(r"_([xyz])$", r" about \1" if turning else r" in \1", quantity).replace("_", " ")


def place_name(quantity: str) -> str:
    """What a quantity's location counts, such as "storey" or "node"."""
    return PLACES.get(Quantity.of(quantity), "location")


def place(quantity: str, location: int) -> str:
    """A response's location in words, such as "storey 3" or "node 21"."""
    return f"{place_name(quantity)} {location}"


def with_settings(title: str, settings: str) -> str:
    """A `title` followed by `settings` as a user typed them, such as "MPA (oscillator cyclic)"."""
    words = re.sub(r",(?=[a-z])", ", ", settings).replace("=true", "").replace("=", " ").replace("_", " ")
    return f"{title} ({words})" if words else title


def model_name(model: str) -> str:
    """A built-in model in words, such as "dome (3 rings)". A user's own name stays as it is."""
    name, _, settings = model.partition(":")
    if name not in MODELS:
        return model
    counted_part = {"rc-frame": "storeys", "dome": "rings"}.get(name)
    if counted_part:
        settings = re.sub(r"^(\d+)", rf"\1 {counted_part}", settings)
    return with_settings(MODELS[name], settings)


def motion_name(motion: str) -> str:
    """A built-in record or a code's spectrum in words. A user's own name stays as it is."""
    if motion in MOTIONS:
        return MOTIONS[motion]
    code, _, settings = motion.partition(":")
    return f"the {code.upper()} spectrum" if re.match(r"\w+=", settings) else motion


def pattern_name(pattern: int | str) -> str:
    """A load pattern in words, such as "Mode 1 along x" or "Uniform pattern"."""
    name = re.sub(r"^(phase \d+)/\d+", r"\1", str(pattern))
    if name[:1].isdigit():
        return f"Modes {name}" if re.search("[+−]", name) else f"Mode {name}"
    name = re.sub(r"^(uniform|triangular|srss)", r"\1 pattern", name).replace("srss", "SRSS")
    return f"Pattern {name}" if name[:1] == "(" else capital(name)


def counted(count: int, noun: str) -> str:
    """Such as "1 run" or "3 runs"."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def capital(text: str) -> str:
    """`text` with a capital first letter, and its others as they are."""
    return text[:1].upper() + text[1:]


def sentences(*parts: str | None) -> str:
    """The `parts` that are not empty, joined by spaces."""
    return " ".join(part for part in parts if part)


def percent(share: float) -> str:
    """To two significant figures or so, such as "3.2%" or "19%"."""
    return f"{share:.1%}" if share < 0.0995 else f"{share:.0%}"

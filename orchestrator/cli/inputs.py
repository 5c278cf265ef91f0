"""From the text of the command line to models, records and spectra."""

from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import fields, replace
from glob import glob
from pathlib import Path
from typing import Any

import ground_motions
import models
from ground_motions import DesignSpectrum, InputError, Record, named
from ground_motions.codes import CODES
from ground_motions.errors import choose, require_int, unknown
from ground_motions.files import Reader, on_disk
from ground_motions.formats.channel import IsSpectrum
from models import Model
from models.damping import as_damping

from ..scripts.loading import SUFFIXES, load_model
from ..structure import Settings
from ..study.shaking import scaling_needs_records

BUILDERS: dict[str, Callable[..., Model]] = {
    "sac9": models.sac9,
    "sac3": models.sac3,
    "sac20": models.sac20,
    "arch": models.arch,
    "arch2008": models.arch2008,
    "rc-frame": models.rc_frame,
    "dome": models.dome,
}
RECORDS: dict[str, Callable[[], list[Record]]] = {
    "elcentro": lambda: [ground_motions.el_centro()],
    "elcentro-ew": lambda: [ground_motions.el_centro("ew")],
    "p695": ground_motions.p695,
}
DESCRIBING = ("length_unit", "force_unit", "floors", "up", "control", "system", "collapse_drift")


def model(arguments: Namespace) -> Model:
    """The MODEL of a command: a user's script, or a built-in one with its settings."""
    text = arguments.model
    described = given(arguments, DESCRIBING)
    if not (text.lower().endswith(SUFFIXES) or ".py:" in text):
        return _built_in(text, described, arguments)
    if "length_unit" not in described:
        raise InputError(f"{text} needs --length-unit m|cm|mm|in|ft. Units are never guessed.")
    return load_model(text, **described, **given(arguments, ("timeout", "reading", "damping")))


def _built_in(text: str, described: dict[str, Any], arguments: Namespace) -> Model:
    """A model such as "sac9:gravity=true" or "dome:4,span=40", with the fields that flags have `described`."""
    name, _, rest = text.partition(":")
    size, _, others = rest.partition(",")
    sizes = [int(size)] if size.isdecimal() and name in ("rc-frame", "dome") else []  # storeys, or rings
    builder = choose("model", name, BUILDERS)
    _, options = named.parse(f"{name}:{others if sizes else rest}")
    named.check(name, builder, options, skip=len(sizes))
    if described.pop("length_unit", "m") != "m" or described.pop("force_unit", "N") != "N":
        raise InputError(f"{name} is in m and N. Leave out --length-unit and --force-unit.")
    if arguments.reading is not None:
        raise InputError(f"--reading is for scripts, and {name} is built in. Leave it out.")
    built = builder(*sizes, **options)
    floors = described.pop("floors", "auto" if built.floors else ())
    if floors == "auto" and not built.floors:
        raise InputError(f"{name} is a roof, and has no floors. Leave out --floors.")
    if arguments.damping:
        described["damping"] = as_damping(arguments.damping)
    return replace(built, name=text, floors=built.floors if floors == "auto" else tuple(floors), **described)


def settings(arguments: Namespace) -> dict[str, Any]:
    """The keywords of `Settings` that were given. They are checked here, before a script is run or records are read."""
    chosen = given(arguments, [item.name for item in fields(Settings)])
    Settings(**chosen)
    return chosen


def records(texts: Sequence[str], arguments: Namespace, channel: str | None = None) -> list[Record]:
    """The records that `texts` name. Several files that are given together, as by a shell's *.AT2, are read as a folder's are."""
    reader = Reader(arguments.dt, arguments.units, arguments.channel or channel, arguments.peer_factors)
    texts = [name for text in texts for name in _matches(text)]
    loose = [Path(text) for text in texts if Path(text).is_file() and not text.lower().endswith(".zip")]
    found = reader.collection(on_disk(loose), "The list of files", "the files given") if len(loose) > 1 else []
    for text in texts:
        if text in RECORDS and not Path(text).is_file():
            found += RECORDS[text]()
        elif len(loose) < 2 or Path(text) not in loose:
            found += reader.read(Path(text))
    return found


def _matches(text: str) -> list[str]:
    """The files or the built-in records that `text` names. Windows's shells leave a * as it is."""
    if text in RECORDS or Path(text).exists():
        return [text]
    if matches := sorted(glob(text)):
        return matches
    files = sorted(Path(text).parent.glob("*"))[:1000]
    raise unknown(
        "record or file", text, [*RECORDS, *(str(path) for path in files if path.stem[:1] == Path(text).stem[:1])]
    )


def record(text: str, arguments: Namespace) -> Record:
    """The one record that `text` names."""
    found = records([text], arguments)
    if len(found) > 1:
        raise InputError(f"{text} gives {len(found)} records. Name one file, and one channel of it.")
    return found[0]


def records_or_spectrum(texts: Sequence[str], arguments: Namespace) -> list[Record] | DesignSpectrum:
    """Whichever of the two `texts` name. A file is taken for a spectrum only if it is plainly no record."""
    text, *others = texts
    if others or Path(text).exists() or glob(text) or not (":" in text or text.lower() in CODES):
        with suppress(IsSpectrum):
            return records(texts, arguments)
    return spectrum(text, arguments)


def spectrum(text: str, arguments: Namespace) -> DesignSpectrum:
    if Path(text).exists() or (Path(text).suffix and ":" not in text):
        return ground_motions.read_spectrum(text, units=arguments.units)
    return ground_motions.design_spectrum(text)


def artificial(target: DesignSpectrum, count: int, arguments: Namespace) -> list[Record]:
    phases = record(arguments.phases, arguments) if arguments.phases else None
    return ground_motions.artificial_motions(
        target, count, arguments.seed, duration=arguments.duration, phases=phases
    )


def shaking(arguments: Namespace, required: bool = True) -> dict[str, Any]:
    """An analysis's `demand`, `pair`, `angle` and `scale_to`."""
    axes = len(arguments.direction or "x")
    found: list[Record | DesignSpectrum] = [
        one for texts in arguments.record or () for one in records(texts, arguments, "all" if axes > 1 else None)
    ]
    pairs = [[record(text, arguments) for text in pair] for pair in arguments.pair or ()]
    if arguments.spectrum:
        target = spectrum(arguments.spectrum, arguments)
        if arguments.motions is not None:
            made = artificial(target, axes * require_int("The number of motions", arguments.motions), arguments)
            if axes == 1:
                found += made
            else:
                pairs += [made[start : start + axes] for start in range(0, len(made), axes)]
        found.append(target)
    elif arguments.motions is not None:
        raise InputError("--motions needs a --spectrum for them to match.")
    if arguments.scale_to and not (found or pairs):
        raise scaling_needs_records()
    if required and not (found or pairs):
        raise InputError("Nothing shakes the model. Give --record (elcentro, for one) or --spectrum.")
    return dict(demand=found or None, pair=pairs, angle=arguments.angle, scale_to=arguments.scale_to)


def given(arguments: Namespace, names: Iterable[str]) -> dict[str, Any]:
    """Those of the arguments `names` that the user gave."""
    values = {name: getattr(arguments, name, None) for name in names}
    return {name: value for name, value in values.items() if value is not None}

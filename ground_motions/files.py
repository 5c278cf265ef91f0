"""Reading records from files, folders and zip archives, and writing them."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from . import formats
from .channels import ChannelChoice, oriented, select, stem, to_record
from .errors import InputError, as_list, require_positive, warn
from .formats import archive, workbook
from .formats.channel import Channel, NotAcceleration, is_other_quantity
from .formats.text import lines_of, read_bytes
from .orientation import HORIZONTAL, UNKNOWN, VERTICAL
from .plausible import check_step
from .record import Record
from .spelling import option
from .units import acceleration_unit

FilePath = str | os.PathLike[str]
Files = Mapping[Path, Callable[[], bytes]]  # each is read only when it is needed


def read_record(
    path: FilePath, *, dt: float | None = None, units: str | None = None, channel: str | int | None = None
) -> Record:
    """One record from a file in any known format.

    `dt` (s) and `units` ("g", "m/s2", "cm/s2", "gal", "in/s2", …) supply what the file does not state; they are
    never guessed. `channel` is a name, or a number from 1, and is needed if the file has several.

    >>> _ = Path("pulse.txt").write_text("0\\n0.5\\n-0.2\\n0\\n")
    >>> read_record("pulse.txt", dt=0.01, units="m/s2").pga
    0.5
    """
    records = read_records(path, dt=dt, units=units, channel=channel)
    if len(records) > 1:
        raise InputError(f"{path} gives {len(records)} records. Name one file, and one channel of it.")
    return records[0]


def read_records(
    path: FilePath | Iterable[FilePath],
    *,
    dt: float | None = None,
    units: str | None = None,
    channel: str | int | None = None,
    peer_factors: bool = False,
) -> list[Record]:
    """The records of a file; or the horizontal ones of a folder or a zip archive, with a warning of what is passed over.

    As `read_record`, and `channel` may also be "all", "horizontal", "vertical" or a list such as "2,3". `path` may be a
    list of paths. With `peer_factors`, each record is multiplied by its Scale Factor in PEER's `_SearchResults.csv`.

    >>> write_record(el_centro(), "ns.AT2")
    >>> [record.npts for record in read_records(".")]
    [1560]
    """
    reader = Reader(dt, units, channel, peer_factors)
    paths = [path] if isinstance(path, str | os.PathLike) else path
    return [record for one in paths for record in reader.read(Path(one))]


@dataclass(frozen=True)
class Reader:
    """Reads files, folders and archives, with the options of `read_records`."""

    dt: float | None
    units: str | None
    channel: ChannelChoice
    peer_factors: bool

    def __post_init__(self) -> None:
        acceleration_unit(self.units)  # to refuse a wrong name at once
        if self.dt is not None:
            what = f"The time step ({option('dt')})"
            check_step(require_positive(what, self.dt), what)

    def read(self, path: Path) -> list[Record]:
        """The records of a file, a folder or a zip archive."""
        if path.is_dir():
            return self.collection(on_disk(path.iterdir()), str(path), path.resolve().name)
        with naming(path):
            data = read_bytes(path)
            packed = data.startswith(archive.ZIP) and not workbook.recognises(data)
            members = archive.members(data) if packed else {}
        if packed:
            files = {Path(f"{path}/{name}"): partial(bytes, contents) for name, contents in members.items()}
            return self.collection(files, str(path), path.name)
        return self._file(path, data)

    def collection(self, files: Files, where: str, name: str) -> list[Record]:
        """The records among `files`, whatever else lies beside them. Errors call them `where`, and notes `name`."""
        beside = {path for folder in {file.parent for file in files} for path in _companions(folder)}
        companions = {**on_disk(beside), **files}
        wanted = self.channel or HORIZONTAL
        found: dict[Path, list[Record]] = {}
        passed_over = []
        for file in sorted((file for file in files if not file.name.startswith(".")), key=str):
            try:
                found[file], others = self._member(file, companions, wanted)
                passed_over += others
            except NotAcceleration as error:
                first_sentence = str(error).removeprefix(f"{file}: ").split(". ")[0].rstrip(".")
                passed_over.append(f"{file.name} ({first_sentence})")
        note = f"Passed over in {name}: {'; '.join(passed_over) or 'nothing'}."
        if not any(found.values()):
            kind = VERTICAL if wanted == VERTICAL else HORIZONTAL
            cure = f"Name the folder that has the files, or give {option('channel', 'vertical')}."
            raise InputError(f"{where} holds no {kind} accelerogram. {cure} {note}")
        records = self._with_peer_factors(found, companions)
        notes = [note] if passed_over else []
        if wanted == HORIZONTAL:
            notes += _unoriented(records)
        return _noted(records, notes)

    def _file(self, path: Path, data: bytes) -> list[Record]:
        """The records of a file that the user named."""
        companions = on_disk(_companions(path.parent))
        with naming(path):
            channels = oriented(formats.read(data, _stations(companions)), path)
            chosen = select(channels, self.channel)
            if not chosen:
                raise InputError(f"it has no {self.channel} channel. `modalpush record` lists those that it has.")
            records = self._records(path, channels, chosen)
        notes = _unoriented(records) if len(channels) > 1 and self.channel == HORIZONTAL else []
        if self.peer_factors:
            records = self._with_peer_factors({path: records}, companions)
        return _noted(records, notes)

    def _member(self, file: Path, companions: Files, wanted: str | int) -> tuple[list[Record], list[str]]:
        """The records of one file of a collection, and a phrase for each channel that points another way."""
        with naming(file):
            channels = oriented(_accelerations(file, companions), file)
            if len(channels) == 1 and wanted not in ("all", VERTICAL):  # a name or number picks among several
                wanted = HORIZONTAL
            chosen = select(channels, wanted)
            records = self._records(file, channels, chosen)
        if wanted not in (HORIZONTAL, VERTICAL):
            return records, []
        phrases = []
        for channel in channels:
            if not any(channel is other for other in chosen):
                place = f"{file.name}, channel {channel.name}" if channel.name else file.name
                phrases.append(f"{place} ({channel.orientation})")
        return records, phrases

    def _records(self, path: Path, channels: list[Channel], chosen: list[Channel]) -> list[Record]:
        """The `chosen` of a file's `channels`, each named for the file, and for itself if there are several."""
        records = []
        for channel in chosen:
            name = f"{stem(path)} {channel.name}".strip() if len(channels) > 1 else stem(path)
            records.append(to_record(channel, name, self.dt, self.units))
        return records

    def _with_peer_factors(self, found: dict[Path, list[Record]], files: Files) -> list[Record]:
        """All the records, scaled by PEER's factors if those are asked for, with a note either way."""
        factors = _peer_factors(files)
        if not self.peer_factors:
            records = [record for own in found.values() for record in own]
            if set(factors.values()) <= {1.0}:
                return records
            cure = f"To apply the scale factors of _SearchResults.csv, give {option('peer_factors', True)}."
            return _noted(records, [f"The records are as recorded. {cure}"])
        records = []
        for file, own in found.items():
            for record in own:
                factor = factors.get(file.with_name(file.name.lower()))
                if factor is None:
                    raise InputError(
                        f"{file}: no _SearchResults.csv beside it gives its scale factor. Leave out "
                        f"{option('peer_factors')}."
                    )
                note = f"{record.name} is multiplied by PEER's scale factor, {factor:g}."
                records.append(replace(record.scaled(factor), notes=(*record.notes, note)))
        return records


def as_records(given: Any, channel: ChannelChoice = None) -> list[Any]:
    """One thing or several as a list, in which each path has given way to its records, as `read_records` finds them."""
    found: list[Any] = []
    for item in as_list(given):
        found += read_records(item, channel=channel) if isinstance(item, str | os.PathLike) else [item]
    return found


def on_disk(paths: Iterable[Path]) -> Files:
    """Files that are read from the disk when they are needed."""
    return {path: partial(_contents, path) for path in paths}


def write_record(record: Record, path: FilePath) -> None:
    """Write a PEER `.AT2` file.

    >>> write_record(el_centro().scaled(2), "strong.AT2")
    """
    Path(path).write_text(formats.peer.write(record), encoding="utf-8")


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before any complaint about it."""
    try:
        with np.errstate(all="ignore"):  # values that overflow are refused by name
            yield
    except InputError as error:
        raise type(error)(f"{path}: {str(error).removeprefix(f'{path.stem}: ')}") from None
    except MemoryError:
        raise InputError(f"{path}: it needs more memory than there is. Cut it to the shaking.") from None


def _companions(folder: Path) -> list[Path]:
    """The files there that may hold a record's calibration or scale factor."""
    return [file for pattern in ("*.[xX][mM][lL]", "_[sS]earch[rR]esults.csv") for file in folder.glob(pattern)]


def _contents(path: Path) -> bytes:
    if not path.is_file():
        raise NotAcceleration("it is a folder.")
    return read_bytes(path)


def _accelerations(file: Path, files: Files) -> list[Channel]:
    """The channels of `file`. Where it does not say what it holds, its name may: kobe_vel.txt."""
    channels = formats.read(files[file](), _stations(files))
    if channels[0].unit is None and (
        is_other_quantity(file.name) or file.suffix.lower() in (".vt2", ".dt2", ".dsp")
    ):
        raise NotAcceleration("its name says that it holds velocity or displacement.")
    return channels


def _stations(files: Files) -> Iterator[bytes]:
    """The contents of whatever may be a StationXML file."""
    return (files[file]() for file in files if file.suffix.lower() == ".xml")


def _peer_factors(files: Files) -> dict[Path, float]:
    """The scale factors that any _SearchResults.csv gives, by the path of each record, with its name in lower case."""
    factors = {}
    for file in files:
        if file.name.lower() == archive.RESULTS:
            with naming(file):
                for name, factor in archive.scale_factors(lines_of(files[file]())):
                    factors[file.with_name(name)] = factor
    return factors


def _unoriented(records: list[Record]) -> list[str]:
    """A note on the records that were taken as horizontal with nothing to say so, if there are any."""
    names = [record.name for record in records if record.orientation == UNKNOWN]
    if not names:
        return []
    listing = ", ".join(names[:4])
    if len(names) > 4:
        listing += f" and {len(names) - 4} more"
    return [
        f"Nothing says which way these point, so they are taken as horizontal: {listing}. Leave out any that is "
        "vertical."
    ]


def _noted(records: list[Record], notes: list[str]) -> list[Record]:
    """Warn of `notes` on all the records, and let the first record carry them into a study."""
    for note in notes:
        warn(note)
    return [replace(records[0], notes=(*records[0].notes, *notes)), *records[1:]] if notes else records

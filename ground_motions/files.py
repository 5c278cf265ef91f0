"""Reading records from files, folders and zip archives, and writing them."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from . import formats
from .channels import Wanted, oriented, select, stem, to_record
from .errors import InputError, require_positive, warn
from .formats import archive, workbook
from .formats.channel import Channel, NotAcceleration, is_other_quantity
from .formats.text import lines_of, read_bytes
from .orientation import HORIZONTAL, UNKNOWN, VERTICAL
from .plausible import check_step
from .record import Record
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
    """It reads with the options of `read_records`."""

    dt: float | None
    units: str | None
    channel: Wanted
    peer_factors: bool

    def __post_init__(self) -> None:
        acceleration_unit(self.units)  # to refuse a wrong name at once
        if self.dt is not None:
            check_step(require_positive("The time step (--dt)", self.dt), "The time step (--dt)")

    def read(self, path: Path) -> list[Record]:
        if path.is_dir():
            return self.collection(on_disk(path.iterdir()), str(path), path.resolve().name)
        with naming(path):
            data = read_bytes(path)
            packed = data.startswith(archive.ZIP) and not workbook.recognises(data)
            members = archive.members(data) if packed else {}
        if packed:
            files = {Path(f"{path}/{name}"): partial(bytes, held) for name, held in members.items()}
            return self.collection(files, str(path), path.name)
        beside = on_disk(_helpers(path.parent))
        with naming(path):
            channels = oriented(formats.read(data, _stations(beside)), path)
            if not (chosen := select(channels, self.channel)):
                raise InputError(f"it has no {self.channel} channel. `modalpush record` lists those that it has.")
            records = self._records(path, channels, chosen)
        doubt = self._unsure(records) if len(channels) > 1 and self.channel == HORIZONTAL else []
        return _noted(self._scaled({path: records}, beside) if self.peer_factors else records, doubt)

    def collection(self, files: Files, where: str, name: str) -> list[Record]:
        """The records among `files`, whatever else lies beside them."""
        beside = {path for folder in {file.parent for file in files} for path in _helpers(folder)}
        helpers = {**on_disk(beside), **files}
        found, passed, way = dict[Path, list[Record]](), [], self.channel or HORIZONTAL
        for file in sorted((file for file in files if not file.name.startswith(".")), key=str):
            try:
                with naming(file):
                    channels = oriented(_accelerations(file, helpers), file)
                    wanted = way if len(channels) > 1 or way in ("all", VERTICAL) else HORIZONTAL
                    found[file] = self._records(file, channels, chosen := select(channels, wanted))
            except NotAcceleration as error:
                passed.append(f"{file.name} ({str(error).removeprefix(f'{file}: ').split('. ')[0].rstrip('.')})")
                continue
            for one in channels if wanted in (HORIZONTAL, VERTICAL) else ():
                if not any(one is other for other in chosen):
                    passed.append(f"{file.name}{f', channel {one.name}' * bool(one.name)} ({one.orientation})")
        note = f"Passed over in {name}: {'; '.join(passed) or 'nothing'}."
        if not any(found.values()):
            kind = VERTICAL if way == VERTICAL else HORIZONTAL
            cure = "Name the folder that has the files, or give --channel vertical."
            raise InputError(f"{where} holds no {kind} accelerogram. {cure} {note}")
        records = self._scaled(found, helpers)
        unsure = self._unsure(records) if way == HORIZONTAL else []
        return _noted(records, [note] * bool(passed) + unsure)

    def _records(self, path: Path, channels: list[Channel], chosen: list[Channel]) -> list[Record]:
        names = (f"{stem(path)} {one.name}".strip() if len(channels) > 1 else stem(path) for one in chosen)
        return [to_record(one, name, self.dt, self.units) for one, name in zip(chosen, names, strict=True)]

    def _unsure(self, records: list[Record]) -> list[str]:
        names = [record.name for record in records if record.orientation == UNKNOWN]
        listing = ", ".join(names[:4]) + f" and {len(names) - 4} more" * (len(names) > 4)
        doubt = f"Nothing says which way these point, so they are taken as horizontal: {listing}."
        return [f"{doubt} Leave out any that is vertical."] * bool(names)

    def _scaled(self, found: dict[Path, list[Record]], files: Files) -> list[Record]:
        """With PEER's scale factors, if they are asked for; and a note that says whether they are applied."""
        factors: dict[Path, float] = {}
        for results in (file for file in files if file.name.lower() == archive.RESULTS):
            with naming(results):
                factors |= {
                    results.with_name(name): factor
                    for name, factor in archive.scale_factors(lines_of(files[results]()))
                }
        records = []
        for file, own in found.items():
            factor = factors.get(file.with_name(file.name.lower()))
            if own and self.peer_factors and factor is None:
                raise InputError(
                    f"{file}: no _SearchResults.csv beside it gives its scale factor. Leave out --peer-factors."
                )
            for record in own:
                if self.peer_factors and factor is not None:
                    note = f"{record.name} is multiplied by PEER's scale factor, {factor:g}."
                    record = replace(record.scaled(factor), notes=(*record.notes, note))
                records.append(record)
        unused = not self.peer_factors and set(factors.values()) - {1.0}
        note = (
            "The records are as recorded. To apply the scale factors of _SearchResults.csv, give --peer-factors."
        )
        return _noted(records, [note] * bool(unused))


def on_disk(paths: Iterable[Path]) -> Files:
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


def _helpers(folder: Path) -> list[Path]:
    """The files there that may hold a record's calibration or scale factor."""
    return [file for pattern in ("*.[xX][mM][lL]", "_[sS]earch[rR]esults.csv") for file in folder.glob(pattern)]


def _contents(path: Path) -> bytes:
    if not path.is_file():
        raise NotAcceleration("it is a folder.")
    return read_bytes(path)


def _accelerations(file: Path, files: Files) -> list[Channel]:
    """Where a file does not say what it holds, its name may: kobe_vel.txt."""
    channels = formats.read(files[file](), _stations(files))
    if channels[0].unit is None and (
        is_other_quantity(file.name) or file.suffix.lower() in (".vt2", ".dt2", ".dsp")
    ):
        raise NotAcceleration("its name says that it holds velocity or displacement.")
    return channels


def _stations(files: Files) -> Iterator[bytes]:
    return (files[file]() for file in files if file.suffix.lower() == ".xml")


def _noted(records: list[Record], notes: list[str]) -> list[Record]:
    """The first record carries the notes on them all into a study."""
    for note in notes:
        warn(note)
    return [replace(records[0], notes=(*records[0].notes, *notes)), *records[1:]] if notes else records

"""A throwaway copy of a user's folder, in which a script can read what it expects and write what it likes."""

import shutil
from collections import deque
from contextlib import suppress
from pathlib import Path

MOST_FILES, MOST_BYTES = 3000, 200_000_000


def mirror(home: Path, root: Path) -> Path:
    """Copy `home` to the same path under `root`, and return the copy.

    What lies around it, hidden folders, environments, and whatever exceeds the limits are linked instead.
    """
    copy = root.joinpath(*home.parts[1:])
    copy.mkdir(parents=True)
    for above, twin in zip(home.parents, copy.parents, strict=False):
        for entry in _entries(above)[:MOST_FILES]:
            _link(entry, twin / entry.name)
    files, size, waiting = 0, 0, deque(_entries(home))
    while waiting:  # nearest first
        entry, files = waiting.popleft(), files + 1
        twin = copy / entry.relative_to(home)
        with suppress(OSError):
            if files <= MOST_FILES and entry.is_file() and size + entry.stat().st_size <= MOST_BYTES:
                size += Path(shutil.copyfile(entry, twin)).stat().st_size
            elif files <= MOST_FILES and entry.is_dir() and _is_theirs(entry, root):
                twin.mkdir()
                waiting += _entries(entry)
        _link(entry, twin)
    return copy


def _is_theirs(folder: Path, root: Path) -> bool:
    return not (folder.name.startswith(".") or (folder / "pyvenv.cfg").exists() or root.is_relative_to(folder))


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir(), key=lambda entry: (entry.suffix != ".py", entry.name))
    except OSError:
        return []


def _link(entry: Path, twin: Path) -> None:
    with suppress(OSError):  # it is there already, or this system has no links
        twin.symlink_to(entry)

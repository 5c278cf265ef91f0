"""A throwaway copy of a user's folder, in which a script can read what it expects and write what it likes."""

import shutil
from collections import deque
from contextlib import suppress
from pathlib import Path

MOST_FILES, MOST_BYTES = 3000, 200_000_000  # that are copied, which takes about a second


def twin(path: Path, root: Path) -> Path:
    """Where an absolute `path` lies in the mirror at `root`."""
    return path if path.is_relative_to(root) else root.joinpath(*path.parts[1:])


def mirror(home: Path, root: Path) -> None:
    """Copy `home` to its twin under `root`.

    What lies around it, hidden folders, environments, and whatever exceeds the limits are linked instead. Where
    links may not be made, as on most Windows accounts, the two folders above are copied too, within those limits.
    """
    twin(home, root).mkdir(parents=True)
    linked = link(home, root / ".link")
    waiting = deque([home])
    for above in home.parents:
        for entry in entries(above)[:MOST_FILES] if linked else ():
            link(entry, twin(entry, root))
    further = [] if linked else list(home.parents)[1::-1]
    files = size = 0
    while waiting or further:  # nearest first
        for entry in entries(waiting.popleft() if waiting else further.pop()):
            copy = twin(entry, root)
            files += 1
            with suppress(OSError):
                if files <= MOST_FILES and entry.is_file() and size + entry.stat().st_size <= MOST_BYTES:
                    size += Path(shutil.copyfile(entry, copy)).stat().st_size
                elif files <= MOST_FILES and entry.is_dir() and _is_work(entry, root):
                    copy.mkdir()
                    waiting.append(entry)
            link(entry, copy)


def entries(folder: Path) -> list[Path]:
    """What a folder holds, with scripts first; or nothing, if it cannot be read."""
    try:
        return sorted(folder.iterdir(), key=lambda entry: (entry.suffix not in (".py", ".tcl"), entry.name))
    except OSError:
        return []


def link(entry: Path, copy: Path) -> bool:
    """Make `copy` a link to `entry`, and say whether it now is a link."""
    with suppress(OSError, NotImplementedError):  # it is there already, or this system has no links
        copy.symlink_to(entry)
    return copy.is_symlink()


def _is_work(folder: Path, root: Path) -> bool:
    """Whether a folder is the user's work: not hidden, not an environment, and not what holds the mirror."""
    return not (folder.name.startswith(".") or (folder / "pyvenv.cfg").exists() or root.is_relative_to(folder))

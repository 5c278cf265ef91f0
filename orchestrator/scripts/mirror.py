"""A throwaway copy of a user's folder, in which a script can read what it expects and write what it likes."""

import builtins
import io
import os
import shutil
import sys
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import Any

MOST_FILES, MOST_BYTES = 3000, 200_000_000
# The audit events that change files, and how many paths each names.
WRITES = {"open": 1, "os.mkdir": 1, "os.remove": 1, "os.rmdir": 1, "os.rename": 2, "shutil.rmtree": 1}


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
            elif files <= MOST_FILES and entry.is_dir() and _is_work(entry, root):
                twin.mkdir()
                waiting += _entries(entry)
        _link(entry, twin)
    return copy


def _is_work(folder: Path, root: Path) -> bool:
    return not (folder.name.startswith(".") or (folder / "pyvenv.cfg").exists() or root.is_relative_to(folder))


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir(), key=lambda entry: (entry.suffix != ".py", entry.name))
    except OSError:
        return []


def _link(entry: Path, twin: Path) -> None:
    with suppress(OSError):  # it is there already, or this system has no links
        twin.symlink_to(entry)


class Guard:
    """Keeps a script's writing inside the mirror, though it may name a file through a link or by its full path."""

    def __init__(self, home: Path, root: Path) -> None:
        self.home, self.root, self._busy = home, root, False

    def install(self) -> None:
        """For good, in this process."""
        real_open, real_mkdir = builtins.open, os.mkdir

        def redirected(path: Any) -> Any:
            return self.own(path) if isinstance(path, str | os.PathLike) and self._is_theirs(path) else path

        def guarded_open(file: Any, mode: str = "r", *arguments: Any, **options: Any) -> Any:
            return real_open(redirected(file) if set(mode) & set("wax+") else file, mode, *arguments, **options)

        def guarded_mkdir(path: Any, *arguments: Any, **options: Any) -> None:
            real_mkdir(redirected(path), *arguments, **options)

        for module, name, function in (
            (builtins, "open", guarded_open),
            (io, "open", guarded_open),
            (os, "mkdir", guarded_mkdir),
        ):
            setattr(module, name, function)
        sys.addaudithook(self._audit)

    def own(self, path: str | os.PathLike[str]) -> str:
        """The mirror's own file for `path`. Each link on the way to it is first replaced by a copy."""
        full = Path(os.path.abspath(path))
        twin = full if full.is_relative_to(self.root) else self.root.joinpath(*full.parts[1:])
        for step in (*reversed(twin.parents), twin):
            if step.is_relative_to(self.root) and step.is_symlink():
                original, self._busy = step.resolve(), True
                step.unlink()
                if original.is_dir():
                    step.mkdir()
                    for entry in _entries(original):
                        _link(entry, step / entry.name)
                elif original.is_file():
                    shutil.copyfile(original, step)
                self._busy = False
        return str(twin)

    def _is_theirs(self, path: str | os.PathLike[str]) -> bool:
        full = Path(os.path.abspath(path))
        inside = full.is_relative_to(self.home) and not full.is_relative_to(self.root.parent)
        # Hidden folders are libraries' caches.
        return inside and not any(part.startswith(".") for part in full.relative_to(self.home).parts)

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if self._busy or event not in WRITES or (event == "open" and not arguments[2] & (os.O_WRONLY | os.O_RDWR)):
            return
        for path in arguments[: WRITES[event]]:
            if isinstance(path, str | os.PathLike) and self._is_theirs(path):
                raise PermissionError(f"it would change {path}, and loading a model writes nothing there")
            if isinstance(path, str | os.PathLike) and Path(os.path.abspath(path)).is_relative_to(self.root):
                self.own(path)

"""Keeping a script's writing inside the mirror, though it may name a file through a link or by its full path."""

import builtins
import io
import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .mirror import entries, link, twin

# The audit events that change files, and how many paths each names.
WRITES = {
    "open": 1,
    "os.mkdir": 1,
    "os.remove": 1,
    "os.rmdir": 1,
    "os.rename": 2,
    "shutil.rmtree": 1,
    "os.truncate": 1,
}
PROGRAMS = ("os.system", "subprocess.Popen", "os.exec", "os.spawn", "os.posix_spawn", "os.startfile")
COMPILED_WRITERS = {"h5py", "tables", "netCDF4"}  # what they write cannot be seen from Python


class Guard:
    """`root` is the mirror of the user's `home`, and `scratch` the folder that holds it, where anything may be written."""

    def __init__(self, home: Path, root: Path, scratch: Path) -> None:
        self.home, self.root, self.scratch = home, root, scratch
        self._busy = False  # with its own copying, which it does not guard
        self._stop: Callable[[], object] | None = None

    def install(self) -> None:
        """Guard all writing in this process, for good."""
        real_open, real_mkdir = builtins.open, os.mkdir
        tempfile.tempdir = str(self.root.parent)

        def guarded_open(file: Any, mode: str = "r", *arguments: Any, **options: Any) -> Any:
            return real_open(self.place(file, bool(set(mode) & set("wax+"))), mode, *arguments, **options)

        def guarded_mkdir(path: Any, *arguments: Any, **options: Any) -> None:
            real_mkdir(self.place(path, True), *arguments, **options)

        builtins.open = io.open = guarded_open
        os.mkdir = guarded_mkdir
        sys.addaudithook(self._audit)

    def distrust(self, stop: Callable[[], object]) -> None:
        """The script's results are false from here on, so `stop` it rather than let them out unseen."""
        self._stop = stop
        if COMPILED_WRITERS & sys.modules.keys():
            stop()

    def place(self, path: Any, writing: bool) -> Any:
        """Where the script is to write `path`; or to read it, if it has written it."""
        if not self._is_theirs(path):
            return path
        copy = twin(Path(os.path.abspath(path)), self.root)
        if writing:
            return self.own(path)
        return str(copy) if copy.is_file() else path

    def own(self, path: str | os.PathLike[str]) -> str:
        """The mirror's own file for `path`. Each link on the way to it is first replaced by a copy."""
        full = Path(os.path.abspath(path))
        copy = twin(full, self.root)
        self._busy = True
        try:
            for step in (*reversed(copy.parents), copy):
                if step.is_relative_to(self.root) and step.is_symlink():
                    _replace_by_copy(step)
            if full.parent.is_dir():
                copy.parent.mkdir(parents=True, exist_ok=True)
        finally:
            self._busy = False
        return str(copy)

    def permit(self, program: str) -> None:
        """Another program may run in the mirror, unless it is pointed out of it or would be given false results."""
        if self._stop:
            self._stop()
        if str(self.home) in program.replace(str(twin(self.home, self.root)), "") or ".." in program:
            raise PermissionError(
                "it runs a program that could change your files, and loading a model changes none"
            )

    def _is_theirs(self, path: Any) -> bool:
        """Whether `path` is among the user's own files, which must not change."""
        if self._busy or not isinstance(path, str | os.PathLike):
            return False
        full = Path(os.path.abspath(path))
        if full.is_relative_to(self.scratch) or full.parts[1:2] in (("dev",), ("proc",)) or full.name == "nul":
            return False
        # Hidden folders are libraries' caches.
        parts = full.relative_to(self.home).parts if full.is_relative_to(self.home) else full.parts
        return not any(part.startswith((".", "__pycache__")) for part in parts[:-1])

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event in PROGRAMS and "fc-list" not in str(arguments[:2]):  # matplotlib asks that for its fonts
            self.permit(str(arguments[:2]))
        if self._stop and (event == "sqlite3.connect" or (event == "import" and arguments[0] in COMPILED_WRITERS)):
            self._stop()
        only_reads = event == "open" and not arguments[2] & (os.O_WRONLY | os.O_RDWR)
        if self._busy or event not in WRITES or only_reads:
            return
        for path in arguments[: WRITES[event]]:
            if self._is_theirs(path):
                raise PermissionError(f"it would change {path}, and loading a model writes nothing there")
            if isinstance(path, str | os.PathLike) and Path(os.path.abspath(path)).is_relative_to(self.root):
                self.own(path)


def _replace_by_copy(shortcut: Path) -> None:
    """Put a copy in place of a link to a file, or a folder of links in place of a link to a folder."""
    original = shortcut.resolve()
    shortcut.unlink()
    if original.is_dir():
        shortcut.mkdir()
        for entry in entries(original):
            link(entry, shortcut / entry.name)
    elif original.is_file():
        shutil.copyfile(original, shortcut)

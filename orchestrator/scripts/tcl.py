"""Running a Tcl script in a real interpreter whose OpenSees commands go to OpenSeesPy."""

import os
from pathlib import Path
from typing import Any

from ground_motions import InputError

from ..driver.engine import opensees
from .dialect import Dialect
from .job import How
from .listener import Listener

# Commands that draw or log. They do nothing, but return a value.
IDLE = "prp vup vpn vrp viewWindow plane projection port fill display print printModel printGID logFile video setPrecision"


class Tcl:
    """An interpreter whose OpenSees commands go to the `listener`. `opensees.tcl` is its Tcl half."""

    def __init__(self, listener: Listener) -> None:
        try:
            import tkinter
        except ImportError:
            raise InputError(
                "A Tcl script needs Python's tkinter. Install python3-tk (Debian, Ubuntu), python-tk (Homebrew) or tk (conda)."
            ) from None
        self.listener, self.guard, self.error = listener, listener.guard, tkinter.TclError
        self.tcl = tkinter.Tcl().tk
        self.dialect = Dialect(lambda word: list(map(str, self.tcl.splitlist(word))), located)
        self.line, self.rejected = "", False

    def run(self, script: Path) -> None:
        """Run a script. Its errors are raised with the file and line at which they arose."""
        tcl = self.tcl
        tcl.createcommand("::modalpush::python", self._answer)
        tcl.eval(Path(__file__).with_name("opensees.tcl").read_text())
        for name in vars(self.listener.real).keys() | set(IDLE.split()):
            tcl.call("interp", "alias", "", name, "", "::modalpush::opensees", name)
        tcl.call("set", "argv0", script.as_posix())
        try:
            tcl.call("source", script.as_posix())
        except self.error as error:
            kind = opensees().OpenSeesError if self.rejected else InputError
            raise kind(self._explain(str(error))) from None

    def _answer(self, what: str, line: str, *words: str) -> tuple[str, Any]:
        """Do `what` the Tcl half asks, and give a return code and a result, since an exception cannot cross to it."""
        self.line, self.rejected = line, False
        try:
            return "ok", getattr(self, f"_{what}")(*words)
        except opensees().OpenSeesError:
            self.rejected = True
            return "error", f"OpenSees rejected the command `{' '.join(words)[:120]}`"
        except (InputError, OSError) as error:
            return "error", str(error)
        except (ValueError, IndexError, TypeError, self.error):
            return (
                "error",
                f"the command `{' '.join(words)[:120]}` cannot be read. Check it against OpenSees's manual",
            )

    def _opensees(self, name: str, *words: str) -> Any:
        if name in IDLE.split():
            return 0
        try:
            for command in self.dialect.commands(name, words):
                result = self._call(*command)
        except (opensees().OpenSeesError, ValueError):
            if name == "recorder":  # OpenSeesPy lacks some, such as Drift and display
                return 0
            raise
        if result is None:
            return ""
        return tuple(result) if isinstance(result, list) else result

    def _call(self, name: str, *arguments: Any) -> Any:
        if name == "mass":
            node, *masses = arguments
            ndf = len(self.listener.real.nodeDisp(node))
            if len(masses) > ndf:
                raise InputError(
                    f"node {node} has {ndf} degrees of freedom, but is given {len(masses)} masses. Keep the first {ndf}"
                )
        return self.listener.call(name, *arguments)

    def _read(self, path: str) -> str:
        return Path(self.guard.place(located(path), False)).as_posix()

    def _write(self, path: str) -> str:
        return Path(self.guard.own(located(path))).as_posix()

    def _program(self, *words: str) -> str:
        self.guard.permit(" ".join(words))
        return ""

    def _exit(self) -> None:
        self.listener.leave()
        self.listener.finish(How.FINISHED)

    def _explain(self, message: str) -> str:
        if message.startswith("invalid command name"):
            cure = "Check its spelling, or source the file that defines it"
            message = f"{message.split(' ', 3)[3]} is not a command of Tcl or OpenSees. {cure}"
        elif message.startswith("can't find package"):
            message += ". Install tcllib (as with `apt install tcllib`), or add the package's folder to TCLLIBPATH"
        return f"{self.tcl.call('::modalpush::failed_at') or self.line}: {message.rstrip('.')}."


def located(name: str) -> str:
    """The file that `name` means on Windows, where letter case and the kind of slash make no difference."""
    if os.path.exists(name):
        return name
    path = Path()
    for part in Path(name.replace("\\", "/")).parts:
        alike = [
            entry for entry in (path.iterdir() if path.is_dir() else ()) if entry.name.lower() == part.lower()
        ]
        path = path / part if (path / part).exists() or not alike else alike[0]
    return str(path)

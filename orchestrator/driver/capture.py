"""Running a user's script or function once, while its OpenSees commands are recorded."""

import __future__

import ast
import json
import linecache
import os
import re
import runpy
import sys
import traceback
from dataclasses import dataclass
from inspect import isfunction
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from ground_motions.errors import InputError, unknown

from .analysis import Analysis, AnalysisError, Run
from .listener import Listener, Stop
from .mirror import Guard, mirror


@dataclass(frozen=True, eq=False)
class Capture(Analysis):
    """Run `script` and perhaps its `function`, or else a `pickled` function, in a copy of the folder `home`.

    It leaves the worker's modules altered, so that worker must run nothing else.
    """

    home: Path
    script: str
    function: str
    pickled: bytes
    up: int | None
    floors: tuple[int, ...]

    def run(self, folder: Path) -> Run:
        root = folder.resolve() / "mirror"
        home = mirror(self.home, root)
        os.chdir(home)
        os.environ["MPLBACKEND"] = "Agg"
        sys.dont_write_bytecode, sys.stdin = True, open(os.devnull)  # noqa: SIM115
        listener = Listener(self.up, self.floors, Guard(self.home, root))
        listener.guard.install()
        try:
            self._call(home, listener)
        except Stop:
            pass
        except BaseException as error:
            if not isinstance(error, SystemExit) or error.code:
                kind = AnalysisError if isinstance(error, listener.ops.OpenSeesError) else InputError
                raise kind(_explain(error, home)) from None
        drafts = [draft for draft in listener.drafts if draft.is_model]
        if not drafts:
            raise InputError(
                "It builds no OpenSees model. If a function in it does, name that: script.py:function."
            )
        drafts = [draft for draft in drafts if not draft.is_specimen] or drafts
        found = drafts[-1].finish() | {"models": len(drafts), "stopped": listener.stopped}
        found["unreached"] = (
            _unreached(home, self.script, listener.stopped) if listener.stopped and self.script else []
        )
        return Run(arrays={"model": np.frombuffer(json.dumps(found).encode(), np.uint8)})

    def _call(self, home: Path, listener: Listener) -> None:
        if self.pickled:
            import cloudpickle

            cloudpickle.loads(self.pickled)()
            return
        script = home / self.script
        if any(home.glob("models.py")) or any(home.glob("models/*.py")):  # theirs comes before ours
            for name in [name for name in sys.modules if name.partition(".")[0] == "models"]:
                del sys.modules[name]
            if not any(home.glob("models.py")):  # a folder with no __init__.py would lose to our package
                (home / "models" / "__init__.py").touch()
        if b"matplotlib" in script.read_bytes():
            import matplotlib

            matplotlib.use = lambda *_, **__: None  # no window, whichever backend it asks for
        sys.path.insert(0, str(home))
        sys.argv = [str(script)]
        if not self.function:
            runpy.run_path(str(script), run_name="__main__")
            return
        names = _imported(script, listener)
        if not callable(names.get(self.function)):
            own = [name for name, f in names.items() if isfunction(f) and f.__module__ == script.stem]
            raise unknown("function", self.function, own)
        if listener.drafts[-1].is_model:
            listener.ops.wipe()
            del listener.drafts[:-1]
        names[self.function]()


def _imported(script: Path, listener: Listener) -> dict[str, Any]:
    """The script's names. A statement that analyses is cut short, and those that then fail are passed over."""
    module = ModuleType(script.stem)
    module.__file__, tree, cut = str(script), ast.parse(script.read_bytes(), script), False
    sys.modules.setdefault(script.stem, module)
    flags = compile(tree, script, "exec").co_flags & __future__.annotations.compiler_flag
    for statement in tree.body:
        try:
            exec(compile(ast.Module([statement], []), script, "exec", flags), vars(module))
        except Stop:
            cut = True
        except (Exception, SystemExit):
            if not cut:
                raise
        listener.stopped = 0
    return vars(module)


def _unreached(home: Path, script: str, line: int) -> list[str]:
    """Which of mass and damping the script's code sets, mass only if it does so after `line`."""
    files = [getattr(module, "__file__", None) or "" for module in list(sys.modules.values())]
    texts = [
        Path(file).read_text(errors="replace")
        for file in files
        if file.startswith(str(home)) and file.endswith(".py")
    ]
    lines = (home / script).read_text(errors="replace").splitlines()
    sources = {"mass": ("mass", lines[line:]), "damping": ("rayleigh|modalDamping", [*lines, *texts])}
    return [
        what
        for what, (names, parts) in sources.items()
        if re.search(rf"(?m)^[^#\n]*\b({names})\(", "\n".join(parts))
    ]


def _explain(error: BaseException, home: Path) -> str:
    """The error, at the last line of the user's own code that led to it."""
    frames = [(frame.filename, frame.lineno or 0) for frame in traceback.extract_tb(error.__traceback__)]
    frames += [(error.filename or "", error.lineno or 0)] if isinstance(error, SyntaxError) else []
    theirs = [frame for frame in frames if frame[0].startswith(str(home))]
    theirs = theirs or [
        f for f in frames if "site-packages" not in f[0] and f[0] != __file__ and "<frozen" not in f[0]
    ]
    what = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    what = what.replace("OpenSeesError: See stderr output", "OpenSees rejected the command").replace(
        f"{home}{os.sep}", ""
    )
    if isinstance(error, SystemExit):
        what = f"it exits with {error.code!r}. It is run with no arguments or input, so give those defaults, or name a function"
    if not theirs or isinstance(error, InputError) and "Unknown function" in what:
        return what
    file, line = theirs[-1]
    source = linecache.getline(file, line).strip()
    return f"{Path(file).name}, line {line}{f' (`{source}`)' if source else ''}: {what}."

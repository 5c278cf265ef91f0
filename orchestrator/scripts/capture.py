"""Running a user's script or function once, while its OpenSees commands are recorded."""

import json
import linecache
import os
import runpy
import sys
import traceback
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ground_motions.errors import InputError

from ..driver.analysis import Analysis, AnalysisError, Run
from .listener import Listener, Stop
from .mirror import Guard, mirror
from .source import call_function, calls_after, calls_in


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
        found = drafts[-1].finish() | {"models": len(drafts), "skipped": listener.skipped}
        found["stopped"] = listener.stopped[-1][1] if listener.stopped else 0
        found["unreached"] = self._unreached(home, listener, bool(found["damping"]))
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
        if self.function:
            call_function(script, self.function, listener)
        else:
            runpy.run_path(str(script), run_name="__main__")

    def _unreached(self, home: Path, listener: Listener, damped: bool) -> list[str]:
        """Which of mass and damping the script sets after it was stopped; or anywhere, for damping that is missing."""
        if not (self.script and listener.stopped):
            return []
        calls = calls_after(home / self.script, listener.stopped)
        if not damped:
            files = (Path(getattr(module, "__file__", None) or "") for module in list(sys.modules.values()))
            theirs = [file for file in files if file.is_relative_to(home) and file.suffix == ".py"]
            calls |= calls_in([home / self.script, *theirs]) - {"mass"}
        return ["mass"] * ("mass" in calls) + ["damping"] * bool(calls & {"rayleigh", "modalDamping"})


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
    if not theirs or (isinstance(error, InputError) and frames[-1][0].endswith("source.py")):
        return what
    file, line = theirs[-1]
    source = linecache.getline(file, line).strip()
    return f"{Path(file).name}, line {line}{f' (`{source}`)' if source else ''}: {what}."

"""Running a Python script, a module or one of its functions as its author does, but all in this process."""

import __future__

import ast
import concurrent.futures
import dis
import linecache
import multiprocessing
import multiprocessing.pool
import os
import sys
import traceback
from collections.abc import Iterable
from inspect import isfunction
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any

from ground_motions.errors import InputError, unknown

from .listener import Cut, Listener

OURS = [f"{Path(__file__).parents[2] / name}{os.sep}" for name in ("orchestrator", "models", "ground_motions")]
UNKNOWN_LINE = "an unknown line"
# Parts of the names of files that are not the user's own.
LIBRARIES = ("site-packages", "<frozen", "<string>", os.path.dirname(os.__file__), *OURS)


def prepare(home: Path, text: bytes) -> None:
    """Ready this process for a script that lives in `home`, and has this `text`."""
    if any(home.glob("models.py")) or any(home.glob("models/*.py")):  # theirs comes before ours
        for name in [name for name in sys.modules if name.partition(".")[0] == "models"]:
            del sys.modules[name]
        if not any(home.glob("models.py")):  # a folder with no __init__.py would lose to our package
            (home / "models" / "__init__.py").touch()
    if b"matplotlib" in text:
        import matplotlib

        matplotlib.use = lambda *_, **__: None  # no window, whichever backend it asks for
    sys.path[:0] = dict.fromkeys([str(home), os.getcwd()])
    _one_process()


def run_script(script: Path, function: str, listener: Listener) -> None:
    """Run `script` as the main program; or else import it, and call its `function`."""
    tree = ast.parse(script.read_bytes(), script)
    module = ModuleType(script.stem if function else "__main__")
    module.__file__ = str(script)
    sys.argv = [str(script)]
    depth = max((node.level for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)), default=0)
    if depth:  # it has relative imports, so it is run as a module of its package
        while (script.parents[depth] / "__init__.py").exists():
            depth += 1
        sys.path.insert(0, str(script.parents[depth]))
        module.__package__ = ".".join(script.parent.parts[-depth:])
    if function:
        sys.modules.setdefault(script.stem, module)
        _call_function(script, tree, vars(module), function, listener)
    else:
        sys.modules["__main__"] = module
        exec(compile(tree, script, "exec", dont_inherit=True), vars(module))


def where(frame: FrameType | None) -> str:
    """The line of the user's own code that `frame` was called from."""
    while frame and not _is_theirs(frame.f_code.co_filename):
        frame = frame.f_back
    return f"{os.path.basename(frame.f_code.co_filename)}, line {frame.f_lineno}" if frame else UNKNOWN_LINE


def is_pause(frame: FrameType) -> bool:
    """Whether the call that `frame` is making has its result thrown away, as `input` has at a pause."""
    later = (one for one in dis.get_instructions(frame.f_code) if one.offset > frame.f_lasti)
    following = next(one for one in later if one.opname not in ("CALL", "CACHE"))
    return following.opname == "POP_TOP" or (following.opname.startswith("STORE") and following.argval == "_")


def explain(error: BaseException) -> str:
    """The error, at the last line of the user's own code that led to it."""
    frames = [(frame.filename, frame.lineno or 0) for frame in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError):
        frames.append((error.filename or "", error.lineno or 0))
    what = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    what = what.replace("OpenSeesError: See stderr output", "OpenSees rejected the command")
    if isinstance(error, SystemExit):
        what = f"it exits with {error.code!r}. It is run with no arguments or input, so give those defaults, or name a function"
    theirs = [(file, line) for file, line in frames if _is_theirs(file)]
    if not theirs:
        return what
    file, line = theirs[-1]
    source = linecache.getline(file, line).strip()
    return f"{os.path.basename(file)}, line {line}{f' (`{source}`)' if source else ''}: {what.rstrip('.')}."


def _is_theirs(file: str) -> bool:
    return not any(part in file for part in LIBRARIES)


def _call_function(script: Path, tree: ast.Module, names: dict[str, Any], name: str, listener: Listener) -> None:
    """Run a module's statements in `names`, and then call its function `name`.

    A statement with a long analysis is abandoned, and those that then fail are passed over. Whatever they were to set
    is forgotten, so that the function cannot build on a stale value.
    """
    flags = compile(tree, script, "exec").co_flags & __future__.annotations.compiler_flag
    forgotten: dict[str | None, int] = {}
    listener.raises_on_cut = True
    for statement in tree.body:
        try:
            exec(compile(ast.Module([statement], []), script, "exec", flags), names)
        except (Cut, Exception, SystemExit) as error:
            if not isinstance(error, Cut) and not forgotten:
                raise
            for target in (*_targets(statement), ""):
                names.pop(target, None)
                forgotten[target] = statement.lineno
    if not callable(names.get(name)):
        own = [key for key, value in names.items() if isfunction(value) and value.__module__ == script.stem]
        raise unknown("function", name, own)
    listener.start_afresh()
    try:
        names[name]()
    except NameError as error:
        if error.name not in forgotten:
            raise
        raise InputError(
            f"{name} needs {error.name}, which line {forgotten[error.name]} sets from an analysis that is not run. "
            "Write its value into the script."
        ) from None


def _targets(statement: ast.stmt) -> Iterable[str]:
    """The names that it assigns to, or into."""
    for node in ast.walk(statement):
        if isinstance(getattr(node, "ctx", None), ast.Store):
            while isinstance(node, ast.Subscript | ast.Attribute):
                node = node.value
            yield getattr(node, "id", "")


def _one_process() -> None:
    """Make the script's own pools and processes run here, one task after another, where they can be heard."""

    def pool(processes: Any = None, initializer: Any = None, initargs: Any = (), *_: Any, **__: Any) -> Any:
        return multiprocessing.pool.ThreadPool(1, initializer, initargs)

    def executor(
        max_workers: Any = None, mp_context: Any = None, initializer: Any = None, initargs: Any = (), **_: Any
    ) -> Any:
        return concurrent.futures.ThreadPoolExecutor(1, initializer=initializer, initargs=initargs)

    process = multiprocessing.process.BaseProcess
    start = process.start
    replacements: list[tuple[Any, str, Any]] = [
        (multiprocessing, "Pool", pool),
        (multiprocessing.context.BaseContext, "Pool", staticmethod(pool)),
        (concurrent.futures, "ProcessPoolExecutor", executor),
        (multiprocessing, "set_start_method", lambda *_, **__: None),
        # A manager's server runs no model, and never returns.
        (process, "start", lambda self: start(self) if "_run_server" in repr(self._target) else self.run()),
        (process, "join", lambda *_, **__: None),
    ]  # fmt: skip
    for owner, name, replacement in replacements:
        setattr(owner, name, replacement)
    if "fork" in multiprocessing.get_all_start_methods():  # its locks leave nothing behind when the process ends
        multiprocessing.context._default_context.set_start_method("fork", force=True)
    os.environ["JOBLIB_MULTIPROCESSING"] = "0"

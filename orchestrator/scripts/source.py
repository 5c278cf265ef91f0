"""What takes a script's text, and not only its running: finding a function in it, and seeing what it had yet to do."""

import __future__

import ast
import sys
from collections.abc import Iterable
from inspect import isfunction
from pathlib import Path
from types import ModuleType

from ground_motions.errors import InputError, unknown

from .listener import Listener, Stop


def call_function(script: Path, name: str, listener: Listener) -> None:
    """Import `script` and call its function `name`.

    A statement that analyses is cut short, and those that then fail are passed over. Whatever they were to set is
    forgotten, so that the function cannot build on a stale value.
    """
    module, tree = ModuleType(script.stem), ast.parse(script.read_bytes(), script)
    module.__file__, names = str(script), vars(module)
    sys.modules.setdefault(script.stem, module)
    flags = compile(tree, script, "exec").co_flags & __future__.annotations.compiler_flag
    forgotten: dict[str | None, int] = {}
    for statement in tree.body:
        try:
            exec(compile(ast.Module([statement], []), script, "exec", flags), names)
        except (Stop, Exception, SystemExit) as error:
            if not isinstance(error, Stop) and not listener.skipped:
                raise
            listener.skipped.append(statement.lineno)
            for target in _targets(statement):
                names.pop(target, None)
                forgotten[target] = statement.lineno
        listener.stopped = []
    if not callable(names.get(name)):
        raise unknown(
            "function", name, [n for n, f in names.items() if isfunction(f) and f.__module__ == script.stem]
        )
    if listener.drafts[-1].is_model:
        listener.ops.wipe()
    del listener.drafts[:-1]
    try:
        names[name]()
    except NameError as error:
        if error.name not in forgotten:
            raise
        raise InputError(
            f"{name} needs {error.name}, which line {forgotten[error.name]} sets from an analysis that is not run. "
            "Write its value into the script."
        ) from None


def calls_after(script: Path, stack: list[tuple[str, int]]) -> set[str]:
    """The functions that are called further down in each of the (function, line) of `stack`."""
    tree = ast.parse(script.read_bytes())
    scopes = {"<module>": tree.body} | {f.name: f.body for f in ast.walk(tree) if isinstance(f, ast.FunctionDef)}
    return {
        name
        for function, line in stack
        for statement in scopes.get(function, ())
        if not isinstance(statement, ast.FunctionDef | ast.ClassDef)
        for name in _calls(statement, line)
    }


def calls_in(files: Iterable[Path]) -> set[str]:
    return {name for file in files for name in _calls(ast.parse(file.read_bytes()))}


def _calls(tree: ast.AST, after: int = 0) -> list[str]:
    called = (node.func for node in ast.walk(tree) if isinstance(node, ast.Call) and node.lineno > after)
    return [getattr(function, "attr", None) or getattr(function, "id", "") for function in called]


def _targets(statement: ast.stmt) -> set[str]:
    """The names that it assigns to, or into."""
    found = set()
    for node in ast.walk(statement):
        if isinstance(getattr(node, "ctx", None), ast.Store):
            while isinstance(node, ast.Subscript | ast.Attribute):
                node = node.value
            found.add(getattr(node, "id", ""))
    return found

"""Running a Jupyter notebook's cells in order, as plain Python."""

import ast
import json
import linecache
import os
import re
import runpy
import shlex
import sys
from collections.abc import Callable
from itertools import dropwhile
from pathlib import Path
from types import ModuleType
from unittest.mock import Mock

from ground_motions import InputError

# A magic, a shell line or a call for help. Its groups are the indent, the target, the mark, the name and the rest.
MAGIC = re.compile(r"(\s*)(?:([\w, ]+)=\s*)?(?:([%!?]+)(\w*)\s*(.*)|[\w.]+\?+\s*)")
# What IPython takes for a magic, though it has no %.
BARE = re.compile(r"^(\s*)(?=(ls|pwd)$|(ls|cd|pip|conda) [^=(])")
TIMERS = ("time", "timeit", "capture", "prun")  # magics that only wrap the Python which follows them


def run_notebook(notebook: Path, skipped: Callable[[str], None]) -> None:
    """Run a notebook. Magics that run Python or change its surroundings act; `skipped` is told the line of each other."""
    module = sys.modules["__main__"] = ModuleType("__main__")
    names = vars(module)
    sys.argv = [str(notebook)]

    def magic(name: str, text: str, where: str) -> None:
        words = [word.strip("\"'") for word in shlex.split(text, posix=False)] if name in ("run", "cd") else []
        if name == "run":
            sys.argv = list(dropwhile(lambda word: word.startswith("-"), words))
            file = sys.argv[0]
            if file.endswith(".ipynb"):
                _run_cells(Path(file), names)
            else:
                names.update(runpy.run_path(file if os.path.exists(file) else f"{file}.py", names, "__main__"))
        elif name == "cd":
            os.chdir(" ".join(words))
        elif name in ("env", "set_env") and (setting := re.fullmatch(r"(\w+)[= ]\s*(.*)", text)):
            os.environ[setting[1]] = setting[2]
        else:
            skipped(where)

    names |= {"display": print, "get_ipython": Mock, "_magic": magic}  # the first two are in every notebook
    _run_cells(notebook, names)


def _run_cells(notebook: Path, names: dict[str, object]) -> None:
    try:
        cells = json.loads(notebook.read_bytes())["cells"]
        sources = ["".join(cell["source"]) if cell["cell_type"] == "code" else "" for cell in cells]
    except (ValueError, KeyError, TypeError):
        raise InputError(
            "It is not a notebook that Jupyter writes today. Open it there, and save it again."
        ) from None
    for number, source in enumerate(sources, 1):
        name = f"{notebook.name}, cell {number}"
        linecache.cache[name] = (len(source), None, source.splitlines(keepends=True), name)
        exec(compile(_python(source, name), name, "exec", dont_inherit=True), names)


def _python(source: str, cell: str) -> str:
    """A cell's `source` as plain Python, line for line.

    Only a line that Python cannot read is taken for a magic, since a line of arithmetic may also start with %.
    """
    if head := re.match(r"\s*%%(\w+)(?:.* )?(.*)", source):
        if head[1] == "writefile":
            Path(head[2]).write_text(source[head.end() + 1 :], encoding="utf-8")
        body = "\n" * head[0].count("\n") + source[head.end() :]
        return _python(body, cell) if head[1] in TIMERS else f"_magic('', '', {cell + ', line 1'!r})"
    lines = [BARE.sub(r"\1%", line) for line in source.splitlines()]
    while True:
        text = "\n".join(lines)
        try:
            ast.parse(text)
            return text
        except SyntaxError as error:
            index = min(error.lineno or 1, len(lines)) - 1
            if not (found := MAGIC.fullmatch(lines[index])):
                return text
        indent, target, mark, name, rest = found.groups("")
        if mark != "%":
            name = ""
        where = f"{cell}, line {index + 1}"
        meaning = re.sub(r"^(-[nrp] ?\d+ |-\w )*", "", rest) if name in TIMERS else f"_magic{name, rest, where}"
        lines[index] = indent + (f"{target} = " if target else "") + meaning

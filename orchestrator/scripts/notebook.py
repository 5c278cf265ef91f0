"""Running a Jupyter notebook's cells in order, as plain Python."""

import ast
import json
import linecache
import os
import re
import runpy
import sys
from pathlib import Path
from types import ModuleType
from unittest.mock import Mock

from ground_motions import InputError

MAGIC = re.compile(r"(\s*)(?:([\w, ]+)=\s*)?(?:([%!?]+)(\w*)\s*(.*)|[\w.]+\?+\s*)")
PYTHON_CELLS = ("time", "timeit", "capture", "prun")


def run_notebook(notebook: Path) -> None:
    """Shell lines and magics are passed over, but for those that run Python or change the folder."""
    module = sys.modules["__main__"] = ModuleType("__main__")
    names, sys.argv = vars(module), [str(notebook)]

    def run(file: str) -> None:
        if file.endswith(".ipynb"):
            _run_cells(Path(file), names)
        else:
            names.update(runpy.run_path(file if os.path.exists(file) else f"{file}.py", names, "__main__"))

    # What IPython gives every notebook.
    names |= {"display": print, "get_ipython": Mock, "_run": run, "_cd": os.chdir}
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
        exec(compile(_python(source), name, "exec", dont_inherit=True), names)


def _python(source: str) -> str:
    """Only a line that Python cannot read is taken for a magic, since a line of arithmetic may also start with %."""
    lines = source.splitlines()
    if head := re.match(r"\s*%%(\w+)(?:.* )?(.*)", source):
        if head[1] == "writefile":
            Path(head[2]).write_text(source[head.end() + 1 :], encoding="utf-8")
        return "\n" * head[0].count("\n") + _python(source[head.end() :]) if head[1] in PYTHON_CELLS else ""
    while True:
        try:
            ast.parse(text := "\n".join(lines))
            return text
        except SyntaxError as error:
            index = min(error.lineno or 1, len(lines)) - 1
            if not (magic := MAGIC.fullmatch(re.sub(r"^(\s*)(?=(pip|conda) install)", r"\1%", lines[index]))):
                return text
        indent, target, mark, name, rest = magic.groups()
        file = (rest or "").removeprefix("-i ").strip("\"' ")
        meanings = {"time": rest, "run": f"_run({file!r})", "cd": f"_cd({file!r})"} if mark == "%" else {}
        lines[index] = indent + (f"{target} = " if target else "") + meanings.get(name, "None")

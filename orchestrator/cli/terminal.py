"""What commands print. Tables go to standard output; notes, warnings and errors to standard error."""

import os
import sys
from argparse import Namespace
from typing import Any

said: set[str] = set()


def ready_streams() -> None:
    """Make both output streams take any character, even where one is closed."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name) or open(os.devnull, "w")  # noqa: SIM115
        setattr(sys, name, stream)
        if hasattr(stream, "reconfigure"):  # on Windows a pipe takes the system's code page, which lacks − and ²
            piped = os.name == "nt" and not stream.isatty()
            stream.reconfigure(encoding="utf-8" if piped else None, errors="replace")


def say(text: str, kind: str = "note") -> None:
    """Print a message, but once only, since a doubt comes both as a warning and among a study's notes."""
    if text not in said:
        said.add(text)
        print(f"{kind}: {text}", file=sys.stderr)


def show(table: Any, arguments: Namespace, **units: str) -> None:
    """Print a table whose columns have these `units`, in SI. CSV keeps to them, and the terminal shows familiar ones."""
    from ..post.wording import familiar_unit
    from ..study.files import as_text, to_csv

    if arguments.csv:
        sys.stdout.write(to_csv(table))
        return
    for name in units.keys() & set(table):
        factor, unit = familiar_unit(units[name], {})
        table = table.assign(**{name: factor * table[name]}).rename(columns={name: f"{name} ({unit})"})
    print(as_text(table, rows=1000))


def conclude(study: Any) -> bool:
    """Return whether the exit status is 1. The last line then tells a collapse, which is a result, from a failure."""
    from ..post.outcomes import Status
    from ..post.wording import counted

    collapsed = int((study.failures.status == Status.COLLAPSED).sum())
    failed = len(study.failures) - collapsed
    sys.stdout.flush()
    if failed:
        also = f" Besides those, {collapsed} collapsed." if collapsed else ""
        say(f"{counted(failed, 'run')} failed and gave no result, so the exit status is 1.{also}", "error")
    elif collapsed:
        meaning = "which is a result and not an error. The exit status of 1 marks it."
        say(f"{counted(collapsed, 'run')} collapsed, {meaning}", "result")
    return not study.failures.empty

"""What commands print. Tables go to standard output; notes, warnings and errors to standard error."""

import sys
from argparse import Namespace
from typing import Any

said: set[str] = set()


def say(text: str, kind: str = "note") -> None:
    """Once only, since a doubt comes both as a warning and among a study's notes."""
    if text not in said:
        said.add(text)
        print(f"{kind}: {text}", file=sys.stderr)


def show(table: Any, arguments: Namespace, **units: str) -> bool:
    from ..study.files import as_text, to_csv

    named = table.rename(columns={name: f"{name} ({unit})" for name, unit in units.items()})
    sys.stdout.write(to_csv(table) if arguments.csv else as_text(named, 500) + "\n")
    return False

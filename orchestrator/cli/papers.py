"""The command that regenerates the papers."""

from argparse import Namespace
from pathlib import Path

from .command import command
from .flags import FLAGS
from .terminal import say, show


@command(
    "output",
    NAME=dict(metavar="NAME", help="chopra-goel, ohsaki-zhang, zhang-ohsaki-uchida, seraj or all"),
    **{name: FLAGS["running"][f"--{name}"] for name in ("workers", "cluster", "store")},
)
def paper(arguments: Namespace) -> bool:
    """Regenerate a paper's tables and figures."""
    import pandas as pd

    from .. import papers
    from . import inputs

    every = arguments.name == "all"
    checks = []
    failed = False
    for name in papers.PAPERS if every else [arguments.name]:
        out = arguments.out and Path(arguments.out, name if every else "")
        study = papers.paper(name, out, **inputs.settings(arguments))
        checks.append(study.check.assign(paper=name) if every else study.check)
        failed |= not study.failures.empty
    check = pd.concat(checks)
    show(check if arguments.csv else check.drop(columns="note"), arguments)
    say(", ".join(f"{count} {status}" for status, count in check.status.value_counts().items()) + ".")
    return failed

"""Each command: a few lines over the Python interface. It returns whether an analysis failed."""

import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

import ground_motions
from ground_motions import InputError, Record
from ground_motions.artificial import misfit
from ground_motions.formats import peer
from ground_motions.formats.channel import IsSpectrum

from ..post.results import MAIN, TABLES, brief, title
from ..study import analyses
from ..study.files import to_csv
from ..study.script import write_script
from ..study.study import Study, as_text, writable
from . import inputs

said: set[str] = set()


def say(text: str, kind: str = "note") -> None:
    if text not in said:
        said.add(text)
        print(f"{kind}: {text}", file=sys.stderr)


def modes(arguments: Namespace) -> bool:
    return _run(analyses.modes, arguments, shaken=False)


def pushover(arguments: Namespace) -> bool:
    return _run(analyses.pushover, arguments, shaken=False, patterns=arguments.pattern, to=arguments.to)


def history(arguments: Namespace) -> bool:
    return _run(analyses.history, arguments, scales=arguments.scale or 1.0, share=arguments.share)


def estimate(arguments: Namespace, analysis: Callable[..., Study] = analyses.estimate) -> bool:
    asked = {"methods": arguments.method or "mpa", "spot_checks": arguments.spot_checks, "seed": arguments.seed}
    return _run(analysis, arguments, scales=arguments.scale or 1.0, **asked)


def compare(arguments: Namespace) -> bool:
    return estimate(arguments, analyses.compare)


def record(arguments: Namespace) -> bool:
    found = inputs.records(arguments.file, arguments, channel=None if Path(arguments.file).is_dir() else "all")
    rows = [(one.channel or "1", one.npts, one.dt, one.pga, one.name) for one in found]
    return _print(
        pd.DataFrame(rows, columns=["channel", "npts", "dt", "pga", "name"]), arguments, dt="s", pga="m/s2"
    )


def spectrum(arguments: Namespace) -> bool:
    try:
        source = (inputs.spectrum if inputs.is_code(arguments.source) else inputs.record)(
            arguments.source, arguments
        )
    except IsSpectrum:
        source = inputs.spectrum(arguments.source, arguments)
    if arguments.scale_to and not isinstance(source, Record):
        raise InputError("--scale-to scales records. For a design spectrum, use --scale.")
    source = source.scaled(arguments.scale)
    if arguments.ductility is None:
        table = source.spectrum(arguments.periods, arguments.damping)
    elif isinstance(source, Record):
        table = ground_motions.ductility_spectrum(
            source, arguments.ductility, arguments.periods, arguments.damping
        )
    else:
        raise InputError("--ductility needs a record, not a design spectrum.")
    return _print(
        table if arguments.csv or arguments.periods else table[::8], arguments, period="s", sd="m", psa="m/s2"
    )


def motions(arguments: Namespace) -> bool:
    target, out = inputs.spectrum(arguments.spectrum, arguments), writable(arguments.out)
    made = {out / f"{one.name}.AT2": one for one in inputs.artificial(target, arguments.count, arguments)}
    for path, motion in made.items():
        if path.exists() and path.read_text(errors="replace") != peer.write(motion):
            raise InputError(
                f"{path} holds another motion. Give another --out or --seed, or remove the old files."
            )
    for path, motion in made.items():
        ground_motions.write_record(motion, path)
    rows = [(one.name, one.npts, one.dt, one.pga, *misfit(one, target)) for one in made.values()]
    table = pd.DataFrame(rows, columns=["motion", "npts", "dt", "pga", "mean_error", "max_error"])
    return _print(table, arguments, dt="s", pga="m/s2")


def script(arguments: Namespace) -> bool:
    if Path(arguments.out).exists():
        raise InputError(f"{arguments.out} exists already. Name a new file, or remove that one.")
    write_script(inputs.model(arguments), arguments.out, **inputs.settings(arguments))
    return False


def paper(arguments: Namespace) -> bool:
    from .. import papers

    names = list(papers.PAPERS) if arguments.name == "all" else [arguments.name]
    checks = []
    failed = False
    for name in names:
        out = arguments.out and Path(arguments.out, name if len(names) > 1 else "")
        study = papers.paper(name, out, **inputs.settings(arguments))
        checks.append(study.check.assign(paper=name) if len(names) > 1 else study.check)
        failed |= not study.failures.empty
    check = pd.concat(checks)
    _print(check if arguments.csv else check.drop(columns="note"), arguments)
    say(", ".join(f"{count} {status}" for status, count in check.status.value_counts().items()) + ".")
    return failed


def _run(analysis: Callable[..., Study], arguments: Namespace, shaken: bool = True, **asked: Any) -> bool:
    settings = inputs.settings(arguments)
    demand = inputs.demand(arguments, shaken)
    model = inputs.model(arguments)
    for note in model.notes:
        say(note)
    out = arguments.out and writable(arguments.out, TABLES)  # before the work, which would otherwise be lost
    study = analysis(model, demand, **asked, **settings)
    for note in study.notes:
        say(note)
    if arguments.csv:
        sys.stdout.write(to_csv(study.tables.get(MAIN[study.settings["analysis"]], pd.DataFrame())))
    else:
        print(f"{title(study)}\n{as_text(brief(study))}")
    if out:
        study.save(out)
    return not study.failures.empty


def _print(table: pd.DataFrame, arguments: Namespace, **units: str) -> bool:
    named = table.rename(columns={name: f"{name} ({unit})" for name, unit in units.items()})
    sys.stdout.write(to_csv(table) if arguments.csv else as_text(named, 500) + "\n")
    return False

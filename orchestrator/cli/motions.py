"""The commands that read, measure and make ground motions."""

from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .command import command
from .flags import CSV, FLAGS, SCALE_TO, SPECTRA, list_of
from .terminal import say, show

PLOT = dict(metavar="DIR|FILE.pdf", help="where to draw them")


@command(
    "files",
    FILE=dict(nargs="+", metavar="FILE", help="files, a folder, a .zip or any other record"),
    csv=CSV,
    out=PLOT,
)
def record(arguments: Namespace) -> bool:
    """What is read from a file or a folder."""
    import pandas as pd

    from . import inputs

    first, *others = arguments.file
    alone = not others and Path(first).is_file() and not first.lower().endswith(".zip")
    found = inputs.records(arguments.file, arguments, "all" if alone else None)
    rows = [
        dict(
            channel=one.channel or "1",
            npts=one.npts,
            dt=one.dt,
            pga=one.pga,
            name=one.name,
            orientation=one.orientation,
        )
        for one in found
    ]
    for note in (note for one in found for note in one.notes):
        say(note)
    if arguments.out:
        from ..plots.motions import accelerograms

        _save(accelerograms(found), arguments.out, "records")
    show(pd.DataFrame(rows), arguments, dt="s", pga="m/s2")
    return False


@command(
    "files",
    SOURCE=dict(nargs="+", metavar="R", help=f"records or their folder, or {SPECTRA} of periods and ordinates"),
    periods=dict(type=list_of(float, "0.1,0.5"), metavar="0.1,0.5", help="in s (200, from 0.02 to 10)"),
    damping=dict(type=float, default=0.05, metavar="X", help="a fraction (0.05)"),
    ductility=dict(type=float, metavar="X", help="a record's constant-ductility spectrum instead"),
    scale=dict(type=float, default=1.0, metavar="X", help="of the shaking (1)"),
    scale_to=SCALE_TO,
    csv=CSV,
    out=PLOT,
)
def spectrum(arguments: Namespace) -> bool:
    """Records' spectra, or a design spectrum's ordinates."""
    import pandas as pd

    spectra = _spectra(arguments)
    table = pd.concat(one.assign(motion=name) for name, one in spectra) if len(spectra) > 1 else spectra[0][1]
    if arguments.out:
        from ..plots.motions import response_spectra

        _save([response_spectra(spectra, arguments.damping, arguments.ductility)], arguments.out, "spectra")
    if len(spectra) > 1 and not arguments.csv:
        table = table.groupby("period", as_index=False).agg(
            mean_psa=("psa", "mean"), min_psa=("psa", "min"), max_psa=("psa", "max")
        )
        say(f"These are over the {len(spectra)} records. --csv prints each one's spectrum.")
    units = dict.fromkeys(("psa", "mean_psa", "min_psa", "max_psa"), "m/s2")
    shown = table if arguments.csv or arguments.periods else table[::8]  # a screenful
    show(shown, arguments, period="s", sd="m", **units)
    return False


def _spectra(arguments: Namespace) -> list[tuple[str, Any]]:
    """Each source's name and table."""
    from ground_motions import InputError, ductility_spectrum
    from ground_motions.plausible import check_size
    from ground_motions.scaling import Scaling

    from . import inputs

    given = inputs.records_or_spectrum(arguments.source, arguments)
    asked = (arguments.periods, arguments.damping)
    if not isinstance(given, list) and arguments.scale_to:
        raise InputError("--scale-to scales records. For a design spectrum, use --scale.")
    if not isinstance(given, list) and arguments.ductility is not None:
        raise InputError("--ductility needs a record, not a design spectrum.")
    sources: list[Any] = given if isinstance(given, list) else [given]
    for note in (note for one in sources for note in getattr(one, "notes", ())):
        say(note)
    if arguments.scale_to:
        factors, _ = Scaling.of(arguments.scale_to).factors(sources)
        sources = [one.scaled(factor) for one, factor in zip(sources, factors, strict=True)]
    for one in sources:
        check_size(one, arguments.scale)
    sources = [one.scaled(arguments.scale) for one in sources]
    if arguments.ductility is None:
        return [(one.name, one.spectrum(*asked)) for one in sources]
    return [(one.name, ductility_spectrum(one, arguments.ductility, *asked)) for one in sources]


def _save(figures: Iterable[Any], out: str, name: str) -> None:
    """Save figures to a file, if `out` names one; or else to `name`.png in that folder. Further figures are numbered."""
    from ..plots.style import save
    from ..study.saving import writable

    path = Path(out) if Path(out).suffix.lower() in (".png", ".pdf", ".svg") else Path(out, f"{name}.png")
    writable(path.parent)
    for number, figure in enumerate(figures, 1):
        page = path.with_stem(f"{path.stem}-{number}") if number > 1 else path
        save(figure, page)
        say(f"Drawn in {page}.")


@command(
    "artificial motions",
    "files",
    spectrum=dict(required=True, **FLAGS["shaking"]["--spectrum"]),
    count=dict(type=int, default=1, metavar="N", help="how many (1)"),
    out=dict(required=True, metavar="DIR", help="for the PEER .AT2 files"),
    csv=CSV,
)
def motions(arguments: Namespace) -> bool:
    """Artificial motions that match a spectrum."""
    import pandas as pd

    from ground_motions import InputError, artificial, formats, write_record

    from ..study.saving import writable
    from . import inputs

    target = inputs.spectrum(arguments.spectrum, arguments)
    out = writable(arguments.out)
    made = {out / f"{one.name}.AT2": one for one in inputs.artificial(target, arguments.count, arguments)}
    for path, motion in made.items():
        body = formats.peer.write(motion).splitlines()[2:]  # without its titles
        if path.exists() and path.read_text(errors="replace").splitlines()[2:] != body:
            raise InputError(
                f"{path} holds another motion. Give another --out or --seed, or remove the old files."
            )
    for path, motion in made.items():
        write_record(motion, path)
    rows = [(one.name, one.npts, one.dt, one.pga, *artificial.misfit(one, target)) for one in made.values()]
    table = pd.DataFrame(rows, columns=["motion", "npts", "dt", "pga", "mean_error", "max_error"])
    show(table, arguments, dt="s", pga="m/s2")
    return False

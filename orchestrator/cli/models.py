"""The commands that study a model."""

import textwrap
from argparse import Namespace
from pathlib import Path
from typing import Any

from .command import command
from .flags import FLAGS, list_of, names
from .terminal import conclude, say, show

STUDY = ("model", "shaking", "files", "artificial motions", "running", "output")


@command(*STUDY)
def modes(arguments: Namespace) -> bool:
    """Periods, participation and damping."""
    return _study(arguments, shaken=False)


@command(
    *STUDY,
    pattern=dict(type=list_of(str, "1,2"), action="extend", metavar="P", help="modes, first-mode, uniform, triangular or srss"),
    to=dict(type=float, metavar="X", help="the control displacement to reach, or D without a control"),
    cyclic=dict(action="store_true", help="push to and fro, in growing cycles"),
    amplitudes=dict(type=list_of(float, "0.02,0.05"), metavar="A,B,…", help="the cycles' control displacements"),
)  # fmt: skip
def pushover(arguments: Namespace) -> bool:
    """Capacity curves."""
    cycles = dict(cyclic=arguments.cyclic, amplitudes=arguments.amplitudes)
    return _study(arguments, shaken=False, patterns=arguments.pattern, to=arguments.to, **cycles)


@command(
    *STUDY,
    "time",
    "assessment",
    share=dict(type=int, metavar="MODE", help="apply only this mode's share of the forces"),
)
def history(arguments: Namespace) -> bool:
    """Time-history analysis (THA) alone."""
    return _study(arguments, scales=arguments.scale or 1.0, share=arguments.share)


@command("methods", *STUDY, "time", "assessment")
def estimate(arguments: Namespace) -> bool:
    """Static procedures alone."""
    return _study(arguments, scales=arguments.scale or 1.0, **_methods(arguments))


@command("methods", *STUDY, "time", "assessment")
def compare(arguments: Namespace) -> bool:
    """Static procedures against THA."""
    return estimate(arguments)


@command(
    *STUDY,
    "assessment",
    method=dict(type=names, action="extend", metavar="M", help="tha, quick-tha, coupled, mpa or a list (tha; coupled if checked)"),
    runs=dict(type=int, metavar="N", help="fill each record's curve in, to this many runs"),
    category=dict(metavar="Dmax|Dmin|…", help="the seismic design category, for P695's collapse margin (Dmax)"),
    design_shear=dict(type=float, metavar="V", help="the design base shear, for P695's overstrength"),
    design_period=dict(type=float, metavar="SECONDS", help="the code's period, for P695's margin (the model's own)"),
    time_step=FLAGS["time"]["--time-step"],
    combination=FLAGS["methods"]["--combination"],
    spot_checks=FLAGS["methods"]["--spot-checks"],
    within=FLAGS["methods"]["--within"],
)  # fmt: skip
def ida(arguments: Namespace) -> bool:
    """Incremental dynamic analysis (IDA) to collapse, and fragility."""
    from .inputs import given

    asked = given(arguments, ("runs", "category", "design_shear", "design_period"))
    return _study(arguments, **_methods(arguments), **asked)


@command("model", timeout=FLAGS["running"]["--timeout"])
def inspect(arguments: Namespace) -> bool:
    """What is taken from a script, and its checks."""
    from ..scripts.loading import inspected
    from . import inputs

    model = inspected(inputs.model(arguments))
    print(model.name)
    for title, text in model._rows():
        row = textwrap.fill(text, 118, initial_indent=f"{title:<22}", subsequent_indent=" " * 22)
        print(row or title, flush=True)
    for note in model.notes[1:]:
        say(note)
    return False


@command("model", out=dict(required=True, metavar="FILE", help="the script to write"))
def script(arguments: Namespace) -> bool:
    """Write a model as a plain OpenSeesPy script."""
    from .. import write_script
    from . import inputs

    if Path(arguments.out).exists():
        raise inputs.InputError(f"{arguments.out} exists already. Name a new file, or remove that one.")
    write_script(inputs.model(arguments), arguments.out, **inputs.settings(arguments))
    return False


def _methods(arguments: Namespace) -> dict[str, Any]:
    """The methods that are asked for, and how THA is to check them."""
    checks = dict(spot_checks=arguments.spot_checks, within=arguments.within, seed=arguments.seed)
    return dict(methods=arguments.method, **checks)


def _study(arguments: Namespace, shaken: bool = True, **asked: Any) -> bool:
    """Run the analysis that has the command's name, with the arguments `asked` beside the shared ones."""
    from ..post.briefs import SCREENFUL
    from ..post.results import TABLES, main_table
    from ..study import analyses
    from ..study.saving import writable
    from ..study.study import glance
    from . import inputs

    settings = inputs.settings(arguments)
    shaking = inputs.shaking(arguments, required=shaken)
    model = inputs.model(arguments)
    asked |= inputs.given(arguments, ("quantity", "limit", "limits"))
    for note in model.notes:
        say(note)
    out = arguments.out and writable(arguments.out, TABLES)  # before the work, which would otherwise be lost
    study = getattr(analyses, arguments.command)(model, **shaking, **asked, **settings)
    for note in study.notes:
        say(note)
    if arguments.csv:
        show(main_table(study), arguments)
    else:
        print(glance(study))
        if arguments.command == "modes" and len(study.modes) > SCREENFUL:
            say(
                f"Of the {len(study.modes)} modes found, the first and the chosen are shown. --csv prints them all."
            )
    if out:
        study.save(out)
    return conclude(study)

"""The commands and their flags. It imports nothing heavy, so that `--help` is quick."""

import difflib
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from importlib.metadata import version
from typing import Any, NoReturn

MODELS = "sac9, sac3, arch, arch2008, rc-frame:N, dome, script.py or script.py:function; settings as in sac9:gravity=true"
METHODS = "rsa, modal-rha, umrha, mpa, mpa2, multimodal, phase, ubc94, csm, fema440, n2, coefficient, ellipsoid"
SPECTRA = "mlit:ground=2, ubc94:soil=2,z=0.4, ubc94-coefficient, seraj, ec8:ag=0.3,ground=C, asce7:sds=1,sd1=0.6, or a file"


def _list_of(kind: Callable[[str], Any], example: str, words: tuple[str, ...] = ()) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        try:
            return text if text in words else [kind(part) for part in text.split(",")]
        except ValueError:
            raise ArgumentTypeError(f"cannot read {text!r}; write it like {example}") from None

    return read


MODES = _list_of(int, "1,3,5", ("mass", "energy"))
FLAGS: dict[str, dict[str, dict[str, Any]]] = {
    "model": {
        "model": dict(metavar="MODEL", help=MODELS),
        "--length-unit": dict(metavar="m|cm|mm|in|ft", help="a script's unit of length; it has no default"),
        "--force-unit": dict(metavar="NAME", help="a label for a script's forces"),
        "--floors": dict(type=_list_of(int, "1,11,21"), metavar="NODE,…", help="a node a level, from the ground up"),
        "--up": dict(metavar="y|z", help="a 3D model's vertical axis, where gravity does not show it"),
        "--control": dict(type=int, metavar="NODE", help="the node that measures a pushover (the top floor's)"),
        "--system": dict(metavar="NAME", help="for codes: steel-frame, concrete-frame, braced-frame, concrete-wall, other"),
        "--collapse-drift": dict(type=float, metavar="X", help="a storey drift ratio that counts as collapse"),
        "--modes": dict(type=MODES, metavar="1,3,5", help="or dominant by mass (default) or energy"),
        "--direction": dict(metavar="x|y|z", help="of the shaking (x)"),
        "--damping": dict(metavar="X", help="0.05 for Rayleigh damping, or modal:0.05 (the model's own, else 5%%)"),
    },
    "files": {
        "--dt": dict(type=float, metavar="SECONDS", help="the time step, where a file states none"),
        "--units": dict(metavar="g|m/s2|cm/s2|gal|in/s2", help="the units, where a file states none"),
        "--channel": dict(metavar="NAME", help="a channel's name or number, or horizontal, or all"),
    },
    "shaking": {
        "--record": dict(action="append", metavar="R", help="elcentro, elcentro-ew, p695, a file or a folder; repeatable"),
        "--spectrum": dict(metavar="S", help=SPECTRA),
        "--motions": dict(type=int, metavar="N", help="run what needs records on N motions that match the spectrum"),
        "--scale-to": dict(metavar="pga=G|psa=G", help="first scale each record to this many g; psa=0.5,period=1 for a spectral one"),
    },
    "artificial motions": {
        "--seed": dict(type=int, default=0, metavar="K", help="of artificial motions and spot checks (0)"),
        "--duration": dict(type=float, default=30.0, metavar="SECONDS", help="with random phases (30)"),
        "--phases": dict(metavar="R", help="take the phase differences of this record instead"),
    },
    "time": {
        "--scale": dict(type=float, action="append", metavar="X", help="of the shaking; repeatable (1)"),
        "--time-step": dict(type=float, metavar="SECONDS", help="THA's longest (from the modes' periods)"),
        "--histories": dict(action="store_true", help="also write the tables that have a row a time step"),
    },
    "methods": {
        "--method": dict(action="append", metavar="M", help=f"{METHODS}; repeatable; settings as in csm:behaviour=B (mpa)"),
        "--combination": dict(metavar="cqc|srss|abs", help="of modal peaks (cqc)"),
        "--spot-checks": dict(type=int, metavar="K", help="correct each estimate by THA on K of the records"),
    },
    "running": {
        "--push-step": dict(type=float, metavar="X", help="the growth of a pushover's displacement in a step (0.02)"),
        "--workers": dict(type=int, metavar="N", help="processes (one a core)"),
        "--cluster": dict(metavar="local|ADDRESS", help="run on Dask"),
        "--store": dict(metavar="DIR", help="keep each finished run, and reuse it"),
        "--timeout": dict(type=float, metavar="SECONDS", help="for any one run (3600)"),
    },
    "output": {
        "--out": dict(metavar="DIR", help="write every table, and report.html"),
        "--csv": dict(action="store_true", help="print the whole table as CSV"),
    },
}  # fmt: skip
CSV = {"--csv": FLAGS["output"]["--csv"]}
STUDY = ("model", "shaking", "files", "artificial motions", "running", "output")
COMMANDS: dict[str, tuple[str, tuple[str, ...], dict[str, dict[str, Any]]]] = {
    "modes": ("periods, participation and damping", STUDY, {}),
    "pushover": ("capacity curves", STUDY, {
        "--pattern": dict(action="append", metavar="P", help="a mode's number, first-mode, uniform, triangular or srss; repeatable"),
        "--to": dict(type=float, metavar="X", help="the control displacement to reach, or D without a control"),
    }),
    "history": ("time-history analysis (THA) alone", (*STUDY, "time"), {
        "--share": dict(type=int, metavar="MODE", help="apply only this mode's share of the earthquake forces"),
    }),
    "estimate": ("static procedures alone", ("methods", *STUDY, "time"), {}),
    "compare": ("static procedures against THA", ("methods", *STUDY, "time"), {}),
    "record": ("what is read from a file", ("files",), {"file": dict(metavar="FILE", help="or any other record"), **CSV}),
    "spectrum": ("a record's spectrum, or a design spectrum's ordinates", ("files",), {
        "source": dict(metavar="R", help=f"a record, or {SPECTRA} of periods and ordinates"),
        "--periods": dict(type=_list_of(float, "0.1,0.5"), metavar="0.1,0.5", help="in s (200, from 0.02 to 10)"),
        "--damping": dict(type=float, default=0.05, metavar="X", help="a fraction (0.05)"),
        "--ductility": dict(type=float, metavar="X", help="a record's constant-ductility spectrum instead"),
        "--scale": dict(type=float, default=1.0, metavar="X", help="of the shaking (1)"),
        "--scale-to": FLAGS["shaking"]["--scale-to"], **CSV,
    }),
    "motions": ("artificial motions that match a spectrum", ("artificial motions", "files"), {
        "--spectrum": dict(required=True, **FLAGS["shaking"]["--spectrum"]),
        "--count": dict(type=int, default=1, metavar="N", help="how many (1)"),
        "--out": dict(required=True, metavar="DIR", help="for the PEER .AT2 files"), **CSV,
    }),
    "script": ("write a model as a plain OpenSeesPy script", ("model",), {
        "--out": dict(required=True, metavar="FILE", help="the script to write"),
    }),
    "paper": ("regenerate a paper's tables and figures", ("output",), {
        "name": dict(metavar="NAME", help="chopra-goel, ohsaki-zhang, zhang-ohsaki-uchida, seraj or all"),
        **{flag: FLAGS["running"][flag] for flag in ("--workers", "--cluster", "--store")},
    }),
}  # fmt: skip


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """One line, with the near name, in place of the whole usage."""
        groups = [*FLAGS.values(), *(own for _, _, own in COMMANDS.values())]
        names = {*COMMANDS, *(flag for group in groups for flag in group if flag.startswith("-"))}
        wrong = message.partition("unrecognized arguments: ")[2] or message.partition("invalid choice: ")[2]
        word = "".join(wrong.split()[:1]).strip("'")
        near = difflib.get_close_matches(word, names - {word}, 1) if word not in names else []
        self.exit(2, f"error: {message}. {f'Did you mean {near[0]}?' if near else f'See {self.prog} --help.'}\n")


def parser() -> ArgumentParser:
    about = "What static pushover procedures predict for an OpenSeesPy model, and how far that is from THA."
    root = _Parser(
        "modalpush", description=about, epilog="Try: modalpush compare sac9 --record elcentro --scale 1.5"
    )
    root.add_argument("--version", action="version", version=f"modalpush {version('modalpush')}")
    commands = root.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (summary, groups, own) in COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.", allow_abbrev=False
        )
        for holder, flags in (
            (command, own),
            *((command.add_argument_group(group), FLAGS[group]) for group in groups),
        ):
            for flag, options in flags.items():
                holder.add_argument(flag, **options)
    return root

"""The flags that several commands share, in the groups that `--help` shows."""

import re
from argparse import ArgumentTypeError
from collections.abc import Callable
from typing import Any

MODELS = "sac9, sac3, sac20, arch, arch2008, rc-frame:N (linear), dome, x.py[:function], x.ipynb or x.tcl; settings as in sac9:gravity=true"
METHODS = "rsa, modal-rha, umrha, mpa, mpa2, multimodal, phase, ubc94, csm, fema440, n2, coefficient, ellipsoid"
METHODS += ", mmpa, extended-n2, adaptive, coupled, quick-tha"
SPECTRA = "mlit:ground=2, ubc94:soil=2,z=0.4, ubc94-coefficient, seraj, ec8:ag=0.3,ground=C, asce7:sds=1,sd1=0.6, or a file"
QUANTITIES = "add floor_acceleration, residual_drift_ratio, plastic_rotation, chord_rotation, curvature, bar_strain, concrete_strain, "
QUANTITIES += "brace_deformation, bearing_deformation, column_drift_ratio, axial_force, shear_force or moment; members for all of "
QUANTITIES += "the members' demands; or recorders for the script's own"
SCALINGS = "first scale each motion to pga=0.4, psa=0.5,period=T1 or psa=0.5,period=0.2T1:3T1 (g); or by its code's rule to a "
SCALINGS += "spectrum, such as ec8:ag=0.3,ground=C; a pair by measure=rotd50, rotd100 or geomean"


def list_of(kind: Callable[[str], Any], example: str, words: tuple[str, ...] = ()) -> Callable[[str], Any]:
    """A reader of lists of this `kind`, such as the `example`, which also takes any of the `words` alone."""

    def read(text: str) -> Any:
        try:
            return text if text in words else [kind(part) for part in text.split(",")]
        except ValueError:
            raise ArgumentTypeError(f"cannot read {text!r}; write it like {example}") from None

    return read


def scales(text: str) -> list[float]:
    """A list, in which 0.5:3:0.5 runs from 0.5 to 3 in steps of 0.5."""
    found = []
    for part in list_of(lambda part: [float(end) for end in part.split(":")], "1,2 or 0.5:3:0.5")(text):
        if len(part) > 1:
            start, stop, step = part if len(part) == 3 else (0, 0, 0)
            steps = (stop - start) / step + 1e-9 if step > 0 else -1
            if not 0 <= steps < 10_000:
                raise ArgumentTypeError(f"cannot read {text!r}; write a range as first:last:step, like 0.5:3:0.5")
            part = [round(start + k * step, 12) for k in range(int(steps) + 1)]
        found += part
    return found


def names(text: str) -> list[str]:
    """A list of names. Each may have settings, which have commas of their own."""
    return [name.strip() for name in re.split(r"(?i),(?=\s*(?!none|true|false)[a-z][\w-]*\s*(?:[:,]|$))", text)]


MODES = list_of(int, "1,3,5", ("mass", "energy"))
FLAGS: dict[str, dict[str, dict[str, Any]]] = {
    "model": {
        "model": dict(metavar="MODEL", help=MODELS),
        "--length-unit": dict(metavar="m|cm|mm|in|ft", help="a script's unit of length; it has no default"),
        "--force-unit": dict(metavar="NAME", help="a label for a script's forces"),
        "--floors": dict(type=list_of(int, "1,11,21", ("auto",)), metavar="NODE,…|auto", help="a node a level, from the ground up"),
        "--reading": dict(type=int, metavar="N", help="which way to read a script, where `inspect` lists several (1)"),
        "--up": dict(metavar="y|z", help="a 3D model's vertical axis, where gravity does not show it"),
        "--control": dict(type=int, metavar="NODE", help="the node that measures a pushover (the top floor's)"),
        "--system": dict(metavar="NAME", help="for codes: steel-frame, concrete-frame, braced-frame, concrete-wall, other"),
        "--collapse-drift": dict(type=float, metavar="X", help="a storey drift ratio that counts as collapse"),
        "--modes": dict(type=MODES, metavar="1,3,5", help="or dominant by mass (default) or energy"),
        "--direction": dict(metavar="x|y|z|xy|…", help="of the shaking; several axes take a motion's components together (x)"),
        "--damping": dict(metavar="X", help="0.05 for Rayleigh damping, or modal:0.05 (the model's own, else 5%%)"),
    },
    "files": {
        "--dt": dict(type=float, metavar="SECONDS", help="the time step, where a file states none"),
        "--units": dict(metavar="g|m/s2|cm/s2|gal|in/s2", help="the units, where a file states none"),
        "--channel": dict(metavar="NAME", help="a channel's name or number, a list such as 2,3, horizontal, vertical or all"),
        "--peer-factors": dict(action="store_true", help="apply the scale factors of PEER's _SearchResults.csv"),
    },
    "shaking": {
        "--record": dict(action="append", nargs="+", metavar="R", help="elcentro, elcentro-ew, p695, files, a folder or a .zip"),
        "--pair": dict(action="append", nargs="+", metavar="R", help="the components of one motion, in the order of the axes; repeatable"),
        "--angle": dict(type=float, metavar="DEGREES", help="turn each horizontal pair, from the first axis towards the second"),
        "--spectrum": dict(metavar="S", help=SPECTRA),
        "--motions": dict(type=int, metavar="N", help="run what needs records on N motions that match the spectrum"),
        "--scale-to": dict(metavar="TARGET", help=SCALINGS),
    },
    "artificial motions": {
        "--seed": dict(type=int, default=0, metavar="K", help="of artificial motions and spot checks (0)"),
        "--duration": dict(type=float, default=30.0, metavar="SECONDS", help="with random phases (30)"),
        "--phases": dict(metavar="R", help="take the phase differences of this record instead"),
    },
    "time": {
        "--scale": dict(type=scales, action="extend", metavar="X", help="of the shaking, such as 1.5, 1,2 or 0.5:3:0.5; repeatable (1)"),
        "--time-step": dict(type=float, metavar="SECONDS", help="THA's longest (from the modes' periods)"),
        "--histories": dict(action="store_true", help="also write the tables that have a row a time step"),
    },
    "assessment": {
        "--quantity": dict(type=names, action="extend", metavar="Q", help=QUANTITIES),
        "--limit": dict(type=list_of(str, "0.02,0.04"), action="extend", metavar="X", help="storey drift ratios, or plastic_rotation=0.02"),
        "--limits": dict(metavar="FILE", help="a table of named limits, by quantity and by kind, storey or member"),
    },
    "methods": {
        "--method": dict(type=names, action="extend", metavar="M", help=f"{METHODS}; or a list; settings as in csm:behaviour=B (mpa)"),
        "--combination": dict(metavar="cqc|srss|abs", help="of modal peaks (cqc)"),
        "--spot-checks": dict(type=int, metavar="K", help="correct each estimate by THA on K of the records"),
        "--within": dict(metavar="10%", help="run as many THAs as bring it this near to THA's answer; the method is then coupled"),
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
CSV = FLAGS["output"]["--csv"]
SCALE_TO = FLAGS["shaking"]["--scale-to"]

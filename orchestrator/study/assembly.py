"""From the rows that a study gathered to the `Study`: its derived tables, and the account of what made it."""

from typing import Any

import numpy as np
import pandas as pd

from ..post import ratios, suites
from ..post.results import versions
from ..structure import Structure
from .shaking import Shaking
from .study import Study
from .tables import Tables

ESTIMATES = ["method", "scale", "quantity", "location", "unit", "estimate", "low", "high", "motions"]
RECORDED = "direction", "combination", "time_step", "push_step", "histories"


def assemble(kind: str, tables: Tables, shaking: Shaking | None, **asked: Any) -> Study:
    """`kind` is the analysis's name, and `asked` its own arguments."""
    structure = tables.structure
    tables.add_demands(shaking.demands if shaking else [])
    made = tables.finish(shaking.typical if shaking else None)
    corrected = made.pop("corrected", pd.DataFrame())  # by spot checks
    if kind in ("history", "estimate", "compare"):
        peaks = made["peaks"] = tables.peaks_table()
        made["ida"] = suites.ida(peaks, made["runs"], made["motions"])
        made["collapses"] = suites.collapses(made["runs"])
    if kind in ("estimate", "compare"):
        made["estimates"] = pd.concat([ratios.mean_estimates(peaks), corrected], ignore_index=True)[ESTIMATES]
    if kind == "compare" and shaking:
        table = made["ratios"] = _ratios(peaks, corrected, shaking)
        made |= {"summary": ratios.summarise(table), "dispersion": suites.dispersion(peaks, table)}
        structure.log.note(
            "The summary leaves out each response whose THA value is under 1% of its quantity's largest."
        )
    _warn_of_failures(structure)
    about = {"analysis": kind} | _about(structure) | {"scales": shaking.scales if shaking else []} | asked
    about = {name: value.item() if isinstance(value, np.generic) else value for name, value in about.items()}
    return Study(made, structure.log.notes, about, versions())


def _ratios(peaks: pd.DataFrame, corrected: pd.DataFrame, shaking: Shaking) -> pd.DataFrame:
    table = ratios.estimation_ratios(peaks, ["suite", *([shaking.spectrum.name] if shaking.spectrum else [])])
    if corrected.empty:
        return table
    tha = peaks[peaks.method == "tha"].groupby(["scale", *ratios.RESPONSE]).value.agg(tha="mean", motions="count")
    paired = corrected[[*ratios.GROUP, "estimate"]].merge(tha.reset_index())
    return pd.concat([table, ratios.with_ratio(paired)], ignore_index=True)


def _warn_of_failures(structure: Structure) -> None:
    if failed := [run for run in structure.log.runs.values() if run["status"] not in ("ok", "stopped")]:
        run = failed[0]
        which = " ".join(str(run[key]) for key in ("analysis", "pattern", "motion") if key in run)
        which += f" at scale {run['scale']:g}" if "scale" in run else ""
        structure.log.warn(
            f"{len(failed)} of the runs gave no result, and their motions leave both sides of any ratio; `runs` "
            f"lists them. The first, {which}: {run['status']}. {run['message']}"
        )


def _about(structure: Structure) -> dict[str, Any]:
    model, dynamics = structure.model, structure.dynamics
    return {
        "model": model.name,
        "model_digest": model.digest,
        "length_unit": model.length_unit,
        "metres": model.metres,
        "force_unit": model.force_unit,
        "up": model.up or "",
        "damping": str(dynamics.damping),
        "modes": [mode.number for mode in dynamics.chosen],
    } | {name: getattr(structure.settings, name) for name in RECORDED}

"""From what a study found to the `Study`: its long tables, those derived from them, and its notes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ground_motions import Record
from ground_motions.errors import Doubt
from ground_motions.spectrum import Demand

from ..post import ratios, suites
from ..post.capacity import Curve
from ..post.outcomes import Outcome
from ..post.results import versions
from ..structure import Structure
from .description import geometry_tables, modal_tables
from .findings import Findings, Rows, rows
from .shaking import Shaking
from .study import Study

PEAKS = dict(method=str, motion=str, scale=float, quantity=str, location=int, unit=str, value=float)
ESTIMATES = ["method", "scale", "quantity", "location", "unit", "estimate", "low", "high", "motions"]
RECORDED = "direction", "combination", "time_step", "push_step", "histories"
SUMMARY = "The summary leaves out each response whose THA value is under 1% of its quantity's largest."


def tabulate(kind: str, structure: Structure, shaking: Shaking, found: Findings, **asked: Any) -> Study:
    """`kind` is the analysis's name, and `asked` its own arguments."""
    parts = defaultdict(list)
    for name, part in (
        *found.rows,
        *_motions(structure, shaking.demands),
        *_capacity(found.curves),
        *_reduced(structure),
    ):
        parts[name].append(part)
    gathered = {name: pd.concat(part, ignore_index=True) for name, part in parts.items()}
    corrected = gathered.pop("corrected", pd.DataFrame())  # by spot checks
    gathered |= {"targets": pd.DataFrame(found.targets)} if found.targets else {}
    # A later word on the same run replaces an earlier one.
    outcomes = list({outcome[:4]: outcome for outcome in (*structure.outcomes, *found.outcomes)}.values())
    runs = pd.DataFrame(outcomes, dtype=object).astype({"scale": float, "retries": int})
    tables = modal_tables(structure, shaking.typical) | gathered | geometry_tables(structure) | {"runs": runs}

    if kind in ("history", "estimate", "compare"):
        peaks = tables["peaks"] = _peaks(structure, found)
        tables |= {"ida": suites.ida(peaks, runs, tables["motions"]), "collapses": suites.collapses(runs)}
    if kind in ("estimate", "compare"):
        tables["estimates"] = pd.concat([ratios.mean_estimates(peaks), corrected], ignore_index=True)[ESTIMATES]
    if kind == "compare":
        table = tables["ratios"] = _ratios(peaks, corrected, shaking)
        tables |= {"summary": ratios.summarise(table), "dispersion": suites.dispersion(peaks, table)}

    notes = [*structure.notes, *shaking.notes, *found.notes, *[SUMMARY] * (kind == "compare")]
    notes += _failures(outcomes)
    about = {"analysis": kind} | _about(structure) | {"scales": shaking.scales} | asked
    about = {name: value.item() if isinstance(value, np.generic) else value for name, value in about.items()}
    return Study(tables, list(dict.fromkeys(notes)), about, versions())


def _motions(structure: Structure, demands: Sequence[Demand]) -> Iterator[Rows]:
    for demand in demands:
        row = {name: getattr(demand, name) if isinstance(demand, Record) else np.nan for name in ("npts", "dt", "pga")}  # fmt: skip
        row["psa"] = float(demand.psa(structure.fundamental.period))
        yield rows("motions", pd.DataFrame([row]), motion=demand.name)
        yield rows("spectra", demand.spectrum(demand.usual_periods[::2]), motion=demand.name)


def _capacity(curves: Sequence[Curve]) -> Iterator[Rows]:
    """Each pattern's longest curve on each diagram."""
    longest: dict[tuple[int | str, str], Curve] = {}
    for curve in curves:
        key = curve.pattern.name, curve.diagram.name
        longest[key] = max(longest.get(key, curve), curve, key=lambda one: one.last)
    for (pattern, diagram), curve in longest.items():
        steps, push = curve.last + 1, curve.push
        control = np.nan if push.control is None else push.control[:steps]
        columns = dict(step=np.arange(steps), displacement=curve.displacement, acceleration=curve.acceleration)
        table = pd.DataFrame(columns).assign(control_displacement=control, base_shear=push.base_shear[:steps])
        if push.cycle is not None and push.cycle.any():
            table["cycle"] = push.cycle
        yield rows("capacity", table, pattern=pattern, diagram=diagram)


def _reduced(structure: Structure) -> Iterator[Rows]:
    for name, reduction in structure.reductions.items():
        yield from (rows(title, table, model=name) for title, table in reduction.tables().items())


def _peaks(structure: Structure, found: Findings) -> pd.DataFrame:
    labels, count = structure.labels, len(found.peaks)
    cases = pd.DataFrame([case for case, _ in found.peaks], columns=["method", "motion", "scale"])
    table = cases.loc[cases.index.repeat(len(labels))].reset_index(drop=True)
    table = table.join(labels.iloc[np.tile(np.arange(len(labels)), count)].reset_index(drop=True))
    values = np.reshape([peaks for _, peaks in found.peaks], (count, len(labels)))
    values[(structure.kinds == "plastic") & (values < 1e-12)] = 0  # an elastic hinge's is only rounding
    return table.assign(value=values.ravel()).dropna().astype(PEAKS).reset_index(drop=True)


def _ratios(peaks: pd.DataFrame, corrected: pd.DataFrame, shaking: Shaking) -> pd.DataFrame:
    table = ratios.estimation_ratios(peaks, ["suite", *([shaking.spectrum.name] if shaking.spectrum else [])])
    if corrected.empty:
        return table
    tha = peaks[peaks.method == "tha"].groupby(["scale", *ratios.RESPONSE]).value.agg(tha="mean", motions="count")
    paired = corrected[[*ratios.GROUP, "estimate"]].merge(tha.reset_index())
    return pd.concat([table, ratios.with_ratio(paired)], ignore_index=True)


def _failures(outcomes: Sequence[Outcome]) -> Iterator[Doubt]:
    if absurd := [outcome for outcome in outcomes if outcome.status == "ok" and "implausible" in outcome.message]:
        first = absurd[0]
        yield Doubt(
            f"{len(absurd)} of the runs finished only because the model cannot collapse. Give --collapse-drift to count "
            f"them as collapses. The first, {first.analysis} {first.motion} at scale {first.scale:g}: {first.message}"
        )
    if failed := [outcome for outcome in outcomes if outcome.status not in ("ok", "stopped")]:
        first = failed[0]
        which = " ".join(str(word) for word in (first.analysis, first.pattern, first.motion) if pd.notna(word))
        which += f" at scale {first.scale:g}" if pd.notna(first.scale) else ""
        yield Doubt(
            f"{len(failed)} of the runs gave no result, and their motions leave both sides of any ratio; `runs` "
            f"lists them. The first, {which}: {first.status}. {first.message}"
        )


def _about(structure: Structure) -> dict[str, Any]:
    model, dynamics = structure.model, structure.dynamics
    units = dict(length_unit=model.length_unit, metres=model.metres, force_unit=model.force_unit)
    modal = dict(damping=str(dynamics.damping), modes=[mode.number for mode in dynamics.chosen])
    settings = {name: getattr(structure.settings, name) for name in RECORDED}
    return {"model": model.name, "model_digest": model.digest, **units, "up": model.up or "", **modal, **settings}

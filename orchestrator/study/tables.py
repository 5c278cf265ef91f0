"""From what a study found to the `Study`: its long tables, those derived from them, and its notes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from ground_motions.components import Components
from ground_motions.spectrum import Demand

from ..post import fragility, ratios, suites
from ..post.capacity import Curve
from ..structure import Structure
from .description import geometry_tables, modal_tables
from .doubts import failed_runs, fragility_doubts
from .findings import Findings, Rows, rows
from .shaking import Shaking
from .study import Study
from .versions import versions

PEAKS = dict(method=str, motion=str, scale=float, quantity=str, location=int, unit=str, value=float)
ESTIMATES = ["method", "scale", "quantity", "location", "unit", "estimate", "low", "high", "motions"]
RECORDED = "direction", "combination", "time_step", "push_step", "histories"
SUMMARY = "The summary leaves out each response whose THA value is under 1% of its quantity's largest."


def tabulate(
    kind: str, structure: Structure, shaking: Shaking, found: Findings, limits: Sequence[float], **asked: Any
) -> Study:
    """`kind` is the analysis's name, and `asked` its own arguments."""
    parts = defaultdict(list)
    for name, part in (
        *found.rows,
        *_motions(structure, shaking),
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

    if kind in ("history", "estimate", "compare", "ida"):
        peaks = tables["peaks"] = _peaks(structure, found)
        tables["ida"] = suites.ida(peaks, runs, tables["motions"])
    if kind in ("history", "estimate", "compare"):
        tables["collapses"] = suites.collapses(runs)
    if kind == "ida" or limits or (len(shaking.scales) > 1 and (runs.status == "collapsed").any()):
        tables |= _fragility(drift_curves(structure, shaking, found), limits, kind == "ida")
    if kind in ("estimate", "compare"):
        tables["estimates"] = pd.concat([ratios.mean_estimates(peaks), corrected], ignore_index=True)[ESTIMATES]
    if kind == "compare":
        table = tables["ratios"] = _ratios(peaks, corrected, shaking)
        tables |= {"summary": ratios.summarise(table), "dispersion": suites.dispersion(peaks, table)}

    notes = [*structure.notes, *shaking.notes, *found.notes, *[SUMMARY] * (kind == "compare")]
    notes += failed_runs(outcomes, kind == "ida")
    notes += fragility_doubts(tables, structure, kind == "ida") if "fragility" in tables else []
    about = {"analysis": kind} | _about(structure) | {"scales": shaking.scales} | asked
    about = {name: value.item() if isinstance(value, np.generic) else value for name, value in about.items()}
    return Study(tables, list(dict.fromkeys(notes)), about, versions())


def drift_curves(structure: Structure, shaking: Shaking, found: Findings) -> pd.DataFrame:
    """Each record's runs, as `post.fragility` takes them."""
    sizes = {motion.name: float(motion.psa(structure.periods.first)) for motion in shaking.records}
    rows = [(*run, run[2] * sizes[run[1]]) for run in found.drifts(structure) if run[1] in sizes]
    return pd.DataFrame(rows, columns=["method", "motion", "scale", "drift", "intensity"])


def _fragility(curves: pd.DataFrame, limits: Sequence[float], traced: bool) -> dict[str, pd.DataFrame]:
    if curves.empty:
        return {}
    capacities = fragility.capacities(curves, limits)
    tables = dict(capacities=capacities, fragility=fragility.fragilities(capacities))
    return tables | ({"fractiles": fragility.fractiles(curves)} if traced else {})


def _motions(structure: Structure, shaking: Shaking) -> Iterator[Rows]:
    for demand, factor in zip_longest(shaking.demands, shaking.factors, fillvalue=np.nan):
        assert isinstance(demand, Demand)
        row: dict[str, Any] = {name: getattr(demand, name, np.nan) for name in ("npts", "dt", "pga")}
        row["psa"] = float(demand.psa(structure.periods.first))
        if shaking.factors:
            row["factor"] = factor
        if isinstance(demand, Components):
            row |= {
                f"component_{axis}": one.name
                for axis, one in zip(structure.settings.direction, demand.records, strict=True)
            }
        yield rows("motions", pd.DataFrame([row]), motion=demand.name)
        yield rows("spectra", demand.spectrum(demand.usual_periods[::2]), motion=demand.name)


def _capacity(curves: Sequence[Curve]) -> Iterator[Rows]:
    """Each pattern's longest curve on each diagram."""
    longest: dict[tuple[int | str, str], Curve] = {}
    for curve in curves:
        key = curve.push.label, curve.diagram.name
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
    for name, reduction in (item for one in structure.family for item in one.reductions.items()):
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


def _about(structure: Structure) -> dict[str, Any]:
    model, dynamics = structure.model, structure.dynamics
    units = dict(length_unit=model.length_unit, metres=model.metres, force_unit=model.force_unit)
    modal = dict(damping=str(dynamics.damping), modes=[mode.number for mode in dynamics.chosen])
    settings = {name: getattr(structure.settings, name) for name in RECORDED}
    return {"model": model.name, "model_digest": model.digest, **units, "up": model.up or "", **modal, **settings}

"""From what a study found to the `Study`: its long tables, those derived from them, and its notes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ground_motions.components import Components
from models.responses import HIDDEN

from ..post import fragility, medians, ratios, suites
from ..post.acceptance import governing
from ..post.capacity import Curve
from ..post.checks import checks_in_words
from ..post.outcomes import SUITE, THA, Status
from ..post.results import StudyKind, is_sampled
from ..structure import Structure
from .checks import is_settled
from .description import geometry_tables, modal_tables
from .doubts import fragility_notes, run_doubts
from .findings import Findings, Rows, RunKey, rows
from .limit_states import LimitState, acceptance, drift_states, unjudged
from .request import Request
from .shaking import Shaking
from .study import Study
from .versions import versions

PEAKS = dict(method=str, motion=str, scale=float, quantity=str, location=int, unit=str, value=float)
ESTIMATES = ["method", "scale", "quantity", "location", "unit", "estimate", "low", "high", "motions"]
# Rows that spot checks give. They join other tables, or serve only the margins.
CHECKED_ROWS = "corrected", "checked_medians", "checked_fragility", "checked_capacities"
RECORDED_SETTINGS = "direction", "combination", "time_step", "push_step", "histories"
SUMMARY_NOTE = "The summary leaves out each response whose THA value is under 1% of its quantity's largest."


def tabulate(
    request: Request,
    structure: Structure,
    shaking: Shaking,
    states: Sequence[LimitState],
    found: Findings,
    asked: dict[str, Any],
) -> Study:
    """The study that answers `request`. `asked` are the analysis's own arguments, which join its settings."""
    kind = request.kind
    traced = kind is StudyKind.IDA
    # A later word on the same run replaces an earlier one.
    outcomes = list({outcome.run: outcome for outcome in (*structure.outcomes, *found.outcomes)}.values())
    runs = pd.DataFrame([outcome.row for outcome in outcomes], dtype=object).astype(
        {"scale": float, "retries": int}
    )
    gathered = _gathered([*found.rows, *_motion_rows(structure, shaking), *_capacity_rows(found.curves)])
    corrected, checked_medians, checked_fragility, _ = (
        gathered.pop(name, pd.DataFrame()) for name in CHECKED_ROWS
    )
    sampled = is_sampled(kind, asked)
    if found.targets:
        gathered["targets"] = pd.DataFrame(found.targets)
    tables = modal_tables(structure, shaking.typical) | gathered | geometry_tables(structure) | {"runs": runs}

    if kind not in (StudyKind.MODES, StudyKind.PUSHOVER):
        tables["peaks"] = _peaks(structure, found)
        tables["ida"] = suites.ida(tables["peaks"], runs, tables["motions"])
        if not traced:
            tables["collapses"] = suites.collapses(runs)
            whole = runs[runs.analysis != THA] if sampled else runs
            tables["medians"] = _stacked(medians.medians(tables["peaks"], whole), checked_medians)
    stripes_collapsed = len(shaking.scales) > 1 and (runs.status == Status.COLLAPSED).any()
    scaled_states = states if traced or len(shaking.scales) > 1 else ()
    if traced or request.limits or scaled_states or stripes_collapsed:
        curves = drift_curves(structure, shaking, found)
        named = [_state_capacities(state, curves, found) for state in scaled_states]
        tables |= _fragility_tables(curves, request.limits, named, traced, sampled, checked_fragility)
    if kind in (StudyKind.ESTIMATE, StudyKind.COMPARE):
        means = ratios.mean_estimates(tables["peaks"])
        estimates = _stacked(corrected, means) if sampled else _stacked(means, corrected)
        tables["estimates"] = estimates[ESTIMATES]
        if "statistic" in estimates:
            tables["estimates"] = tables["estimates"].assign(statistic=estimates.statistic.fillna("mean"))

    notes = [*structure.notes, *shaking.notes, *found.notes]
    if "spot_checks" in tables:
        # THA has measured and removed whatever the cheap method got wrong, and has run where that gave nothing.
        notes = [note for note in notes if not is_settled(note)]
        outcomes = [one for one in outcomes if one.analysis == THA or not isinstance(one.motion, str)]
    if kind is StudyKind.COMPARE:
        tables["ratios"] = _ratios(tables, corrected, shaking)
        disputed = medians.disputed_collapses(runs)
        tables["summary"] = _beside(ratios.summarise(tables["ratios"]), disputed)
        tables["collapses"] = _beside(tables["collapses"], disputed)
        tables["dispersion"] = suites.dispersion(tables["peaks"], tables["ratios"])
        notes.append(SUMMARY_NOTE)
    if (states or request.limits) and "medians" in tables and len(tables["medians"]):
        tables["acceptance"] = acceptance(structure, [*drift_states(structure, request.limits), *states], tables)
        notes += governing(tables["acceptance"])
    if states:
        notes += unjudged(structure, states, tables["peaks"])
    notes += run_doubts(outcomes, traced, checked="spot_checks" in tables)
    if "fragility" in tables:
        notes += fragility_notes(tables, structure, traced, sampled)
    if "spot_checks" in tables:
        notes += checks_in_words(tables["spot_checks"])

    tables = {name: _shown(table) for name, table in tables.items()}
    settings = {
        "analysis": str(kind),
        **_model_settings(structure),
        "scales": shaking.scales,
        **asked,
        **request.recorded,
    }
    settings = {name: value.item() if isinstance(value, np.generic) else value for name, value in settings.items()}
    return Study(tables, list(dict.fromkeys(notes)), settings, versions())


def drift_curves(structure: Structure, shaking: Shaking, found: Findings) -> pd.DataFrame:
    """Each record's runs, with the columns method, motion, scale, drift and intensity, as `post.fragility` takes them."""
    intensities = {motion.name: float(motion.psa(structure.periods.first)) for motion in shaking.records}
    curves = [
        (*key, drift, key.scale * intensities[key.motion])
        for key, drift in found.drifts(structure)
        if key.motion in intensities
    ]
    return pd.DataFrame(curves, columns=[*RunKey._fields, "drift", "intensity"])


def _beside(table: pd.DataFrame, disputed: pd.DataFrame) -> pd.DataFrame:
    """A table of methods and scales, with the counts of their `disputed` collapses as further columns."""
    counts = disputed.columns.drop(["method", "scale"])
    joined = table.merge(disputed, how="left", on=["method", "scale"])
    return joined.assign(**{name: joined[name].astype(float).fillna(0).astype(int) for name in counts})


def _gathered(all_rows: Sequence[Rows]) -> dict[str, pd.DataFrame]:
    """Each table, from all its rows."""
    parts = defaultdict(list)
    for name, part in all_rows:
        parts[name].append(part)
    return {name: pd.concat(tables, ignore_index=True) for name, tables in parts.items()}


def _shown(table: pd.DataFrame) -> pd.DataFrame:
    """The table, without the responses that serve only as parts of others."""
    if "quantity" not in table or not (table.quantity == HIDDEN).any():
        return table
    return table[table.quantity != HIDDEN].reset_index(drop=True)


def _stacked(*tables: pd.DataFrame) -> pd.DataFrame:
    """The rows of those `tables` that have any, one after another; or else the first."""
    return pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)


def _state_capacities(state: LimitState, curves: pd.DataFrame, found: Findings) -> pd.DataFrame:
    """The rows of `capacities` for a named limit state, by each method that gives all of its demands."""
    ratios = dict(found.measured(state.ratio))
    lacking = {key.method for key, peaks in found.peaks if np.isnan(state.ratio(peaks))}
    own = curves.assign(
        drift=[ratios[RunKey(*key)] for key in zip(curves.method, curves.motion, curves.scale, strict=True)]
    )
    capacities = fragility.capacities(own[~own.method.isin(lacking)], [1.0])
    return capacities[capacities.limit != fragility.COLLAPSE].assign(limit=state.name).astype({"limit": object})


def _fragility_tables(
    curves: pd.DataFrame,
    limits: Sequence[float],
    named: Sequence[pd.DataFrame],
    traced: bool,
    sampled: bool,
    checked: pd.DataFrame,
) -> dict[str, pd.DataFrame]:
    """The capacities, the fragilities after any that are `checked`, and the fractiles of records that are `traced`.

    `named` has the capacities of the named limit states.
    If THA was only `sampled`, its few records get their capacities but no statistics of their own.
    """
    if curves.empty:
        return {}
    capacities = _stacked(*named, fragility.capacities(curves, limits))
    left_out = [THA] if sampled else []
    fits = fragility.fragilities(capacities[~capacities.method.isin(left_out)])
    tables = dict(capacities=capacities, fragility=_stacked(checked, fits) if sampled else _stacked(fits, checked))
    if traced:
        tables["fractiles"] = fragility.fractiles(curves[~curves.method.isin(left_out)])
    return tables


def _motion_rows(structure: Structure, shaking: Shaking) -> Iterator[Rows]:
    """The rows of `motions` and `spectra`."""
    for index, demand in enumerate(shaking.demands):
        row: dict[str, Any] = {name: getattr(demand, name, np.nan) for name in ("npts", "dt", "pga")}
        row["psa"] = float(demand.psa(structure.periods.first))
        if shaking.factors:
            row["factor"] = np.nan if demand is shaking.spectrum else shaking.factors[index]
        if isinstance(demand, Components):
            for axis, record in zip(structure.settings.direction, demand.records, strict=True):
                row[f"component_{axis}"] = record.name
        yield rows("motions", pd.DataFrame([row]), motion=demand.name)
        yield rows("spectra", demand.spectrum(demand.usual_periods[::2]), motion=demand.name)


def _capacity_rows(curves: Sequence[Curve]) -> Iterator[Rows]:
    """The rows of `capacity`: each pattern's longest curve on each diagram."""
    longest: dict[tuple[int | str, str], Curve] = {}
    for curve in curves:
        key = curve.push.label, curve.diagram.name
        longest[key] = max(longest.get(key, curve), curve, key=lambda one: one.last)
    for (pattern, diagram), curve in longest.items():
        push = curve.push
        steps = curve.last + 1
        columns = dict(
            step=np.arange(steps),
            displacement=curve.displacement,
            acceleration=curve.acceleration,
            control_displacement=np.nan if push.control is None else push.control[:steps],
            base_shear=push.base_shear[:steps],
        )
        if push.cycle is not None and push.cycle.any():
            columns["cycle"] = push.cycle
        yield rows("capacity", pd.DataFrame(columns), pattern=pattern, diagram=diagram)


def _peaks(structure: Structure, found: Findings) -> pd.DataFrame:
    """The table `peaks`, with a row for each response of each run that has a value for it."""
    labels = structure.labels
    count = len(found.peaks)
    keys = pd.DataFrame([key for key, _ in found.peaks], columns=RunKey._fields)
    table = keys.loc[keys.index.repeat(len(labels))].reset_index(drop=True)
    table = table.join(labels.iloc[np.tile(np.arange(len(labels)), count)].reset_index(drop=True))
    values = np.reshape([peaks for _, peaks in found.peaks], (count, len(labels)))
    values[structure.responses.of_kind("plastic") & (values < 1e-12)] = 0  # an elastic hinge's is only rounding
    return _shown(table.assign(value=values.ravel()).dropna().astype(PEAKS).reset_index(drop=True))


def _ratios(tables: dict[str, pd.DataFrame], corrected: pd.DataFrame, shaking: Shaking) -> pd.DataFrame:
    """The table `ratios`, of the methods' mean peaks and then of any estimates that spot checks have `corrected`.

    Where such an estimate is a counted median, so is THA's value beside it.
    """
    peaks = tables["peaks"]
    pooled = [SUITE, shaking.spectrum.name] if shaking.spectrum else [SUITE]
    table = ratios.estimation_ratios(peaks, pooled)
    if corrected.empty:
        return table
    tha = peaks[peaks.method == THA].groupby(["scale", *ratios.RESPONSE]).value.agg(tha="mean", motions="count")
    tha = tha.reset_index()
    if "statistic" in corrected:
        counted = corrected.scale[corrected.statistic == "median"]
        own = tables["medians"][tables["medians"].method == THA].rename(columns={"median": "tha"})
        own = own.assign(statistic="median")[[*tha.columns, "statistic"]]
        tha = _stacked(tha.assign(statistic="mean"), own[own.scale.isin(counted)])
    keys = [name for name in (*ratios.GROUP, "statistic", "estimate") if name in corrected]
    paired = (
        corrected[keys].merge(tha).drop(columns="statistic", errors="ignore").dropna(subset=["estimate", "tha"])
    )
    return pd.concat([table, ratios.with_ratio(paired)], ignore_index=True)


def _model_settings(structure: Structure) -> dict[str, Any]:
    """What a study's settings say of its model, and of how that was analysed."""
    model = structure.model
    return dict(
        model=model.name,
        model_digest=model.digest,
        length_unit=model.length_unit,
        metres=model.metres,
        force_unit=model.force_unit,
        up=model.up or "",
        damping=str(structure.dynamics.damping),
        modes=[mode.number for mode in structure.dynamics.chosen],
        **{name: getattr(structure.settings, name) for name in RECORDED_SETTINGS},
    )

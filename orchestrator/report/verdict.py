"""What a study found, in a few sentences."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ground_motions import G
from models.responses import STOREY_DRIFTS, Quantity

from ..post.acceptance import governing
from ..post.briefs import limit_name
from ..post.checks import checks_in_words
from ..post.fragility import FEW_RECORDS
from ..post.medians import counted_ratios, disputed_collapses, medians
from ..post.outcomes import CHECKED, THA, Status
from ..post.ratios import PROMINENT, RESPONSE, is_quantity, significant
from ..post.results import Results, StudyKind, is_sampled, kind_of, record_count
from ..post.wording import capital, counted, familiar_unit, percent, place, quantity_name

BIAS = 0.03  # a mean ratio nearer to 1 than this leans neither way


def verdict(study: Results) -> list[str]:
    """The paragraphs that a report opens with."""
    writers = {
        StudyKind.COMPARE: _of_comparison,
        StudyKind.IDA: _of_ida,
        StudyKind.HISTORY: _of_peaks,
        StudyKind.ESTIMATE: _of_peaks,
        StudyKind.PUSHOVER: _of_pushovers,
        StudyKind.MODES: _of_modes,
        StudyKind.PAPER: _of_paper,
    }
    checks = checks_in_words(study.spot_checks) if "spot_checks" in study.tables else []
    limits = governing(study.acceptance) if "acceptance" in study.tables else []
    return [*writers[kind_of(study)](study), *checks, *limits]


def caveats(study: Results) -> Iterator[str]:
    """What weakens the verdict, beyond the study's own doubts."""
    kind = kind_of(study)
    count = record_count(study)
    if kind is StudyKind.COMPARE and count < FEW_RECORDS:
        yield f"The errors come from {counted(count, 'motion')}, and others can give very different ones."
    if kind in (StudyKind.ESTIMATE, StudyKind.IDA) and not (study.runs.analysis == THA).any():
        yield "No time-history analysis (THA) was run, so the error of these estimates is unknown."
    if kind is StudyKind.IDA and not study.settings.get("p695_records"):
        yield "The collapse margins are not FEMA P695's, which need its 44 far-field records, normalised as it prescribes."
    if "collapses" in study.tables and count > 1 and not is_sampled(kind, study.settings):
        for row in study.collapses[study.collapses.method == THA].itertuples():
            if 0 < 2 * row.finished <= row.motions:
                yield f"At scale {row.scale:g}, THA's means are of only {counted(row.finished, 'survivor')}, and so too low."


def leading_quantities(table: pd.DataFrame) -> list[str]:
    """The quantities of a table that matter most: storey drifts, or else displacements, or else the first."""
    names = list(table.quantity.unique())
    drifts = [name for name in names if Quantity.of(name) in STOREY_DRIFTS]
    displacements = [name for name in names if Quantity.of(name) is Quantity.DISPLACEMENT]
    return drifts or displacements or names[:1]


def _of_comparison(study: Results) -> Iterator[str]:
    scales = study.settings["scales"]
    motions = record_count(study)
    at = f"scale {scales[0]:g}"
    if len(scales) > 1:
        at = f"{len(scales)} scales from {min(scales):g} to {max(scales):g}"
    yield f"Each method is compared with time-history analysis (THA) under {counted(motions, 'motion')}, at {at}."
    finished_scales = set(study.peaks.scale[study.peaks.method == THA])
    unfinished = [f"{scale:g}" for scale in scales if scale not in finished_scales]
    if unfinished:
        yield f"No THA finished at scale {' or '.join(unfinished)}, so nothing is compared there."

    ratios = _without_slight_axes(significant(counted_ratios(study.ratios, study.peaks, study.runs)))
    for method in dict.fromkeys([*study.settings["methods"], *ratios.method]):
        own = ratios[ratios.method == method].assign(error=lambda table: table.ratio - 1)
        refusals = study.runs.message[(study.runs.analysis == method) & (study.runs.status == Status.REFUSED)]
        if own.empty and len(refusals):
            yield f"{capital(study.legend(method).title)} cannot be used here. {refusals.iloc[0]}"
            continue
        errors = _errors(capital(study.legend(method).title), own, motions, len(scales))
        yield " ".join([*errors, *_disputed_collapses(study.runs, method)])
    if "fragility" in study.tables:
        yield from _of_fragilities(study)


def _without_slight_axes(ratios: pd.DataFrame) -> pd.DataFrame:
    """The ratios, without the displacements along an axis that hardly moves, whose error says nothing of a method."""
    moved = ratios[is_quantity(ratios.quantity, Quantity.DISPLACEMENT)].groupby("quantity").tha.max()
    return ratios[~ratios.quantity.isin(moved.index[moved < PROMINENT * moved.max()])]


def _errors(title: str, ratios: pd.DataFrame, motions: int, scales: int) -> Iterator[str]:
    """Sentences on the `ratios` of the method that has this `title`, in a study of so many motions and scales."""
    if ratios.empty:
        yield f"{title} has no result to compare, since it or THA gave none in too many of the runs."
        return
    is_main = ratios.quantity.isin(leading_quantities(ratios))
    main = ratios[is_main]
    words = quantity_name(main.quantity.iloc[0]).split(" in ")[0]  # without its axis
    bias = main.error.mean()
    lean = "leans neither way" if abs(bias) <= BIAS else f"errs {'low' if bias < 0 else 'high'}"
    yield f"{title} is {percent(main.error.abs().mean())} from THA in {words} on average, and {lean}."

    if main.counted.any():
        yield "Where runs collapsed, that compares medians in which the collapses are counted."
    compared = main.groupby("scale").motions.min().sum()
    if compared < motions * scales:
        yield f"That rests on {compared} of the {motions * scales} runs, since the others gave nothing to compare."
    lowest = main.loc[main.error.idxmin()]
    if lowest.error < -0.005:
        where = _where(lowest, with_axis=main.quantity.nunique() > 1, with_scale=scales > 1)
        yield f"Its most unsafe estimate is {percent(-lowest.error)} low{f', {where}' if where else ''}."
    others = ratios[~is_main].error.abs().groupby(ratios[~is_main].quantity).mean()
    if len(others):
        yield f"Of the other quantities, {quantity_name(others.idxmax())} is furthest off, by {percent(others.max())} on average."


def _where(row: pd.Series, with_axis: bool, with_scale: bool) -> str:
    """Such as "at storey 2 in x at scale 1.5"."""
    parts = [f"at {place(row.quantity, row.location)}"] if row.location else []
    if with_axis:
        parts.append(f"in {row.quantity[-1]}")
    if with_scale:
        parts.append(f"at scale {row.scale:g}")
    return " ".join(parts)


def _disputed_collapses(runs: pd.DataFrame, method: str) -> Iterator[str]:
    """Sentences on the runs in which only one of a method and THA collapses."""
    disputed = disputed_collapses(runs)
    false, missed = disputed[disputed.method == method][["false_collapses", "missed_collapses"]].sum()
    if missed:
        yield f"It misses the collapse that THA finds in {counted(missed, 'run')}, which is unsafe."
    if false:
        yield f"It predicts collapse in {counted(false, 'run')} that THA survives."


def _of_ida(study: Results) -> Iterator[str]:
    motions = counted(record_count(study), "motion")
    yield f"The model was shaken ever harder under each of {motions}, to find where it collapses."
    yield from _of_fragilities(study)
    for row in study.margins.dropna(subset="adjusted_margin")[:1].itertuples():
        margin = (
            "FEMA P695's collapse margin"
            if study.settings.get("p695_records")
            else "the collapse margin under these records"
        )
        yield f"By {study.legend(row.method).title}, {margin} is {row.margin:.2f}, and {row.adjusted_margin:.2f} once adjusted."


def _of_fragilities(study: Results) -> Iterator[str]:
    """For each limit, the first method's median, which is THA's if there is any; and the others' beside that."""
    for limit, fits in study.fragility.groupby("limit", sort=False):
        fitted = list(fits.dropna(subset="median").itertuples())
        if not fitted:
            yield f"There is no fragility for {limit_name(limit)}, since the motions' capacities do not fix one."
            continue
        first, *others = fitted
        text = f"By {study.legend(first.method).title}, the median intensity at {limit_name(limit)} is {first.median / G:.2f} g"
        if np.isfinite(first.low * first.high):
            text += f" (90% bounds {first.low / G:.2f} to {first.high / G:.2f} g)"
        yield " ".join([f"{text}.", *(_median_beside(study, other, first) for other in others)])


def _median_beside(study: Results, fit: Any, reference: Any) -> str:
    """A sentence on one row of the table `fragility`, beside another."""
    error = fit.median / reference.median - 1
    way = "higher" if error > 0 else "lower"
    if (reference.method == THA or reference.method.endswith(CHECKED)) and error > BIAS:
        way += ", which is unsafe"
    return f"{capital(study.legend(fit.method).title)} puts it {percent(abs(error))} {way}."


def _of_checked_peaks(study: Results) -> Iterator[str]:
    """A sentence on the largest of each estimate that THA has brought within a stated error."""
    checked = study.estimates[study.estimates.method.isin(study.spot_checks.method)].dropna(subset="estimate")
    if checked.empty:
        yield "At every scale, half of the records or more collapsed or failed, so there is no median."
    for method, rows in checked[checked.quantity.isin(leading_quantities(checked))].groupby("method", sort=False):
        top = rows.loc[rows.estimate.idxmax()]
        factor, unit = familiar_unit(top.unit, study.settings)
        size, low, high = (f"{factor * top[name]:.3g}" for name in ("estimate", "low", "high"))
        unit = unit if unit == "%" else f" {unit}"
        bounds = f" (90% bounds {low} to {high}{unit})" if top.low < top.high else ""
        statistic = "counted median" if top.statistic == "median" else "mean"
        yield (
            f"By {study.legend(method).title}, the largest {quantity_name(top.quantity)} is {size}{unit}{bounds}, as the "
            f"{statistic} of {counted(top.motions, 'motion')}, at {place(top.quantity, top.location)} at scale {top.scale:g}."
        )


def _of_peaks(study: Results) -> Iterator[str]:
    if "spot_checks" in study.tables:
        yield from _of_checked_peaks(study)
        return
    if study.peaks.empty:
        yield "Every run collapsed or failed, so there are no peaks."
    main = study.peaks[study.peaks.quantity.isin(leading_quantities(study.peaks))]
    for method, rows in main.groupby("method", sort=False):
        yield _largest_peak(study, method, rows)
    for method in study.settings.get("methods", ()) if len(study.peaks) else ():
        if method not in set(study.peaks.method):
            first = study.runs[study.runs.analysis == method].iloc[0]
            yield f"By {study.legend(method).title} there are no peaks. Its first run is {first.status}: {first.message}"
    if "fragility" in study.tables:
        yield from _of_fragilities(study)


def _largest_peak(study: Results, method: str, peaks: pd.DataFrame) -> str:
    """A sentence on the largest of a method's mean `peaks`; or of their counted medians, if any of its runs collapsed."""
    title = study.legend(method).title
    table = medians(peaks, study.runs[study.runs.analysis == method])
    collapses = table.groupby("scale").collapses.max().sum()
    if collapses:
        table = table.assign(value=table["median"]).dropna(subset="value")
    else:
        table = table.merge(peaks.groupby(["scale", *RESPONSE], as_index=False).value.mean())
    if table.empty:
        return f"By {title}, half of the runs or more collapsed at every scale, so there is no median."
    top = table.loc[table.value.idxmax()]
    factor, unit = familiar_unit(top.unit, study.settings)
    size = f"{factor * top.value:.3g}{unit if unit == '%' else f' {unit}'}"
    if top.motions > 1:
        size += f", as the {'counted median' if collapses else 'mean'} of {top.motions} motions"
    where = f"at {place(top.quantity, top.location)} at scale {top.scale:g}"
    fell = f" Of its runs, {collapses} collapsed." if collapses else ""
    return f"By {title}, the largest {quantity_name(top.quantity)} is {size}, {where}.{fell}"


def _of_pushovers(study: Results) -> Iterator[str]:
    if "capacity" in study.tables:
        factor, unit = familiar_unit(study.settings["force_unit"], study.settings)
        first = study.capacity[study.capacity.pattern == study.capacity.pattern.iloc[0]]
        shear = factor * first.base_shear.abs().max()
        yield f"The first pushover reached a base shear of {shear:{',.0f' if shear >= 1000 else '.4g'}} {unit}."


def _of_modes(study: Results) -> Iterator[str]:
    main = study.modes.loc[study.modes.mass_ratio.idxmax()]
    yield f"Mode {main['mode']} holds most of the mass that is shaken, {main.mass_ratio:.0%}, and has a period of {main.period:.3g} s."


def _of_paper(study: Results) -> Iterator[str]:
    counts = study.check.status.value_counts()
    match, calibrated, differs = (counts.get(status, 0) for status in ("match", "calibrated", "differs"))
    yield f"Of the {len(study.check)} items that are checked against the paper, {match} match and {differs} differ."
    yield f"The other {calibrated} agree, but are calibrated: they were used to choose the model, so they prove nothing."

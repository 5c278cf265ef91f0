"""Methods against THA: along the structure, against the scale, over a suite, and in time."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ground_motions import InputError

from ..post.medians import counted_ratios, disputed_collapses, medians, paired_medians
from ..post.outcomes import THA, Status
from ..post.ratios import significant
from ..post.results import Results, StudyKind, is_sampled, kind_of, record_count
from ..post.wording import capital, motion_name, place, place_name, quantity_name
from .rows import one, only, usual_quantity
from .style import axis_unit, draw_legend, from_zero, ink, method_style, plain_text, thin

Style = dict[str, Any]  # matplotlib's keywords for a line


def profile(
    study: Results, ax: Axes, quantity: str, scale: float | None = None, method: str | None = None
) -> None:
    """Mean peaks at each location, with the 90% band of spot-checked estimates; or counted medians, if any run collapsed."""
    peaks = only(study.peaks, quantity=quantity)
    peaks = one(peaks, scale=_usual_scale(peaks) if scale is None else scale)
    drawn_scale = peaks.scale.iloc[0]
    factor, label = axis_unit(study, quantity_name(quantity), peaks.unit.iloc[0])
    shown = [] if kind_of(study) is StudyKind.ESTIMATE else [THA]  # there, THA ran only for spot checks
    shown += study.settings.get("methods", []) if method is None else [method]
    runs = study.runs[(study.runs.scale == drawn_scale) & study.runs.analysis.isin(shown)]
    checked = pd.DataFrame(columns=["method", "statistic", "estimate"])
    if "spot_checks" in study.tables and kind_of(study) is not StudyKind.IDA:
        checked = study.estimates[study.estimates.method.isin(study.spot_checks.method)]
        checked = checked[(checked.quantity == quantity) & (checked.scale == drawn_scale)]
    is_counted = checked.statistic == "median"
    if (
        is_sampled(kind_of(study), study.settings)
        and len(checked)
        and (is_counted.any() or not runs.status.eq(Status.OK).all())
    ):
        # The cheap method's line would be of other records, or another statistic.
        _draw_checked(study, ax, checked, factor)
        statistic = "Counted median" if is_counted.any() else "Mean"
        _label_axes(
            ax, quantity, peaks, label, f"{statistic} of {checked.motions.max()} motions at scale {drawn_scale:g}"
        )
        return
    if (runs.status == Status.COLLAPSED).any():
        _draw_medians(study, ax, peaks, runs, factor)
        _draw_checked(study, ax, checked[is_counted], factor)
        _label_axes(ax, quantity, peaks, label, f"Counted median at scale {drawn_scale:g}")
        return
    tha = (
        peaks[peaks.method == THA].groupby("location", as_index=False).value.agg(estimate="mean", motions="count")
    )
    lines = [] if kind_of(study) is StudyKind.ESTIMATE or tha.empty else [(THA, tha)]
    if "estimates" in study.tables:
        rows = study.estimates[(study.estimates.quantity == quantity) & (study.estimates.scale == drawn_scale)]
        if "ratios" in study.tables and len(tha):  # over the motions that THA finished, like the line beside it
            rows = rows.drop(columns=["estimate", "motions"]).merge(study.ratios)
        lines += list(only(rows, method=method).groupby("method", sort=False))

    total = record_count(study)
    unfinished = set(study.failures[study.failures.scale == drawn_scale].analysis)  # the methods that lost a run
    for name, rows in lines:
        style = method_style(study, name)
        title = style["label"]
        if name in unfinished or (THA in unfinished and len(tha)):
            style["label"] += f", {rows.motions.min()} of {total}"
        _draw_values(ax, quantity, rows, factor * rows.estimate, style)
        if "tha" in rows and rows.motions.min() < tha.motions.min():  # THA's own line is of other motions
            _draw_values(ax, quantity, rows, factor * rows.tha, _tha_as_for(title, style))
        if "low" in rows and rows.low.notna().any():
            _draw_band(ax, quantity, rows, factor * rows.low, factor * rows.high, style)

    if unfinished:
        means = "Mean of the motions that finished, at scale"
    else:
        means = f"Mean of {total} motions at scale" if total > 1 else "Scale"
    _label_axes(ax, quantity, peaks, label, f"{means} {drawn_scale:g}")


def errors(study: Results, ax: Axes, quantity: str | None = None, method: str | None = None) -> None:
    """The mean error over the locations, and its range, against the scale. Where runs collapsed, it is of counted medians."""
    ratios = counted_ratios(study.ratios, study.peaks, study.runs)
    if ratios.empty:
        raise InputError("There are no errors to plot, since half of the runs or more collapsed at every scale.")
    rows = only(usual_quantity(significant(ratios), quantity), method=method)
    disputed = disputed_collapses(study.runs).groupby("method")[["false_collapses", "missed_collapses"]].sum()
    total = record_count(study)
    for name, group in rows.assign(error=100 * (rows.ratio - 1)).groupby("method", sort=False):
        error = group.groupby("scale").error.agg(["min", "mean", "max"])
        bars = np.abs([error["mean"] - error["min"], error["max"] - error["mean"]])
        style = method_style(study, name)
        motions = group.groupby("scale").motions.min()
        if motions.min() < total:
            style["label"] += f": {', '.join(map(str, motions))}"
        if name in disputed.index and disputed.loc[name].any():
            style["label"] += " ({} false, {} missed collapses)".format(*disputed.loc[name])
        ax.errorbar(error.index, error["mean"], bars, elinewidth=thin(), capsize=2, **style)
    ax.axhline(0, color=ink(), linewidth=thin())
    ax.set(xlabel="Scale", ylabel=plain_text(f"Error in {quantity_name(rows.quantity.iloc[0])} (%)"))
    ax.set_title(
        "Counted medians: mean and range" if ratios.counted.any() else "Mean and range over the locations"
    )
    draw_legend(ax, title=f"Survivors of {total} motions" if rows.motions.min() < total else None)


def dispersion(
    study: Results, ax: Axes, quantity: str | None = None, scale: float | None = None, method: str | None = None
) -> None:
    """The median of the record-by-record ratios, in a band of one logarithmic deviation."""
    rows = usual_quantity(study.dispersion, quantity)
    drawn = rows.quantity.iloc[0]
    if scale is None:
        scale = _largest_with_most(rows.groupby("scale")["count"].max())
    rows = only(rows, scale=scale, method=method)
    for name, group in rows.groupby("method", sort=False):
        style = method_style(study, name)
        if group["count"].min() < rows["count"].max():
            style["label"] += f", {group['count'].min()} of them"
        _draw_values(ax, drawn, group, group["median"], style)
        spread = np.exp(group.dispersion)
        _draw_band(ax, drawn, group, group["median"] / spread, group["median"] * spread, style)
    (ax.axvline if _is_by_level(drawn) else ax.axhline)(1, color=ink(), linewidth=thin())
    title = f"Median and dispersion of {rows['count'].max()} motions at scale {rows.scale.iloc[0]:g}"
    _label_axes(ax, drawn, rows, plain_text(f"{capital(quantity_name(drawn))}: estimate / THA"), title)


def history(
    study: Results,
    ax: Axes,
    quantity: str | None = None,
    location: int | None = None,
    motion: str | None = None,
    scale: float | None = None,
    method: str | None = None,
) -> None:
    """One response in time by each method; by default the largest of the first quantity."""
    rows = one(study.histories, quantity=quantity, motion=motion, scale=scale)
    rows = only(rows, location=rows.location[rows.value.abs().idxmax()] if location is None else location)
    first = rows.iloc[0]
    factor, label = axis_unit(study, quantity_name(first.quantity), first.unit)
    for name, line in only(rows, method=method).groupby("method", sort=False):
        ax.plot(line.time, factor * line.value, **method_style(study, name, marker="", linewidth=thin(0.7)))
    title = f"{motion_name(first.motion)} × {first.scale:g}"
    if first.location:
        title = f"{capital(place(first.quantity, first.location))}, {title}"
    ax.set(xlabel="Time (s)", ylabel=label, title=plain_text(title))
    draw_legend(ax)


def _draw_medians(study: Results, ax: Axes, peaks: pd.DataFrame, runs: pd.DataFrame, factor: float) -> None:
    """A line for each analysis among the `runs`, from its `peaks` of one quantity at one scale.

    A method under which half of the runs or more collapsed has no median, and stands only in the legend.
    """
    quantity = peaks.quantity.iloc[0]
    alone = medians(peaks, runs)
    for name, own in runs.groupby("analysis", sort=False):
        collapses = (own.status == Status.COLLAPSED).sum()
        failures = (own.status != Status.OK).sum() - collapses
        style = method_style(study, name)
        title = style["label"]
        if collapses:
            style["label"] += f", {collapses} of {len(own)} collapsed"
        if failures:
            style["label"] += f", {failures} gave no result"
        paired = paired_medians(peaks, runs, name)  # it is empty for THA itself, and for a method on a spectrum
        table = (alone if paired.empty else paired).dropna(subset="median")
        rows = table[table.method == name]
        if len(rows):
            _draw_values(ax, quantity, rows, factor * rows["median"], style)
        elif collapses and peaks.location.any():
            ax.plot([], [], linestyle="", label=style["label"])
        elif collapses:  # one value for the whole structure, whose bars have no legend
            ax.barh(style["label"], 0)
        tha = table[table.method == THA]
        if failures and len(paired) and len(tha):  # THA's own line is of other motions
            _draw_values(ax, quantity, tha, factor * tha["median"], _tha_as_for(title, style))


def _tha_as_for(title: str, style: Style) -> Style:
    """The style of THA's line over only those motions for which the method of this `title` and `style` has a result."""
    return style | {"label": f"THA, as for {title}", "linestyle": ":", "fillstyle": "none"}


def _draw_checked(study: Results, ax: Axes, rows: pd.DataFrame, factor: float) -> None:
    """A line in its 90% band, for each of the estimates in `rows` that THA has brought within a stated error."""
    for name, own in rows.dropna(subset="estimate").groupby("method", sort=False):
        style = method_style(study, name)
        _draw_values(ax, own.quantity.iloc[0], own, factor * own.estimate, style)
        _draw_band(ax, own.quantity.iloc[0], own, factor * own.low, factor * own.high, style)


def _usual_scale(peaks: pd.DataFrame) -> float:
    """The largest scale that most motions survive, by THA if there is any."""
    rows = peaks[peaks.method == THA] if (peaks.method == THA).any() else peaks
    return _largest_with_most(rows.groupby("scale").motion.nunique())


def _largest_with_most(survivors: pd.Series) -> float:
    """The largest scale, in the index, that has over half as many `survivors` as any."""
    return survivors.index[2 * survivors > survivors.max()].max()


def _is_by_level(quantity: str) -> bool:
    """Whether a quantity's locations are floors or storeys, which go up the page."""
    return place_name(quantity) in ("floor", "storey")


def _draw_values(ax: Axes, quantity: str, rows: pd.DataFrame, values: pd.Series, style: Style) -> None:
    """Draw `values` at the locations of `rows`. Tags go across the page in order, since their sizes mean nothing."""
    if _is_by_level(quantity):
        ax.plot(values, rows.location, **style)
    elif rows.location.any():
        dots: Style = {"linestyle": "", "markersize": 4 if len(rows) < 30 else 1.8}
        ax.plot(rows.location.astype(str), values, **style | dots)
    else:  # one value for the whole structure
        hatch = "" if style["linestyle"] == "-" else "//"
        ax.barh(style["label"], values, color=style["color"], hatch=hatch, alpha=0.85)


def _draw_band(ax: Axes, quantity: str, rows: pd.DataFrame, low: pd.Series, high: pd.Series, style: Style) -> None:
    if _is_by_level(quantity):
        ax.fill_betweenx(rows.location, low, high, color=style["color"], alpha=0.15, linewidth=0)
    elif rows.location.any():
        ax.vlines(rows.location.astype(str), low, high, color=style["color"], alpha=0.6)
    else:
        ax.hlines([style["label"]], low, high, color=ink(), alpha=0.6)


def _label_axes(ax: Axes, quantity: str, rows: pd.DataFrame, label: str, title: str) -> None:
    """Finish a plot of `_draw_values`, whose values' axis has this `label`."""
    places = capital(place_name(quantity))
    if _is_by_level(quantity):
        ax.set(xlabel=label, ylabel=places)
        ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        from_zero(ax, "x")
    elif rows.location.any():
        ax.set(xlabel=places, ylabel=label)
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
        from_zero(ax, "y")
    else:
        ax.set_xlabel(label)
        ax.yaxis.set_inverted(True)
        ax.locator_params(axis="x", nbins=5)
    ax.set_title(title)
    draw_legend(ax)

"""Records that are scaled up: their curves of incremental dynamic analysis, and fragilities."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ground_motions import G, InputError
from models.responses import Quantity

from ..post.briefs import limit_name
from ..post.fragility import COLLAPSE
from ..post.outcomes import CHECKED, THA, Status
from ..post.ratios import is_quantity
from ..post.results import Results, is_sampled, kind_of
from ..post.wording import quantity_name
from .rows import only, usual_quantity
from .style import axis_unit, draw_legend, from_zero, method_style, plain_text, thin

INTENSITY = "Intensity $S_a(T_1)$ (g)"


def ida(study: Results, ax: Axes, quantity: str | None = None, method: str | None = None) -> None:
    """Each record's curve, faint, and each method's median. A cross ends a curve before a collapse.

    Records that were traced to collapse have their 16% and 84% fractiles too, and only one method's single curves.
    """
    traced = "fractiles" in study.tables
    rows = _largest_drifts(study.ida) if traced and quantity is None else usual_quantity(study.ida, quantity)
    with_fractiles = traced and quantity is None and rows.quantity.iloc[0] == Quantity.STOREY_DRIFT_RATIO
    factor, label = axis_unit(study, f"largest {quantity_name(rows.quantity.iloc[0])}", rows.unit.iloc[0])
    rows = rows[rows.status.isin([Status.OK, Status.COLLAPSED])].assign(value=lambda table: factor * table.value)
    if method != THA and is_sampled(kind_of(study), study.settings):
        rows = rows[rows.method != THA]
    if method is not None:
        rows = rows[rows.method.isin([*np.atleast_1d(method), THA])]

    for name, group in rows.groupby("method", sort=False):
        if not with_fractiles or name == (method or study.settings["methods"][0]):
            _draw_records(ax, group.sort_values("scale"), method_style(study, name)["color"])
        if with_fractiles:
            _draw_fractiles(study, ax, name, factor)
        elif traced:  # only for the legend
            ax.plot([], [], **method_style(study, name, marker=""))
        else:  # a collapse counts as infinite, so the median stops once half the records have collapsed
            median = group.fillna({"value": np.inf}).groupby("scale")[["value", "intensity"]].median()
            ax.plot([0, *median.value], [0, *median.intensity / G], **method_style(study, name))

    if with_fractiles:
        title = "Median, and 16% and 84% fractiles"
    else:
        title = "Each motion" if traced else "Each motion, and the median"
    ax.set(xlabel=label, ylabel=INTENSITY, title=plain_text(title))
    from_zero(ax)
    draw_legend(ax)


def fragility(study: Results, ax: Axes, limit: float | str | None = None, method: str | None = None) -> None:
    """Each method's lognormal fit, with the 90% bounds of its median; by default for the highest limit that has one."""
    from scipy.special import ndtr

    fitted = study.fragility.dropna(subset="median")
    if fitted.empty:
        raise InputError("No fragility could be fitted, so there is none to draw. Give more records or scales.")
    limit = limit or max(
        fitted.limit, key=lambda one: np.inf if one == COLLAPSE else 0 if isinstance(one, str) else one
    )
    fits = only(fitted, limit=limit, method=method)
    capacities = only(study.capacities, limit=limit)
    x = np.linspace(0, 1, 200)[1:] * (fits["median"] * np.exp(2 * fits.dispersion)).max()
    for fit in fits.itertuples():
        style = method_style(study, fit.method, marker="")
        if "fractiles" in study.tables and not fit.method.endswith(
            CHECKED
        ):  # stripes bracket a capacity too loosely to draw it
            own = np.sort(capacities.intensity[capacities.method == fit.method].dropna())
            shares = np.arange(len(own) + 1) / fit.motions
            ax.step([0, *own / G], shares, where="post", color=style["color"], linewidth=thin(0.5), alpha=0.5)
        ax.plot(x / G, ndtr(np.log(x / fit.median) / fit.dispersion), **style)
        ax.plot([fit.low / G, fit.high / G], [0.5, 0.5], "|-", color=style["color"], linewidth=thin())
    ax.set(xlabel=INTENSITY, ylabel=plain_text(f"Probability of {limit_name(limit)}"), ylim=(0, 1))
    from_zero(ax, "x")
    draw_legend(ax)


def _draw_records(ax: Axes, rows: pd.DataFrame, shade: str) -> None:
    """Each record's curve, up to its first collapse."""
    for _, line in rows.groupby("motion"):
        standing = line[line.value.notna().cummin()]
        ax.plot([0, *standing.value], [0, *standing.intensity / G], color=shade, alpha=0.2, linewidth=thin(0.5))
        if 0 < len(standing) < len(line):
            ax.plot(standing.value.iloc[-1], standing.intensity.iloc[-1] / G, "x", color=shade, alpha=0.6)


def _draw_fractiles(study: Results, ax: Axes, method: str, factor: float) -> None:
    """One method's median curve, and its other two dashed. `factor` takes a drift ratio to the axis's unit."""
    for share, line in study.fractiles[study.fractiles.method == method].groupby("fractile"):
        style = method_style(study, method, marker="")
        if share != 50:
            style |= dict(label=None, linestyle="--", linewidth=thin())
        ax.plot([0, *factor * line.drift], [0, *line.intensity / G], **style)


def _largest_drifts(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of the table `ida` with each run's largest storey drift ratio, along either axis."""
    drifts = table[is_quantity(table.quantity, Quantity.STOREY_DRIFT_RATIO)]
    drifts = (
        drifts.assign(quantity=str(Quantity.STOREY_DRIFT_RATIO)) if len(drifts) else usual_quantity(table, None)
    )
    return drifts.sort_values("value").drop_duplicates(["method", "motion", "scale"], keep="last")

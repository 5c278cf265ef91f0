"""Pushover curves, capacity against demand, and loops."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..post.results import Results
from ..post.wording import motion_name, pattern_name
from .members import hinge_loop
from .rows import one, only
from .style import axis_unit, colour, draw_legend, from_zero, ink, method_style, plain_text, thin

STIFF = 2.2  # times the height of the most flexible curve, above which a stiffer one is cut off
BEYOND = 1.25  # times its furthest target, up to which a curve is drawn
MOST_FITS = 6  # curves; the bilinear fits of more would hide them


class Axis(NamedTuple):
    """The `column` that an axis shows, and the `factor` that takes it to the axis's unit."""

    column: str
    factor: float

    def of(self, rows: pd.DataFrame) -> pd.Series:
        return self.factor * rows[self.column]

    def forwards(self, curve: pd.DataFrame) -> "Axis":
        """The axis, turned if need be so that `curve` sets off along it. A pattern and its reverse then compare."""
        first_step = curve[self.column].iloc[min(1, len(curve) - 1)]
        return self if first_step >= 0 else self._replace(factor=-self.factor)


def pushover(
    study: Results,
    ax: Axes,
    method: str | None = None,
    pattern: int | str | None = None,
    scale: float | None = None,
) -> None:
    """Base shear against the control node's displacement, with one method's targets. Without such a node it is D."""
    _draw_curves(study, ax, forces=True, method=method, pattern=pattern, scale=scale)


def capacity(
    study: Results,
    ax: Axes,
    method: str | None = None,
    pattern: int | str | None = None,
    scale: float | None = None,
) -> None:
    """One method's curves of D and A with its targets, or a pushover's with their bilinear fits."""
    _draw_curves(study, ax, forces=False, method=method, pattern=pattern, scale=scale)


def loops(
    study: Results,
    ax: Axes,
    pattern: int | str | None = None,
    location: int | None = None,
    method: str | None = None,
    scale: float | None = None,
    motion: str | None = None,
) -> None:
    """A cyclic pushover's loops; or those of one mode that a reduced model was fitted to, with its own over them.

    Of several trial shakes, it draws the one that went a middling way. With a `location`, it draws that hinge's loop.
    """
    if location is not None:
        return hinge_loop(study, ax, location, method, scale, motion)
    if "loops" in study.tables:
        curve = one(study.loops, pattern=pattern, model=None)
        shaken = "trial" in curve and curve.trial.any()
        if shaken:
            reaches = curve.displacement.abs().groupby(curve.trial).max().sort_values()
            curve = curve[curve.trial == reaches.index[len(reaches) // 2]]
        x, y = _label_axes(study, ax, curve, forces=False)
        fitted = y.factor * curve.fitted_acceleration
        ax.plot(
            x.of(curve),
            y.of(curve),
            color=ink(),
            linewidth=thin(0.8),
            label="Full model" if shaken else "Cyclic pushover",
        )
        ax.plot(x.of(curve), fitted, "--", color=colour(1), linewidth=thin(0.7), label="Fitted")
        draw_legend(ax)
    else:
        curve = one(study.capacity[study.capacity.pattern.isin(study.cycles.pattern)], pattern=pattern)
        x, y = _label_axes(study, ax, curve, forces=True)
        ax.plot(x.of(curve), y.of(curve), color=colour(0), linewidth=thin(0.8))
    ax.set_title(plain_text(pattern_name(curve.pattern.iloc[0])))


def demand(
    study: Results,
    ax: Axes,
    method: str | None = None,
    pattern: int | str | None = None,
    scale: float | None = None,
) -> None:
    """Capacity against the elastic and the reduced demand, with the performance point."""
    reduced = one(study.demands, method=method, scale=scale, pattern=pattern)
    first = reduced.iloc[0]
    point = only(study.targets, **first[["method", "motion", "scale", "pattern"]]).iloc[0]
    curve = only(study.capacity, pattern=point.pattern, diagram=point.diagram)
    elastic = only(study.spectra, motion=first.motion)
    to_model = first.scale / study.settings["metres"]  # spectra are in SI, at a scale of 1
    own = method_style(study, first.method)["color"]

    x, y = _label_axes(study, ax, curve, forces=False)
    sd = x.factor * to_model * elastic.sd
    psa = y.factor * to_model * elastic.psa
    ax.plot(sd, psa, ":", color="0.45", label=plain_text("Elastic demand, 5%"))
    label = plain_text(f"Demand at {point.damping:.1%}")
    ax.plot(x.of(reduced), y.of(reduced), "--", color=ink(), linewidth=thin(0.8), label=label)
    ax.plot(x.of(curve), y.of(curve), color=own, label="Capacity")
    ax.plot(x.of(point), y.of(point), "o", color=own, label="Performance point")
    ax.set(xlim=(0, 2 * x.of(point)), ylim=(0, 3 * y.of(point)))
    what = f"{study.legend(first.method).title}: {pattern_name(first.pattern).lower()}"
    ax.set_title(plain_text(f"{what}\n{motion_name(first.motion)} × {first.scale:g}"))
    draw_legend(ax)


def _draw_curves(
    study: Results, ax: Axes, *, forces: bool, method: str | None, pattern: int | str | None, scale: float | None
) -> None:
    """The plot `pushover`, which has `forces`, or else `capacity`."""
    if "cycles" in study.tables:
        return loops(study, ax, pattern)
    curves = only(study.capacity, pattern=pattern)
    has_targets = "targets" in study.tables
    points = _targets(study, method, scale) if has_targets else study.fits
    wanted = points[["pattern", "diagram"]].drop_duplicates().merge(curves)
    groups = dict(iter(wanted.groupby(["pattern", "diagram"], sort=False)))
    names = list(dict.fromkeys(name for name, _ in groups))
    across, up = _label_axes(study, ax, curves, forces)

    lines: list[Line2D] = []
    for (name, diagram), curve in groups.items():
        shade = colour(names.index(name))
        label = plain_text(pattern_name(name))
        if any(line.get_label() == label for line in lines):  # it is named once for all its diagrams
            label = f"_{label}"
        marks = points[(points.pattern == name) & (points.diagram == diagram)]
        shown = curve[curve.displacement.shift(fill_value=0) <= BEYOND * marks.displacement.max()]
        x = across.forwards(shown)
        y = up.forwards(shown)
        lines += ax.plot(x.of(shown), y.of(shown), color=shade, label=label)
        if has_targets:
            ax.plot(x.of(marks), y.of(marks), "o", color=shade)
        if len(groups) <= MOST_FITS and not forces:
            last = marks.loc[marks.displacement.idxmax()]
            d = x.factor * np.array([0, last.yield_displacement, last.displacement])
            a = y.factor * np.array([0, last.yield_acceleration, last.acceleration])
            ax.plot(d, a, "--", color=shade, linewidth=thin())
    from_zero(ax)
    _cut_off_stiff(ax, lines, list(groups.values()), forces)

    if has_targets:
        ax.set_title(plain_text(f"{study.legend(points.method.iloc[0]).title}: pushovers and targets"))
    else:
        ax.set_title("Pushovers" if forces else "Pushovers and bilinear fits")
    draw_legend(ax, most=8)


def _targets(study: Results, method: str | None, scale: float | None) -> pd.DataFrame:
    """One method's targets. A run that collapsed in one mode has targets in the others, which mean nothing."""
    targets = only(one(study.targets, method=method), scale=scale)
    finished = targets.merge(study.peaks[["method", "motion", "scale"]].drop_duplicates())
    return finished if len(finished) else targets


def _cut_off_stiff(ax: Axes, lines: list[Line2D], curves: list[pd.DataFrame], forces: bool) -> None:
    """Keep the most flexible curve readable. A line that then leaves the plot says in its label how high it goes."""
    if not lines:
        return
    slopes = [curve.acceleration[:2].sum() / (curve.displacement[:2].sum() or np.nan) for curve in curves]
    most_flexible = lines[int(np.nan_to_num(slopes, nan=np.inf).argmin())]
    top = STIFF * np.max(most_flexible.get_ydata())
    for line in lines:
        highest = np.max(line.get_ydata())
        if highest > top > 0:
            line.set_label(f"{line.get_label()}, up to {highest:{',.0f' if forces else '.2g'}}")
            ax.set_ylim(0, top)


def _label_axes(study: Results, ax: Axes, curves: pd.DataFrame, forces: bool) -> tuple[Axis, Axis]:
    """Label the axes for base shear and the roof's displacement, if `forces`, or else for D and A. Return them."""
    length = study.settings["length_unit"]
    x_column, x_words = "displacement", "Displacement D"
    y_column, y_words, y_unit = "acceleration", "Acceleration A", f"{length}/s2"
    if forces:
        y_column, y_words, y_unit = "base_shear", "Base shear", study.settings["force_unit"]
        if curves.control_displacement.notna().all():
            x_column, x_words = "control_displacement", "Roof displacement"
    x_factor, x_label = axis_unit(study, x_words, length)
    y_factor, y_label = axis_unit(study, y_words, y_unit)
    ax.set(xlabel=x_label, ylabel=y_label)
    return Axis(x_column, x_factor), Axis(y_column, y_factor)

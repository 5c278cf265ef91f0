"""Capacity curves, spectra and histories."""

from itertools import cycle
from typing import Any

from matplotlib.axes import Axes

from ..post.results import Results
from .style import COLOURS, labelled, legend, look, one, only, text


def capacity(
    study: Results,
    ax: Axes,
    method: str | None = None,
    pattern: int | str | None = None,
    scale: float | None = None,
) -> None:
    """One method's curves of D and A with its targets, or a pushover's with their bilinear fits."""
    if "cycles" in study.tables:
        return loops(study, ax, pattern)
    curves = only(study.capacity, pattern=pattern)
    pushed = "targets" not in study.tables
    points = study.fits if pushed else only(one(study.targets, method=method), scale=scale)
    groups = list(
        curves.merge(points[["pattern", "diagram"]].drop_duplicates()).groupby(["pattern", "diagram"], sort=False)
    )
    for ((name, diagram), curve), colour in zip(groups, cycle(COLOURS), strict=False):
        marks = points[(points.pattern == name) & (points.diagram == diagram)]
        shown = curve[curve.displacement.shift(fill_value=0) <= 1.25 * marks.displacement.max()]
        label = f"Mode {name}" if str(name).isdigit() else text(name)
        ax.plot(shown.displacement, shown.acceleration, color=colour, linewidth=1.3, label=label)
        ax.plot(marks.displacement, marks.acceleration, "o", color=colour, markersize=4)
        last = marks.loc[marks.displacement.idxmax()]
        if len(groups) <= 6:
            fit = [0, last.yield_displacement, last.displacement], [0, last.yield_acceleration, last.acceleration]
            ax.plot(*fit, "--", color=colour, linewidth=0.7)
    _frame(
        study, ax, "Pushovers and bilinear fits" if pushed else f"{points.method.iloc[0]}: capacity and targets"
    )


def loops(study: Results, ax: Axes, pattern: int | str | None = None) -> None:
    """A cyclic pushover's loops; or those that a reduced model was fitted to, with its own over them."""
    if "loops" not in study.tables:
        curve = one(study.capacity[study.capacity.pattern.isin(study.cycles.pattern)], pattern=pattern)
        measure = "control_displacement" if curve.control_displacement.notna().all() else "displacement"
        ax.plot(curve[measure], curve.base_shear, color=COLOURS[0], linewidth=1)
        ax.set(xlabel=labelled(measure, study.settings["length_unit"]))
        ax.set(ylabel=labelled("base_shear", study.settings["force_unit"]))
    else:
        curve, length = one(study.loops, pattern=pattern, model=None), study.settings["length_unit"]
        ax.plot(curve.displacement, curve.acceleration, color="black", linewidth=1.2, label="Cyclic pushover")
        ax.plot(curve.displacement, curve.fitted_acceleration, "--", color=COLOURS[1], linewidth=1, label="Fitted")
        ax.set(xlabel=f"Displacement D ({length})", ylabel=f"Acceleration A ({length}/s²)")
        legend(ax)
    name = str(curve.pattern.iloc[0])
    ax.set_title(f"Mode {name}" if name.isdigit() else f"Pattern {text(name)}", fontsize="medium")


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
    point = only(
        study.targets, method=first.method, motion=first.motion, scale=first.scale, pattern=first.pattern
    ).iloc[0]
    curve = only(study.capacity, pattern=point.pattern, diagram=point.diagram)
    elastic = only(study.spectra, motion=first.motion)
    colour = look(first.method)["color"]
    factor = first.scale / study.settings["metres"]
    ax.plot(factor * elastic.sd, factor * elastic.psa, ":", color="0.45", label="Elastic demand, 5%")
    label = f"Demand at {point.damping:.1%}"
    ax.plot(reduced.displacement, reduced.acceleration, "--", color="0.2", linewidth=1, label=label)
    ax.plot(curve.displacement, curve.acceleration, color=colour, label="Capacity")
    ax.plot(point.displacement, point.acceleration, "o", color=colour, label="Performance point")
    ax.set(xlim=(0, 2 * point.displacement), ylim=(0, 3 * point.acceleration))
    _frame(study, ax, f"{first.method}, pattern {first.pattern}\n{first.motion} × {first.scale:g}")


def spectra(study: Results, ax: Axes) -> None:
    table = study.spectra.merge(study.motions[["motion", "npts"]])
    records = table[table.npts.notna()]
    many = records.motion.nunique() > 6
    for (name, rows), colour in zip(records.groupby("motion", sort=False), cycle(COLOURS), strict=False):
        style: dict[str, Any] = (
            {"color": "0.78", "linewidth": 0.6} if many else {"color": colour, "label": text(name)}
        )
        ax.plot(rows.period, rows.psa, **style)
    if many:
        label = f"Mean of {records.motion.nunique()} records"
        ax.plot(records.groupby("period").psa.mean(), color=COLOURS[0], label=label)
    for name, rows in table[table.npts.isna()].groupby("motion"):
        ax.plot(rows.period, rows.psa, "--", color="black", label=text(name))
    used = study.modes[study.modes.chosen]
    ax.plot(used.period, [0] * len(used), "^", color="black", clip_on=False, label="Modes used")
    ax.set(xscale="log", xlabel="Period (s)", ylabel="Pseudo-acceleration at 5%, unscaled (m/s²)", ylim=(0, None))
    legend(ax)


def history(
    study: Results,
    ax: Axes,
    quantity: str | None = None,
    location: int | None = None,
    motion: str | None = None,
    scale: float | None = None,
    method: str | None = None,
) -> None:
    """One response by each method; by default the largest of the first quantity."""
    rows = one(study.histories, quantity=quantity, motion=motion, scale=scale)
    rows = only(rows, location=rows.location[rows.value.abs().idxmax()] if location is None else location)
    for name, line in only(rows, method=method).groupby("method", sort=False):
        ax.plot(line.time, line.value, linewidth=0.9, **look(name))[0].set_marker("")
    first = rows.iloc[0]
    ax.set(xlabel="Time (s)", ylabel=labelled(first.quantity, first.unit))
    ax.set_title(text(f"Location {first.location}, {first.motion} × {first.scale:g}"), fontsize="medium")
    legend(ax)


def _frame(study: Results, ax: Axes, title: str) -> None:
    length = study.settings["length_unit"]
    ax.set(xlabel=f"Displacement D ({length})", ylabel=f"Acceleration A ({length}/s²)")
    ax.set_xlim(left=0)
    ax.set_ylim(bottom=0)
    ax.set_title(text(title), fontsize="medium")
    crowded = len(ax.lines) > 20
    legend(ax, loc="lower right" if crowded else "best", ncols=1 + crowded)

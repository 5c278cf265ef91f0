"""Drawings of the members: their kinds, the hinges that form in them, and one hinge's loop."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ground_motions import InputError
from ground_motions.spelling import option
from ground_motions.units import Array
from models.members import Kind
from models.responses import Quantity

from ..post.outcomes import THA
from ..post.ratios import is_quantity
from ..post.results import Results
from ..post.wording import capital, model_name, motion_name, place, quantity_name
from .rows import one, only
from .shapes import (
    draw_elements,
    draw_hinges,
    element_lines,
    hinge_area,
    hinge_style,
    node_points,
    projected,
    yielded,
)
from .style import axis_unit, colour, draw_legend, ink, method_style, plain_text, thin

COLOURS = {Kind.COLUMN: 0, Kind.BEAM: 8, Kind.BRACE: 2, Kind.WALL: 6, Kind.HINGE: 1, Kind.PANEL: 4}
COLOURS |= {Kind.BEARING: 3, Kind.DAMPER: 7, Kind.OTHER: 12}
MARKERS = {Kind.HINGE: "o", Kind.BEARING: "s", Kind.PANEL: "D"}  # for elements that are too short to draw as lines
INSET = 0.025  # of the model's size: how far along its member a hinge is drawn
BESIDE = 1.25  # times the model's width, at which a second drawing of it starts
BELOW: dict[str, Any] = dict(
    loc="upper center", bbox_to_anchor=(0.5, -0.16), frameon=False, handletextpad=0.3, columnspacing=0.9
)


def model(study: Results, ax: Axes, tags: bool = False) -> None:
    """The members by their kinds, with the supports and the masses. `tags` adds the numbers of members and nodes."""
    points = node_points(study)
    page = projected(study, points)
    given = study.settings["model"]
    ax.set_title(plain_text(given if model_name(given) == given else capital(model_name(given))))
    if "members" not in study.tables:  # a study that an earlier release saved
        draw_elements(study, ax, points, ink())
        return

    lines = element_lines(study, page)
    members = study.members.set_index("element").loc[list(lines)]
    draw_elements(study, ax, points, [colour(COLOURS[Kind(kind)]) for kind in members.kind])
    size = np.ptp(page, axis=0).max()
    key: list[Artist] = []
    for kind in (kind for kind in Kind if kind in set(members.kind)):
        own = members.index[members.kind == kind]
        short = [element for element in own if np.ptp(lines[element], axis=0).max() < 0.02 * size]
        is_marked = kind in MARKERS and len(short) == len(own)
        style = (
            dict(color=colour(COLOURS[kind]), marker=MARKERS[kind], linestyle="", markersize=2.5)
            if is_marked
            else {}
        )
        if is_marked and kind is Kind.PANEL:  # one mark for each zone
            own = members.member[own].unique()
        if is_marked:
            ax.plot(*np.transpose([_inset(lines, members, element, size) for element in own]), **style)
        key.append(Line2D([], [], label=capital(kind), **style or dict(color=colour(COLOURS[kind]))))

    masses = study.nodes.mass.to_numpy()
    heavy = masses > 0.01 * masses.max()
    area = (60 if heavy.sum() < 60 else 15) * masses[heavy] / masses.max()
    x, y = page[heavy].T
    key.append(ax.scatter(x, y, s=area, color="0.6", alpha=0.5, linewidths=0, zorder=1, label="Mass"))
    key.append(Line2D([], [], color=ink(), marker="^", linestyle="", markersize=3, label="Support"))
    ax.legend(handles=key, ncols=4, **BELOW)
    if tags:
        # A node that lies within one member would only crowd it.
        joined = study.elements.merge(study.members).groupby("node").member.agg(["size", "nunique"])
        inner = joined.index[(joined["size"] > 1) & (joined["nunique"] == 1)]
        nodes = {node: point for node, point in zip(points.index, page, strict=True) if node not in inner}
        _draw_tags(ax, nodes, lines, members)


def hinges(
    study: Results, ax: Axes, method: str | None = None, scale: float | None = None, motion: str | None = None
) -> None:
    """Where members yield, by a method and by THA beside it. A circle's area is in proportion to the plastic rotation.

    Members of concrete fibres get a square, for the strain of their bars over that at which those yield.
    """
    peaks = study.peaks[study.peaks.quantity.isin([Quantity.PLASTIC_ROTATION, Quantity.BAR_STRAIN])]
    if peaks.empty:
        raise InputError(f"The study has no hinges to draw. Give {option('quantity', 'members')}.")
    others = [name for name in peaks.method.unique() if name != THA]
    own = one(peaks, method=method or (others or [THA])[0], scale=scale, motion=motion)
    first = own.iloc[0]
    names = dict.fromkeys([THA, first.method])
    rows = peaks[peaks.method.isin(names) & (peaks.scale == first.scale) & (peaks.motion == first.motion)]
    shown = [name for name in names if name in set(rows.method)]

    points = node_points(study)
    width = np.ptp(projected(study, points)[:, 0]) or np.ptp(points.to_numpy(), axis=0).max() / 2
    largest = yielded(study, rows).groupby("quantity").size_of.max()
    for index, name in enumerate(shown):
        moved = points.assign(x=points.x + index * BESIDE * width / (0.92 if "z" in study.nodes else 1))
        draw_elements(study, ax, moved, "0.55")
        draw_hinges(study, ax, moved, rows[rows.method == name], largest)
    ax.set_axis_off()
    _draw_key(ax, largest)
    titles = " (left) and ".join(study.legend(name).title for name in shown)
    if len(shown) > 1:
        titles += " (right)"
    none = "" if len(largest) else ": none"
    ax.set_title(plain_text(f"Hinges by {titles}{none}\n{motion_name(first.motion)} × {first.scale:g}"))


def hinge_loop(
    study: Results, ax: Axes, location: int, method: str | None, scale: float | None, motion: str | None
) -> None:
    """The moment at one hinge against its plastic rotation; or against its chord rotation, if it has none."""
    turning = study.histories[
        is_quantity(study.histories.quantity, Quantity.PLASTIC_ROTATION, Quantity.CHORD_ROTATION)
    ]
    if location not in set(turning.location):
        raise InputError(
            f"There is no rotation at {location}. A hinge's location is 10 × its element + its end, and a spring's end is 1. "
            f"The study must have {option('quantity', 'members')}, or a rotation."
        )
    rows = one(only(study.histories, location=location, method=method), motion=motion, scale=scale)
    suffixes = ["", "_z", "_y", "_x"]
    pairs = [
        (f"{turn}{axis}", f"moment{axis}") for turn in ("plastic_rotation", "chord_rotation") for axis in suffixes
    ]
    found = [pair for pair in pairs if set(pair) <= set(rows.quantity)]
    if not found:
        raise InputError(
            f"Location {location} has no moment and rotation to draw. Give {option('quantity', 'members')}."
        )
    alike = [pair for pair in found if Quantity.of(pair[0]) is Quantity.of(found[0][0])]
    turn, moment = max(alike, key=lambda pair: rows.value[rows.quantity == pair[0]].abs().max())
    factor, label = axis_unit(study, quantity_name(moment), rows.unit[rows.quantity == moment].iloc[0])
    for name, own in rows.groupby("method", sort=False):
        x, y = (own.value[own.quantity == quantity].to_numpy() for quantity in (turn, moment))
        if len(x) == len(y):
            ax.plot(x, factor * y, **method_style(study, name, marker="", linewidth=thin(0.7)))
    first = rows.iloc[0]
    title = f"{capital(place(turn, location))}, {motion_name(first.motion)} × {first.scale:g}"
    ax.set(xlabel=f"{capital(quantity_name(turn))} (rad)", ylabel=label, title=plain_text(title))
    ax.locator_params(axis="x", nbins=5)
    draw_legend(ax)


def _inset(lines: dict[int, Array], members: pd.DataFrame, element: int, size: float) -> Array:
    """Where to mark a short element: a little way along the member that it ends, so that a joint's can be told apart."""
    here = lines[element].mean(axis=0)
    towards = lines[members.member[element]].mean(axis=0) - here
    distance = np.linalg.norm(towards)
    return here + towards * (min(INSET * size / distance, 0.3) if distance else 0)


def _draw_tags(ax: Axes, nodes: dict[int, Array], lines: dict[int, Array], members: pd.DataFrame) -> None:
    """Each member's number at its middle, and the lowest tag of the nodes at each point."""
    for number, own in members.groupby("member"):
        drawn = np.vstack([lines[element] for element in own.index])
        middle = (drawn.min(axis=0) + drawn.max(axis=0)) / 2
        box = dict(facecolor=ax.get_facecolor(), linewidth=0, pad=0.4)
        ax.text(
            middle[0],
            middle[1],
            str(number),
            fontsize="xx-small",
            color=colour(0),
            ha="center",
            va="center",
            bbox=box,
        )
    lowest = {tuple(point.round(6)): tag for tag, point in sorted(nodes.items(), reverse=True)}
    for (x, y), tag in lowest.items():
        ax.annotate(str(tag), (x, y), (2, 2), textcoords="offset points", fontsize="xx-small", color="0.35")


def _draw_key(ax: Axes, largest: pd.Series) -> None:
    """The sizes of the largest mark of each kind, and of one a quarter as large."""
    key = []
    for quantity, size in largest.items():
        for share in (1, 0.25):
            is_rotation = quantity == Quantity.PLASTIC_ROTATION
            label = f"{share * size:.2g} rad" if is_rotation else f"Bars at {max(share * size, 1):.2g} × yield"
            area = hinge_area(share if is_rotation else max(share, 1 / size))
            key.append(
                Line2D(
                    [],
                    [],
                    linestyle="",
                    markersize=np.sqrt(area),
                    markeredgewidth=0,
                    label=label,
                    **hinge_style(quantity),
                )
            )
    if key:
        ax.legend(handles=key, ncols=2, **BELOW | dict(bbox_to_anchor=(0.5, 0.0)))

"""Drawings of the structure: in a mode, and deformed, with its hinges."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ground_motions.units import Array
from models.responses import Quantity

from ..post.ratios import is_quantity
from ..post.results import Results
from ..post.wording import motion_name, pattern_name
from .rows import one, only
from .style import colour, ink, plain_text, thin

YIELDED = 1e-6  # rad
# The marker and the number of the colour with which each quantity shows yielding.
HINGE_MARKERS = {str(Quantity.PLASTIC_ROTATION): ("o", 1), str(Quantity.BAR_STRAIN): ("s", 0)}
MAGNIFIED = 0.08  # the largest displacement as it is drawn, over the model's size
HINGE_INSET = 0.12  # of its member's length, so that the hinges at one joint can be told apart


def mode(study: Results, ax: Axes, mode: int | None = None) -> None:
    """One mode's shape, by default the first chosen."""
    mode = mode or study.settings["modes"][0]
    shape = only(study.mode_shapes, mode=mode).pivot(index="node", columns="dof", values="shape")
    _draw_displaced(study, ax, shape)
    ax.set_title(f"Mode {mode}, T = {only(study.modes, mode=mode).period.iloc[0]:.3g} s")


def deformed(
    study: Results,
    ax: Axes,
    method: str | None = None,
    scale: float | None = None,
    pattern: int | str | None = None,
) -> None:
    """The deformed shape and its hinges, at a target or at the end of a pushover."""
    rows = one(study.snapshots, method=method, scale=scale, pattern=pattern)
    nodal = rows[is_quantity(rows.quantity, Quantity.DISPLACEMENT)]
    displacements = nodal.pivot(index="location", columns="quantity", values="value").rename(
        columns=Quantity.axis_of
    )
    points, magnification = _draw_displaced(study, ax, displacements)
    draw_hinges(study, ax, points, rows)
    first = rows.iloc[0]
    what = f"{study.legend(first.method).title}: {pattern_name(first.pattern).lower()}"
    under = f"{motion_name(first.motion)} × {first.scale:g}, " if "motion" in rows else ""
    ax.set_title(plain_text(f"{what}\n{under}magnified {float(f'{magnification:.2g}'):g} times"))


def node_points(study: Results) -> pd.DataFrame:
    """The nodes' coordinates. Nodes that all lie on one point are stacked, in the order of their tags."""
    points = study.nodes.set_index("node").reindex(columns=["x", "y", "z"]).fillna(0.0)
    if "y" not in study.nodes:
        points = points.assign(x=0.0, y=points.x)
    return points if np.ptp(points, axis=0).any() else points.assign(y=np.arange(len(points), dtype=float))


def projected(study: Results, points: pd.DataFrame) -> Array:
    """The `points` on the page, of shape (points, 2). A solid model is seen from 21° above and 23° to the side."""
    x, y, z = points[["x", "y", "z"]].to_numpy().T
    if "z" not in study.nodes:
        return np.column_stack([x, y])
    depth, up = (-z, y) if study.settings["up"] == "y" else (y, z)
    return np.column_stack([0.92 * x + 0.39 * depth, 0.93 * up + 0.36 * (0.92 * depth - 0.39 * x)])


def _draw_displaced(study: Results, ax: Axes, moves: pd.DataFrame) -> tuple[pd.DataFrame, float]:
    """Draw the model at rest and after `moves`, which have a row a node. Return the points, and the magnification."""
    points = node_points(study)
    moves = moves.reindex(index=points.index, columns=points.columns).fillna(0.0)
    factor = float(MAGNIFIED * np.ptp(points, axis=0).max() / (np.abs(moves.to_numpy()).max() or 1))
    draw_elements(study, ax, points, "0.82")
    draw_elements(study, ax, points + factor * moves, colour(0))
    return points + factor * moves, factor


def element_lines(study: Results, page: Array) -> dict[int, Array]:
    """Each element's outline, with the nodes at these places on the `page`."""
    row = pd.Index(study.nodes.node).get_indexer(study.elements.node)
    ends = np.split(row, np.flatnonzero(np.diff(study.elements.element)) + 1)
    outlines = [page[np.append(end, end[0]) if len(end) > 2 else end] for end in ends]
    return dict(zip(study.elements.element.unique().tolist(), outlines, strict=True))


def draw_elements(study: Results, ax: Axes, points: pd.DataFrame, shade: Any) -> None:
    """Draw the elements and supports, with the nodes at `points`. `shade` is one colour, or one for each element."""
    page = projected(study, points)
    lines = list(element_lines(study, page).values())
    ax.add_collection(LineCollection(lines, colors=shade, linewidths=thin(0.6 if len(lines) < 150 else 0.3)))
    supports = page[study.nodes.support.to_numpy()]
    ax.plot(*supports.T, "^", color=ink(), markersize=3 if len(supports) < 30 else 2)
    if len(points) < 30 and not isinstance(shade, list):
        ax.plot(*page.T, ".", color=shade)
    ax.autoscale_view()
    ax.set_aspect("equal", adjustable="datalim")
    ax.grid(False)
    if "z" in study.nodes or "y" not in study.nodes:
        ax.set_axis_off()
    else:
        ax.set(xlabel=f"x ({study.settings['length_unit']})", ylabel=f"y ({study.settings['length_unit']})")


def yielded(study: Results, rows: pd.DataFrame) -> pd.DataFrame:
    """Those of the `rows` that show yielding, with their places and their `size_of`.

    That is a plastic rotation, or else a strain of bars over that at which they yield.
    """
    places = study.hinges.reindex(columns=["location", "node", "towards", "yield_strain"])
    found = places.merge(rows[rows.quantity.isin(list(HINGE_MARKERS))])
    is_strain = found.quantity == Quantity.BAR_STRAIN
    found = found[is_strain == found.yield_strain.notna()]
    size = found.value.abs() / found.yield_strain.fillna(1)
    return found.assign(size_of=size)[size > np.where(found.yield_strain.notna(), 1, YIELDED)]


def hinge_area(share: Any) -> Any:
    """The area, in square points, of the mark of a hinge that is this `share` of the largest."""
    return 3 + 30 * share


def hinge_style(quantity: str) -> dict[str, Any]:
    marker, number = HINGE_MARKERS[quantity]
    return dict(marker=marker, color=colour(number))


def draw_hinges(
    study: Results, ax: Axes, points: pd.DataFrame, rows: pd.DataFrame, largest: pd.Series | None = None
) -> None:
    """Draw a mark for each place that yields among `rows`. Its area is by the `largest` of its quantity."""
    for quantity, own in yielded(study, rows).groupby("quantity"):
        near, far = (projected(study, points.loc[own[end]]) for end in ("node", "towards"))
        x, y = ((1 - HINGE_INSET) * near + HINGE_INSET * far).T
        most = own.size_of.max() if largest is None else largest[quantity]
        ax.scatter(x, y, s=hinge_area(own.size_of / most), zorder=3, linewidths=0, **hinge_style(quantity))

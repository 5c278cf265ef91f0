"""Drawings of the structure: at rest, in a mode, and deformed, with its hinges."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ground_motions.units import Array
from models.responses import Quantity

from ..post.ratios import is_quantity
from ..post.results import Results
from ..post.wording import capital, model_name, motion_name, pattern_name
from .rows import one, only
from .style import colour, ink, plain_text, thin

YIELDED = 1e-6  # rad
MAGNIFIED = 0.08  # the largest displacement as it is drawn, over the model's size
HINGE_INSET = 0.12  # of its member's length, so that the hinges at one joint can be told apart


def model(study: Results, ax: Axes) -> None:
    """The elements and supports."""
    _draw(study, ax, _points(study), ink())
    given = study.settings["model"]
    words = model_name(given)
    ax.set_title(plain_text(given if words == given else capital(words)))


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
    _draw_hinges(study, ax, points, rows)
    first = rows.iloc[0]
    what = f"{study.legend(first.method).title}: {pattern_name(first.pattern).lower()}"
    under = f"{motion_name(first.motion)} × {first.scale:g}, " if "motion" in rows else ""
    ax.set_title(plain_text(f"{what}\n{under}magnified {float(f'{magnification:.2g}'):g} times"))


def hinges(
    study: Results, ax: Axes, method: str | None = None, scale: float | None = None, motion: str | None = None
) -> None:
    """Where a method, or THA, finds plastic rotation. A circle's area is in proportion to it."""
    rotations = only(study.peaks, quantity=str(Quantity.PLASTIC_ROTATION))
    rows = one(rotations, method=method, scale=scale, motion=motion)
    points = _points(study)
    _draw(study, ax, points, "0.55")
    _draw_hinges(study, ax, points, rows)
    first = rows.iloc[0]
    what = f"Hinges by {study.legend(first.method).title}, up to {rows.value.max():.2g} rad"
    ax.set_title(plain_text(f"{what}\n{motion_name(first.motion)} × {first.scale:g}"))


def _points(study: Results) -> pd.DataFrame:
    """The nodes' coordinates. Nodes that all lie on one point are stacked, in the order of their tags."""
    points = study.nodes.set_index("node").reindex(columns=["x", "y", "z"]).fillna(0.0)
    if "y" not in study.nodes:
        points = points.assign(x=0.0, y=points.x)
    return points if np.ptp(points, axis=0).any() else points.assign(y=np.arange(len(points), dtype=float))


def _projected(study: Results, points: pd.DataFrame) -> Array:
    """The `points` on the page, of shape (points, 2). A solid model is seen from 21° above and 23° to the side."""
    x, y, z = points[["x", "y", "z"]].to_numpy().T
    if "z" not in study.nodes:
        return np.column_stack([x, y])
    depth, up = (-z, y) if study.settings["up"] == "y" else (y, z)
    return np.column_stack([0.92 * x + 0.39 * depth, 0.93 * up + 0.36 * (0.92 * depth - 0.39 * x)])


def _draw_displaced(study: Results, ax: Axes, moves: pd.DataFrame) -> tuple[pd.DataFrame, float]:
    """Draw the model at rest and after `moves`, which have a row a node. Return the points, and the magnification."""
    points = _points(study)
    moves = moves.reindex(index=points.index, columns=points.columns).fillna(0.0)
    factor = float(MAGNIFIED * np.ptp(points, axis=0).max() / (np.abs(moves.to_numpy()).max() or 1))
    _draw(study, ax, points, "0.82")
    _draw(study, ax, points + factor * moves, colour(0))
    return points + factor * moves, factor


def _draw(study: Results, ax: Axes, points: pd.DataFrame, shade: str) -> None:
    """Draw the elements and supports, with the nodes at `points`."""
    page = _projected(study, points)
    row = points.index.get_indexer(study.elements.node)
    ends = np.split(row, np.flatnonzero(np.diff(study.elements.element)) + 1)
    lines = [page[np.append(end, end[0]) if len(end) > 2 else end] for end in ends]
    ax.add_collection(LineCollection(lines, colors=shade, linewidths=thin(0.6 if len(lines) < 150 else 0.3)))
    supports = page[study.nodes.support.to_numpy()]
    ax.plot(*supports.T, "^", color=ink(), markersize=3 if len(supports) < 30 else 2)
    if len(points) < 30:
        ax.plot(*page.T, ".", color=shade)
    ax.autoscale_view()
    ax.set_aspect("equal", adjustable="datalim")
    ax.grid(False)
    if "z" in study.nodes or "y" not in study.nodes:
        ax.set_axis_off()
    else:
        ax.set(xlabel=f"x ({study.settings['length_unit']})", ylabel=f"y ({study.settings['length_unit']})")


def _draw_hinges(study: Results, ax: Axes, points: pd.DataFrame, rows: pd.DataFrame) -> None:
    """Draw a circle for each plastic rotation among `rows`."""
    yielded = study.hinges.merge(rows[(rows.quantity == Quantity.PLASTIC_ROTATION) & (rows.value.abs() > YIELDED)])
    near, far = (_projected(study, points.loc[yielded[end]]) for end in ("node", "towards"))
    size = yielded.value.abs()
    x, y = ((1 - HINGE_INSET) * near + HINGE_INSET * far).T
    ax.scatter(x, y, s=3 + 20 * size / size.max(), color=colour(1), zorder=3, linewidths=0)

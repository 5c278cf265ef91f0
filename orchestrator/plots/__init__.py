"""Plots of a study. They read only its tables, so a study that was opened from disk draws the same."""

import inspect
from collections.abc import Callable
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ground_motions import named
from ground_motions.errors import InputError, unknown

from ..post.results import MissingTable, Results
from . import comparisons, curves, intensities, members, motions, shapes
from .style import draw_legend, for_print, house_style

PLOTS: dict[str, Callable[..., None]] = {
    "model": members.model,
    "mode": shapes.mode,
    "deformed": shapes.deformed,
    "hinges": members.hinges,
    "pushover": curves.pushover,
    "capacity": curves.capacity,
    "loops": curves.loops,
    "demand": curves.demand,
    "spectra": motions.spectra,
    "history": comparisons.history,
    "errors": comparisons.errors,
    "ida": intensities.ida,
    "fragility": intensities.fragility,
    "dispersion": comparisons.dispersion,
}


def plot(study: Results, what: str, ax: Axes | None, which: dict[str, Any]) -> Axes:
    """Draw the plot `what`, or the profile of a quantity, on `ax` or a new figure.

    `which` holds the plot's own keywords, and any of matplotlib's for its figure's size, its lines or its Axes.
    """
    quantities = list(study.peaks.quantity.unique()) if "peaks" in study.tables else []
    if what not in PLOTS and what not in quantities:
        raise unknown("plot", what, [*quantities, *PLOTS])
    draw = PLOTS.get(what, comparisons.profile)
    own = dict(which) if what in PLOTS else which | {"quantity": what}
    size = own.pop("figsize", None)
    for_lines = _take_properties(own, draw, Line2D)
    for_axes = _take_properties(own, draw, Axes)
    named.check(f"the {what} plot", draw, own, skip=2)

    if ax is None:
        from matplotlib import pyplot

        # This loads the backend now, since the settings that a notebook's makes inside our style would be undone.
        pyplot.draw_if_interactive()
    # Text has one size on any Axes.
    with house_style({} if ax is None else {"font.size": ax.xaxis.label.get_fontsize()}):
        if ax is None:
            _, ax = pyplot.subplots(figsize=size, layout="constrained")
        before = set(for_print(ax).get_children())
        try:
            draw(study, ax, **own)
        except MissingTable as error:
            raise InputError(f"The {what} plot cannot be drawn. {error}") from None
        ax.set(**for_axes)
        if for_lines:
            _restyle([one for one in (*ax.lines, *ax.collections, *ax.patches) if one not in before], for_lines)
            draw_legend(ax)
    return ax


def _take_properties(keywords: dict[str, Any], draw: Callable[..., None], artist: type[Artist]) -> dict[str, Any]:
    """Remove and return those `keywords` that are properties of this kind of `artist`, and not arguments of `draw`."""
    arguments = inspect.signature(draw).parameters
    names = [name for name in keywords if name not in arguments and hasattr(artist, f"set_{name}")]
    return {name: keywords.pop(name) for name in names}


def _restyle(artists: list[Artist], style: dict[str, Any]) -> None:
    """Give the `artists` a user's `style`. A label goes only to the artists that the legend names, and dots stay unjoined."""
    for artist in artists:
        spared = {"label"} if str(artist.get_label()).startswith("_") else set()
        if isinstance(artist, Line2D) and artist.get_linestyle() == "None":
            spared |= {"linestyle", "ls"}
        artist.set(**{k: v for k, v in style.items() if hasattr(artist, f"set_{k}") and k not in spared})

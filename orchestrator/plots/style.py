"""How every plot looks. Whatever the user has set in matplotlib's rcParams comes first."""

import re
import warnings
from collections.abc import Mapping
from contextlib import AbstractContextManager
from functools import partial
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..post.legend import Legend
from ..post.results import Results
from ..post.wording import capital, familiar_unit

# Okabe and Ito's and Paul Tol's colours, which colour-blind readers can tell apart. Markers differ too.
COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288", "#7B3294", "#999933"),
    *("#44AA99", "#AA4499", "#117733", "#888888", "#B2182B", "#555555", "#6699CC", "#661100", "#997700"),
)
MARKERS = "osD^v<>PXphd*DsoP^"
HOUSE_STYLE: dict[Any, Any] = {
    "figure.figsize": (3.5, 2.9),  # one column of a journal
    "figure.dpi": 150,
    "font.size": 8,
    "axes.titlesize": "medium",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.limits": (-4, 7),
    "grid.color": "0.92",
    "grid.linewidth": 0.6,
    "legend.fontsize": "small",
    "legend.edgecolor": "none",
    "lines.linewidth": 1.2,
    "lines.markersize": 3.5,
}


def house_style(changes: Mapping[str, Any] | None = None) -> AbstractContextManager[None]:
    """A context with our defaults and any `changes`, for the settings that the user has not changed."""
    current = matplotlib.rcParams
    stock = matplotlib.rcParamsDefault
    ours: dict[Any, Any] = HOUSE_STYLE | dict(changes or {})
    return matplotlib.rc_context({key: value for key, value in ours.items() if current[key] == stock[key]})


def new_figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] | None = None, **shared: Any
) -> list[Axes]:
    """The Axes of a figure that pyplot does not hold."""
    with house_style():
        figure = Figure(figsize=size, layout="constrained")
        return [for_print(ax) for ax in figure.subplots(rows, columns, squeeze=False, **shared).flat]


def for_print(ax: Axes) -> Axes:
    """The Axes, with its ticks' size fixed, and with a figure that embeds TrueType fonts when it is saved.

    Ticks are made only when they are drawn, which is after our style has been left.
    """
    labels = ax.get_xticklabels()
    ax.tick_params(which="both", labelsize=labels[0].get_fontsize() if labels else None)
    figure: Any = ax.figure.figure
    if "savefig" not in vars(figure):
        figure.savefig = partial(_savefig, figure)
    return ax


def _savefig(figure: Figure, fname: Any, **options: Any) -> None:
    """Journals refuse the Type 3 fonts that matplotlib embeds by default. PdfPages writes its fonts later, by its own rule."""
    fonts: dict[Any, Any] = {} if type(fname).__name__ == "PdfPages" else {"pdf.fonttype": 42, "ps.fonttype": 42}
    with matplotlib.rc_context(fonts):
        type(figure).savefig(figure, fname, **options)


def save(figure: Any, file: Any, dpi: int = 200) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a name's glyph may be missing from the font; the tables still show it
        figure.savefig(file, dpi=dpi)


def colour(index: int) -> Any:
    """The colour of this number in the user's own cycle, if they have set one, or else in ours."""
    cycle = matplotlib.rcParams["axes.prop_cycle"]
    theirs = cycle != matplotlib.rcParamsDefault["axes.prop_cycle"] and cycle.by_key().get("color")
    palette = theirs or COLOURS
    return palette[index % len(palette)]


def ink() -> Any:
    """The colour of text, which is black unless the user's style is dark."""
    return matplotlib.rcParams["text.color"]


def thin(share: float = 0.6) -> float:
    """A line width, as a `share` of the usual one."""
    return share * matplotlib.rcParams["lines.linewidth"]


def method_style(study: Results, method: str, **changes: Any) -> dict[str, Any]:
    """Matplotlib's keywords for the line of one of a study's methods, with any `changes`."""
    return line_style(study.legend(method)) | changes


def line_style(legend: Legend) -> dict[str, Any]:
    """Matplotlib's keywords for a method's line, the same in every plot. A dashed one has hollow markers."""
    index = None if legend.colour is None else legend.colour % len(COLOURS)
    return dict(
        color=ink() if index is None else colour(index),
        marker="o" if index is None else MARKERS[index],
        linestyle=legend.dashes,
        fillstyle="full" if legend.dashes == "-" else "none",
        label=plain_text(legend.title),
    )


def plain_text(name: object) -> str:
    """`name` with its special characters escaped: matplotlib reads $…$ as mathematics, and LaTeX reads much more."""
    return re.sub(r"([$%&#_{}])" if matplotlib.rcParams["text.usetex"] else r"(\$)", r"\\\1", str(name))


def axis_unit(study: Results, words: str, unit: str) -> tuple[float, str]:
    """The factor that takes values in `unit` to a familiar one, and the axis's label."""
    factor, name = familiar_unit(unit, study.settings)
    return factor, plain_text(capital(words) + (f" ({name})" if name not in ("", "-") else ""))


def from_zero(ax: Axes, which: str = "xy") -> None:
    """Start these axes at zero. Unlike a fixed limit, this lets an axis grow when more is drawn on it."""
    ax.update_datalim([(0, 0)], "x" in which, "y" in which)
    for line in ax.lines[-1:]:
        for name in which:
            getattr(line.sticky_edges, name).append(0)
    ax.autoscale_view()


def draw_legend(ax: Axes, most: int = 14, **options: Any) -> None:
    """Draw a legend, if there is anything to name and no more than `most`."""
    _, labels = ax.get_legend_handles_labels()
    if 0 < len(labels) <= most:
        ax.legend(**{"ncols": 2 if len(labels) > 7 else 1, **options})

"""Records and their spectra."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ground_motions import G, Record

from ..post.results import Results
from ..post.wording import capital, motion_name
from .style import colour, draw_legend, from_zero, house_style, ink, new_figure, plain_text, thin

RECORDS_A_PAGE = 12


def spectra(study: Results, ax: Axes) -> None:
    """A study's motions at a scale of 1, with the periods of its modes."""
    records = set(study.motions.motion[study.motions.npts.notna()])
    tables = list(study.spectra.groupby("motion", sort=False))
    for name, rows in (one for one in tables if one[0] not in records):
        ax.plot(
            rows.period, rows.psa / G, "--", color=ink(), label=plain_text(capital(motion_name(name))), zorder=3
        )
    used = study.modes[study.modes.chosen]
    ax.plot(used.period, [0] * len(used), "^", color=ink(), clip_on=False, label="Modes used")
    _draw(ax, [one for one in tables if one[0] in records], "Pseudo-acceleration, 5% damping (g)")
    ax.set_title("Spectra at a scale of 1")


def response_spectra(tables: Sequence[tuple[str, pd.DataFrame]], damping: float, ductility: float | None) -> Any:
    """The figure of spectra that belong to no study."""
    what = "Pseudo-acceleration" if ductility is None else f"Strength at a ductility of {ductility:g}"
    with house_style():
        (ax,) = new_figure()
        _draw(ax, tables, f"{what}, {100 * damping:g}% damping (g)")
    return ax.figure


def accelerograms(records: Sequence[Record]) -> Iterator[Any]:
    """Figures of each record's acceleration, and beside it the velocity, which shows a baseline that drifts."""
    for start in range(0, len(records), RECORDS_A_PAGE):
        page = records[start : start + RECORDS_A_PAGE]
        panels = new_figure(len(page), 2, (7.2, 0.5 + 1.05 * len(page)), sharex=True)
        with house_style():
            for record, left, right in zip(page, panels[::2], panels[1::2], strict=True):
                left.plot(record.time, record.acceleration / G, color=colour(0), linewidth=thin(0.4))
                right.plot(
                    record.time, 100 * np.cumsum(record.acceleration) * record.dt, color=ink(), linewidth=thin(0.4)
                )
                left.set_title(plain_text(motion_name(record.name)), loc="left")
                left.set_ylabel("Acceleration (g)")
                right.set_ylabel("Velocity (cm/s)")
            for ax in panels[-2:]:
                ax.set_xlabel("Time (s)")
        yield panels[0].figure


def _draw(ax: Axes, tables: Sequence[tuple[str, pd.DataFrame]], label: str) -> None:
    """Draw a few spectra by name, or many in grey with their mean. `label` is the vertical axis's."""
    many = len(tables) > 6
    for index, (name, table) in enumerate(tables):
        words = motion_name(name)
        if many:
            ax.plot(table.period, table.psa / G, color="0.78", linewidth=thin(0.5))
        else:
            label_of_line = plain_text(name if words == name else capital(words))
            ax.plot(table.period, table.psa / G, color=colour(index), label=label_of_line)
    if many:
        mean = pd.concat(table for _, table in tables).groupby("period").psa.mean()
        ax.plot(mean / G, color=colour(0), label=f"Mean of {len(tables)} motions")
    ax.set(xscale="log", xlabel="Period (s)", ylabel=plain_text(label))
    ax.xaxis.set_major_formatter("{x:g}")
    from_zero(ax, "y")
    draw_legend(ax)

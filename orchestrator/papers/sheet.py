"""What a paper's file fills in: checks against printed values, tables and figures."""

import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle
from typing import Any, Self

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ground_motions.files import FilePath

from ..plots.style import COLOURS, draw_legend, new_figure
from ..study.saving import writable
from ..study.study import Study
from ..study.versions import versions

CHECK = ["item", "published", "computed", "tolerance", "status", "note"]


class Lines(list[pd.DataFrame]):
    """A figure's data, gathered a line at a time."""

    def __init__(self, x_label: str = "", y_label: str = "") -> None:
        self.labels = {"x_label": x_label, "y_label": y_label}

    def add(self, name: str, x: Any, y: Any, panel: str = "", **labels: str) -> None:
        """`x_label` and `y_label` are given where a panel's differ from the figure's."""
        points = {"x": np.asarray(x, float), "y": np.asarray(y, float)}
        self.append(pd.DataFrame({"panel": panel, "line": name} | points | self.labels | labels))


class Paper(Study):
    """A paper's regenerated tables and `figures`, and the table `check` of our values beside the printed ones."""

    figures: dict[str, Figure]
    _where: dict[str, Any]
    _checks: list[tuple[Any, ...]]
    _runs: list[pd.DataFrame]

    @classmethod
    def blank(cls, title: str, where: dict[str, Any]) -> Self:
        """A paper with nothing in it yet. `where` has the keywords that say where its analyses run."""
        sheet = cls({}, [], {"analysis": "paper", "title": title, "captions": {}}, versions())
        sheet.figures = {}
        sheet._where = where
        sheet._checks = []
        sheet._runs = []
        return sheet

    def run(self, analysis: Callable[..., Study], *arguments: Any, **settings: Any) -> Study:
        """Run one analysis, and keep the account of its runs."""
        study = analysis(*arguments, **settings, **self._where)
        self._runs.append(study.runs)
        return study

    def run_each(self, analyses: Iterable[Callable[..., Study]]) -> list[Study]:
        """Run several analyses at once, since a small study is one analysis after another and leaves workers idle."""
        with ThreadPoolExecutor(4) as threads:
            studies = list(threads.map(lambda analysis: analysis(**self._where), analyses))
        self._runs += [study.runs for study in studies]
        return studies

    def near(
        self,
        item: str,
        published: float,
        computed: float,
        tolerance: float,
        *,
        calibrated: bool = False,
        note: str = "",
        cause: str = "",
    ) -> None:
        """Check that a value is near the printed one. `tolerance` is in the value's own units.

        A `calibrated` value was used to choose the model. `cause` explains a difference, if there is one.
        """
        agrees = abs(computed - published) <= tolerance
        self._add(
            item, published, computed, tolerance, agrees=agrees, calibrated=calibrated, note=note, cause=cause
        )

    def within(
        self,
        item: str,
        bound: float,
        computed: float,
        *,
        above: bool = False,
        calibrated: bool = False,
        note: str = "",
        cause: str = "",
    ) -> None:
        """Check a statement that something stays under `bound`, or goes `above` it."""
        agrees = computed > bound if above else computed < bound
        item = f"{item} ({'over' if above else 'under'} the published value)"
        self._add(item, bound, computed, 0.0, agrees=agrees, calibrated=calibrated, note=note, cause=cause)

    def _add(
        self,
        item: str,
        published: float,
        computed: float,
        tolerance: float,
        *,
        agrees: bool,
        calibrated: bool,
        note: str,
        cause: str,
    ) -> None:
        status = "calibrated" if calibrated else "match"
        if not agrees:
            status = "differs"
            if calibrated and not note:
                note = "It was used to choose the model."
            note = f"{note} {cause or 'The cause is unknown.'}"
        note = " ".join(note.split())
        self._checks.append((item, float(published), float(computed), float(tolerance), status, note))

    def table(self, number: int | str, caption: str, table: pd.DataFrame) -> None:
        self.tables[f"table_{number}"] = table.reset_index(drop=True)
        self.settings["captions"][f"table_{number}"] = caption

    def panels(
        self,
        number: int,
        caption: str,
        data: pd.DataFrame,
        rows: int = 1,
        columns: int = 1,
        size: tuple[float, float] = (3.6, 3.4),
    ) -> list[Axes]:
        """Enter a figure and its data, and return its empty panels."""
        name = f"figure_{number:02d}"
        self.tables[name] = data.reset_index(drop=True)
        self.settings["captions"][name] = caption
        panels = new_figure(rows, columns, (max(size[0] * columns, 5.5), size[1] * rows))
        self.figures[name] = panels[0].figure.figure
        return panels

    def lines(
        self,
        number: int,
        caption: str,
        lines: Sequence[pd.DataFrame],
        columns: int = 0,
        size: tuple[float, float] = (3.6, 3.4),
    ) -> list[Axes]:
        """Enter and draw a figure of `Lines`, and return its panels. THA is black."""
        data = pd.concat(lines)
        groups = list(data.groupby("panel", sort=False))
        columns = columns or len(groups)
        panels = self.panels(number, caption, data, math.ceil(len(groups) / columns), columns, size)
        colours = dict(zip((line for line in data.line.unique() if line != "THA"), cycle(COLOURS), strict=False))
        for ax, (title, rows) in zip(panels, groups, strict=False):
            for line, points in rows.groupby("line", sort=False):
                style: dict[str, Any] = {
                    "color": colours.get(line, "black"),
                    "marker": "o" if len(points) < 12 else "",
                    "markersize": 3,
                }
                ax.plot(points.x, points.y, label=line, linewidth=0.8 if len(points) > 500 else 1.3, **style)
            ax.set(xlabel=rows.x_label.iloc[0], ylabel=rows.y_label.iloc[0])
            ax.set_title(title, fontsize="medium")
            if rows.line.nunique() > 1 and (ax is panels[0] or set(rows.line) != set(groups[0][1].line)):
                draw_legend(ax, ncols=2 if rows.line.nunique() > 6 else 1)
        return panels

    def finish(self) -> None:
        """Make the tables `check` and `runs`, once everything has been entered."""
        runs = pd.concat(self._runs, ignore_index=True)
        self.tables = {"check": pd.DataFrame(self._checks, columns=CHECK)} | self.tables | {"runs": runs}
        self._where = {}

    def save(self, folder: FilePath) -> None:
        """As `Study.save`, with a PNG for each figure."""
        for name, figure in self.figures.items():
            figure.savefig(writable(folder) / f"{name}.png", dpi=130)
        super().save(folder)


def cells(table: pd.DataFrame, title: str) -> pd.Series:
    """A table's filled cells, each under the name that `check` gives it: `title` with the row's labels and the column's."""
    return pd.Series({
        title.format(*(row if isinstance(row, tuple) else [row]), column): value
        for row, values in table.iterrows()
        for column, value in values.dropna().items()
    })  # fmt: skip


def beside(ours: pd.DataFrame, printed: pd.DataFrame) -> pd.DataFrame:
    """Each of our columns followed by the printed one, in the paper's own rows."""
    columns = {}
    for name in ours:
        columns[name] = ours[name]
        if name in printed:
            columns[f"{name}, printed"] = printed[name].reindex(ours.index)
    return pd.DataFrame(columns).reset_index()

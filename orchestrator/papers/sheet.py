"""What a paper's file fills in: checks against printed values, tables and figures."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle
from typing import Any, Self

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ground_motions.files import FilePath

from ..plots.style import COLOURS, legend, new_figure
from ..study.study import Study, writable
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
    figures: dict[str, Figure]
    _where: dict[str, Any]
    _checks: list[tuple[Any, ...]]
    _runs: list[pd.DataFrame]

    @classmethod
    def blank(cls, title: str, where: dict[str, Any]) -> Self:
        sheet = cls({}, [], {"analysis": "paper", "title": title, "captions": {}}, versions())
        sheet.figures, sheet._where, sheet._checks, sheet._runs = {}, where, [], []
        return sheet

    def run(self, analysis: Callable[..., Study], *arguments: Any, **settings: Any) -> Study:
        study = analysis(*arguments, **settings, **self._where)
        self._runs.append(study.runs)
        return study

    def run_each(self, analyses: Iterable[Callable[..., Study]]) -> list[Study]:
        """Several at once, since a small study is one analysis after another and leaves workers idle."""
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
        """`tolerance` is in the value's own units. `cause` explains a difference, if there is one."""
        agrees = abs(computed - published) <= tolerance
        self._add(item, published, computed, tolerance, agrees, calibrated, note, cause)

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
        """For a statement that something stays under `bound`, or goes `above` it."""
        agrees = computed > bound if above else computed < bound
        item = f"{item} ({'over' if above else 'under'} the published value)"
        self._add(item, bound, computed, 0.0, agrees, calibrated, note, cause)

    def _add(
        self,
        item: str,
        published: float,
        computed: float,
        tolerance: float,
        agrees: bool,
        calibrated: bool,
        note: str,
        cause: str,
    ) -> None:
        status = "differs" if not agrees else "calibrated" if calibrated else "match"
        if not agrees:
            note = f"{note} {'It was used to choose the model.' * (calibrated and not note)} {cause or 'The cause is unknown.'}"
        self._checks.append(
            (item, float(published), float(computed), float(tolerance), status, " ".join(note.split()))
        )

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
        panels = self.panels(number, caption, data, -(-len(groups) // columns), columns, size)
        colours = dict(zip((line for line in data.line.unique() if line != "THA"), cycle(COLOURS), strict=False))
        for ax, (title, rows) in zip(panels, groups, strict=False):
            for line, points in rows.groupby("line", sort=False):
                style: dict[str, Any] = {
                    "color": colours.get(line, "black"),
                    "marker": "o" * (len(points) < 12),
                    "markersize": 3,
                }
                ax.plot(points.x, points.y, label=line, linewidth=0.8 if len(points) > 500 else 1.3, **style)
            ax.set(xlabel=rows.x_label.iloc[0], ylabel=rows.y_label.iloc[0])
            ax.set_title(title, fontsize="medium")
            if rows.line.nunique() > 1 and (ax is panels[0] or set(rows.line) != set(groups[0][1].line)):
                legend(ax, ncols=1 + (rows.line.nunique() > 6))
        return panels

    def finish(self) -> None:
        runs = pd.concat(self._runs, ignore_index=True)
        self.tables = {"check": pd.DataFrame(self._checks, columns=CHECK)} | self.tables | {"runs": runs}
        self._where = {}

    def save(self, folder: FilePath) -> None:
        """As `Study.save`, with a PNG for each figure."""
        for name, figure in self.figures.items():
            figure.savefig(writable(folder) / f"{name}.png", dpi=130)
        super().save(folder)


def cells(table: pd.DataFrame, title: str) -> pd.Series:
    """Its filled cells, each under the name that `check` gives it: `title` with the row's labels and the column's."""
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

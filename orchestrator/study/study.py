"""The result of any analysis: named tables that plot themselves, save, and open again."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from ground_motions.errors import InputError
from ground_motions.files import FilePath

from ..methods import METHODS, default_legend
from ..post.briefs import brief, title, with_units
from ..post.legend import Legend
from ..post.results import MAIN_TABLES, Results, kind_of
from . import files, latex, pelicun, saving

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Study(Results):
    """Each table is an attribute, such as `study.summary`, and an entry of `study.tables`.

    `notes` say what was assumed or left out, `failures` which runs gave no result, and `settings` and `versions`
    what made it.
    """

    def plot(
        self,
        what: str,
        *,
        ax: Axes | None = None,
        quantity: str | None = None,
        method: str | None = None,
        scale: float | None = None,
        motion: str | None = None,
        location: int | None = None,
        pattern: int | str | None = None,
        mode: int | None = None,
        limit: float | str | None = None,
        **which: Any,
    ) -> Axes:
        """Draw on `ax`, or on a new figure, and return the Axes.

        `what` is a quantity, for its profile by each method; or "model", "mode", "deformed", "hinges", "pushover",
        "capacity", "loops", "demand", "spectra", "errors", "history", "ida", "fragility" or "dispersion". "model" takes `tags=True`, and
        "loops" with a `location` draws that hinge's. The named
        keywords narrow it. Any other is matplotlib's: `figsize`, a line's such as `linewidth`, or the Axes' such as `title`.
        """
        from ..plots import plot

        named = dict(
            quantity=quantity,
            method=method,
            scale=scale,
            motion=motion,
            location=location,
            pattern=pattern,
            mode=mode,
            limit=limit,
        )
        return plot(self, what, ax, {name: value for name, value in named.items() if value is not None} | which)

    def to_latex(
        self,
        table: str | pd.DataFrame | pd.Series | None = None,
        *,
        digits: int = 3,
        caption: str | None = None,
        label: str | None = None,
        readable: bool = False,
    ) -> str:
        """A table, by default the main one, for a manuscript that uses `booktabs`. It may be a selection or a pivot.

        Mathematics between dollar signs in the `caption` is kept. With `readable`, values are in the units of the plots.
        """
        if table is None or isinstance(table, str):
            table = getattr(self, table or MAIN_TABLES[kind_of(self)])
        chosen = pd.DataFrame(table)
        # A pivot's columns are labels, such as the quantities of ratios, and say nothing of its values' units.
        pivot = any(chosen.columns.names)
        lacks_units = {"value", "estimate", "tha"} & set(chosen) and "unit" not in chosen
        if readable and (pivot or lacks_units):
            raise InputError(
                "readable=True cannot tell the units of this table. Keep its `unit` column and do not pivot it; or "
                "convert the values yourself."
            )
        if not pivot:
            chosen = with_units(chosen, self, readable)
        if readable and "method" in chosen:
            chosen["method"] = chosen.method.map(lambda method: self.legend(method).title)
        if "mean_abs_error" in chosen:
            chosen = chosen.rename(columns={"count": "locations"})
        titles = {name: method.title for name, method in METHODS.items()}
        return latex.to_latex(chosen, digits, caption, label, titles)

    def to_pelicun(self, path: FilePath, *, method: str | None = None, scale: float | None = None) -> None:
        """Write pelicun's demand file: storey drifts, and floor accelerations and residual drifts if the study has them.

        It holds one `method`, by default THA or else the first, at one `scale`. Runs that did not finish are left out,
        with a warning.
        """
        pelicun.demands(self, method, scale).to_csv(path, lineterminator="\n")

    def save(self, folder: FilePath) -> None:
        """Write each table as `NAME.csv`, `study.json` to open them by, and `report.html`."""
        from ..report import report

        out = saving.write(self, folder)
        (out / saving.REPORT).write_text(report(self, out), encoding="utf-8")

    @classmethod
    def open(cls, folder: FilePath) -> Self:
        """The study that `save`, or `--out`, wrote in `folder`."""
        saved = saving.read(folder)
        return cls(saved.tables, saved.notes, saved.settings, saved.versions, saved.legends)

    def _default_legend(self, method: str) -> Legend:
        return default_legend(method)

    def __repr__(self) -> str:
        return f"{glance(self)}\nTables: {', '.join(self.tables)}"

    def _repr_html_(self) -> str:
        from ..report import card

        return card(self)


def glance(study: Results) -> str:
    """A study's title and the short form of its main table, as text."""
    return f"{title(study)}\n{files.as_text(brief(study))}"

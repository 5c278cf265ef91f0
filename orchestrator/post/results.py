"""What plots and reports read: a study's tables, with the notes, settings and versions that made them."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ground_motions.errors import unknown

NEEDS = {
    "Pass histories=True (--histories) to a THA, modal-rha or umrha.": ("histories", "modal_coordinates"),
    "It comes from compare.": ("ratios", "summary", "dispersion"),
    "It comes from pushover, or from a method that pushes and found a target.": (
        "capacity",
        "targets",
        "snapshots",
    ),
    "It comes from a method that reads a spectrum against a capacity curve.": ("demands",),
    "Pass cyclic=True (--cyclic) to pushover.": ("cycles",),
    "It comes from coupled, or from a method with oscillator=cyclic.": ("loops", "reductions"),
    "It comes from history, estimate or compare.": ("peaks", "estimates", "ida", "collapses", "spectra"),
    "It comes from ida; or give --limit and several scales.": ("capacities", "fragility"),
    "It comes from ida.": ("fractiles", "margins"),
}
TABLES = (  # every name that a built-in analysis or method may give a table
    *(name for names in NEEDS.values() for name in names),
    *("modes", "mode_shapes", "correlation", "fits", "runs", "motions", "nodes", "elements", "hinges"),
    *("modal_peaks", "floor_forces", "loads", "coefficients", "phase_peaks"),
)
MAIN = dict(modes="modes", pushover="capacity", history="peaks", estimate="estimates", compare="summary")
MAIN |= dict(ida="fragility", paper="check")


@dataclass(repr=False, eq=False)
class Results:
    tables: dict[str, pd.DataFrame]
    notes: list[str]
    settings: dict[str, Any]
    versions: dict[str, str]

    def __getattr__(self, name: str) -> pd.DataFrame:
        tables = self.__dict__.get("tables", {})
        if name in tables:
            return tables[name]
        cure = next((cure for cure, names in NEEDS.items() if name in names), None)
        raise AttributeError(
            f"This study has no table {name!r}. {cure}" if cure else str(unknown("table", name, tables))
        )

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    @property
    def failures(self) -> pd.DataFrame:
        """The rows of `runs` that gave no result. In an incremental dynamic analysis, a collapse is one."""
        runs = self.tables.get("runs", pd.DataFrame({"status": []}))
        return runs[
            ~runs.status.isin(["ok", "stopped", *["collapsed"] * (self.settings.get("analysis") == "ida")])
        ]


def main_table(results: Results, kind: str = "") -> pd.DataFrame:
    return results.tables.get(MAIN[kind or results.settings["analysis"]], pd.DataFrame())

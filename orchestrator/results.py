"""What plots and reports read: a study's tables, with the notes, settings and versions that made them."""

import platform
from dataclasses import dataclass
from importlib.metadata import version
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
    "It comes from history, estimate or compare.": ("peaks", "estimates", "ida", "collapses", "spectra"),
}
TABLES = (  # every name that a built-in analysis or method may give a table
    *(name for names in NEEDS.values() for name in names),
    *("modes", "mode_shapes", "correlation", "fits", "runs", "motions", "nodes", "elements", "hinges"),
    *("modal_peaks", "floor_forces", "loads", "coefficients", "phase_peaks"),
)
MAIN = {
    "modes": "modes",
    "pushover": "capacity",
    "history": "peaks",
    "estimate": "estimates",
    "compare": "summary",
    "paper": "check",
}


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
        """The rows of `runs` that gave no result."""
        runs = self.tables.get("runs", pd.DataFrame({"status": []}))
        return runs[~runs.status.isin(["ok", "stopped"])]


def versions() -> dict[str, str]:
    packages = ("modalpush", "openseespy", "numpy", "scipy", "pandas", "numba")
    return {name: version(name) for name in packages} | {"python": platform.python_version()}


def title(results: Results) -> str:
    settings = results.settings
    if settings["analysis"] == "paper":
        return str(settings["title"])
    methods = ", ".join(settings.get("methods", ()))
    what = {"modes": "Modes of", "pushover": "Pushovers of", "history": "THA of", "estimate": f"{methods} on"}
    return f"{what.get(settings['analysis'], f'{methods} against THA on')} {settings['model']}"


def brief(results: Results, kind: str = "") -> pd.DataFrame:
    """The study's main table, cut down to what can be read at a glance, with units."""
    settings, kind = results.settings, kind or results.settings["analysis"]
    table = results.tables.get(MAIN[kind], pd.DataFrame())
    if kind == "modes":
        return (
            table[["mode", "period", "participation", "mass_ratio", "damping", "chosen"]]
            .round(6)
            .rename(columns={"period": "period (s)"})
        )
    if kind == "pushover" and len(table):
        length = settings["length_unit"]
        units = {"displacement": length, "acceleration": f"{length}/s2", "period": "s"}
        ends = table.groupby("pattern", sort=False).agg(steps=("step", "max"), shear=("base_shear", "max"))
        fits = results.fits.drop(columns="diagram").join(
            ends.rename(columns={"shear": f"largest base shear ({settings['force_unit']})"}), on="pattern"
        )
        return fits.rename(
            columns=lambda name: (
                f"{name} ({units[key]})" if (key := name.removeprefix("yield_")) in units else name
            )
        )
    if kind in ("history", "estimate") and len(table) > 60:  # each quantity where it is largest
        value = "value" if kind == "history" else "estimate"
        groups = table.groupby(
            [name for name in ("method", "motion", "scale", "quantity") if name in table], sort=False
        )
        table = table.loc[groups[value].idxmax()].rename(columns={value: "largest"})
    return table.dropna(axis=1, how="all") if kind == "estimate" else table

"""A study at a glance: its title, and its main table in familiar units."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from .outcomes import CHECKED, Status
from .results import Results, StudyKind, kind_of, main_table
from .wording import familiar_unit, model_name

SCREENFUL = 20  # modes
MOST_PEAKS = 60  # rows; a longer table of peaks shows only each quantity's largest
VALUES = (
    "value",
    "largest",
    "estimate",
    "low",
    "median",
    "high",
    "tha",
    "demand",
    "capacity",
)  # the columns that a row's `unit` is that of
TITLES = {
    StudyKind.MODES: "Modes of {model}",
    StudyKind.PUSHOVER: "Pushovers of {model}",
    StudyKind.HISTORY: "THA of {model}",
    StudyKind.ESTIMATE: "{methods} on {model}",
    StudyKind.COMPARE: "{methods} against THA on {model}",
    StudyKind.IDA: "Incremental dynamic analysis by {methods} of {model}",
}


def title(results: Results) -> str:
    """Such as "MPA against THA on the 9-storey SAC frame"."""
    settings = results.settings
    if kind_of(results) is StudyKind.PAPER:
        return str(settings["title"])
    methods = ", ".join(results.legend(method).title for method in settings.get("methods", ()))
    model = model_name(settings["model"])
    if model != settings["model"]:
        model = f"the {model}"
    return TITLES[kind_of(results)].format(methods=methods, model=model)


def with_units(table: pd.DataFrame, results: Results, familiar: bool = True) -> pd.DataFrame:
    """A copy of one of a study's tables, in which each column that has one unit has it in its name.

    With `familiar`, values are converted to the units that engineers print. Otherwise they stay as they are stored.
    """
    settings = results.settings
    if {"pga", "sd"} & set(table):  # tables of motions are in SI
        settings = settings | {"length_unit": "m"}
    units = _stored_units(table, settings)
    table = table.copy()
    names = {}
    for name in table:
        unit = units.get(str(name).rpartition("_")[2])
        if unit:
            factor, unit = familiar_unit(unit, settings) if familiar else (1, unit)
            if factor != 1:
                table[name] = factor * table[name]
            names[name] = f"{name} ({unit})"
    if familiar and "unit" in table and len(table):
        factors, table["unit"] = zip(*(familiar_unit(unit, settings) for unit in table.unit), strict=True)
        table = table.assign(**{name: table[name] * list(factors) for name in VALUES if name in table})
    if familiar and "limit" in table:
        table["limit"] = [limit_name(limit) for limit in table.limit]
    return table.rename(columns=names)


def limit_name(limit: float | str) -> str:
    """Such as "2% drift" or "collapse"."""
    return limit if isinstance(limit, str) else f"{100 * limit:g}% drift"


def brief(results: Results, kind: StudyKind | None = None) -> pd.DataFrame:
    """The main table of a study of this `kind`, by default its own, cut down to what can be read at a glance."""
    kind = kind or kind_of(results)
    table = main_table(results, kind)
    if kind is StudyKind.PAPER or table.empty:
        return table
    match kind:
        case StudyKind.COMPARE:
            return _summary(results)
        case StudyKind.MODES:
            table = _main_modes(table)
        case StudyKind.PUSHOVER:
            table = results.cycles if "cycles" in results.tables else _fits(results)
        case StudyKind.HISTORY:
            table = _largest(table, "value")
        case StudyKind.ESTIMATE:
            if "spot_checks" in results.tables:  # the cheap estimates have served their turn
                replaced = [*results.spot_checks.method.str.removesuffix(CHECKED), *results.spot_checks.cheap]
                table = table[~table.method.isin(replaced)]
            table = _largest(table, "estimate").dropna(axis=1, how="all")
    return with_units(table, results)


def _stored_units(table: pd.DataFrame, settings: Mapping[str, Any]) -> dict[str, str]:
    """The unit in which a column is stored, by the last word of its name."""
    units = {"period": "s", "time": "s", "dt": "s", "frequency": "Hz", "intensity": "m/s2"}
    if "limit" in table and "unit" not in table:  # a table of fragilities or capacities
        units |= dict.fromkeys(("median", "low", "high"), "m/s2")
    length = settings.get("length_unit")
    force = str(settings.get("force_unit"))
    if length:  # a paper's tables carry their own
        units |= dict.fromkeys(("displacement", "sd", "amplitude"), length)
        units |= dict.fromkeys(("acceleration", "psa", "pga"), f"{length}/s2")
        units |= dict.fromkeys(("shear", "force"), force)
        units |= dict.fromkeys(("moment", "energy"), f"{force} {length}")
        units["stiffness"] = f"{force}/{length}"
    return units


def _main_modes(modes: pd.DataFrame) -> pd.DataFrame:
    """The modes; or of many, the first six and the chosen ones with most mass."""
    if len(modes) > SCREENFUL:
        heaviest = modes.nlargest(SCREENFUL - 6, "mass_ratio").query("chosen")
        modes = modes.loc[sorted({*modes.index[:6], *heaviest.index})]
    return modes[["mode", "period", "participation", "mass_ratio", "damping", "chosen"]].round(6)


def _largest(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """A table of peaks; or of a long one, the row at which each quantity's `column` is largest."""
    if len(table) <= MOST_PEAKS:
        return table
    keys = [name for name in ("method", "motion", "scale", "quantity") if name in table]
    return table.loc[table.groupby(keys, sort=False)[column].idxmax()].rename(columns={column: "largest"})


def _fits(results: Results) -> pd.DataFrame:
    """Each pushover's bilinear fit, with its number of steps and its strength."""
    curves = results.capacity.groupby("pattern", sort=False)
    ends = curves.agg(steps=("step", "max"), largest_base_shear=("base_shear", "max"))
    return results.fits.drop(columns="diagram").join(ends, on="pattern")


def _summary(results: Results) -> pd.DataFrame:
    """The table `summary` with plainer headings, and with the number of motions that its means are over."""
    keys = ["method", "scale", "quantity"]
    table = results.summary.merge(results.ratios.groupby(keys, as_index=False).motions.min())
    table["mean_abs_error"] *= 100
    names = {"count": "locations", "mean": "mean_ratio", "mean_abs_error": "mean_abs_error (%)"}
    table = table[[*keys, "motions", *results.summary.columns[3:]]].rename(columns=names)
    disputed = [name for name in ("false_collapses", "missed_collapses") if name in table]
    if not (results.runs.status == Status.COLLAPSED).any():
        table = table.drop(columns=disputed)
    return table.round(3).round({names["mean_abs_error"]: 1})

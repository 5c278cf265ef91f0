"""What plots and reports read: a study's tables, with the notes, settings and versions that made them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import Any, Self, overload

import pandas as pd

from ground_motions.errors import unknown
from ground_motions.spelling import option

from .legend import Legend
from .outcomes import CHECKED, THA, Status


class StudyKind(StrEnum):
    """Which analysis made a study. It is the `analysis` among a study's settings."""

    MODES = auto()
    PUSHOVER = auto()
    HISTORY = auto()
    ESTIMATE = auto()
    COMPARE = auto()
    IDA = auto()
    PAPER = auto()


MAIN_TABLES = {
    StudyKind.MODES: "modes",
    StudyKind.PUSHOVER: "capacity",
    StudyKind.HISTORY: "peaks",
    StudyKind.ESTIMATE: "estimates",
    StudyKind.COMPARE: "summary",
    StudyKind.IDA: "fragility",
    StudyKind.PAPER: "check",
}


class MissingTable(AttributeError):
    """A study was asked for a table that it does not have."""


class Table:
    """One of a study's tables, declared as an attribute so that editors complete its name.

    `holds` is its help, and `source` says how to get it, with {histories}, {cyclic}, {limit} and so on for those options.
    """

    def __init__(self, holds: str, source: str) -> None:
        self.__doc__ = holds
        self.source = source

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @overload
    def __get__(self, results: None, owner: type) -> Self: ...

    @overload
    def __get__(self, results: "Results", owner: type) -> pd.DataFrame: ...

    def __get__(self, results: "Results | None", owner: type) -> Any:
        return self if results is None else results.__getattr__(self.name)


ANY_STUDY = "It comes from any analysis of a model."
PEAKS = "It comes from history, estimate or compare."
COMPARE = "It comes from compare."
PUSHED = "It comes from pushover, or from a method that pushes and found a target."
IN_TIME = "Give {histories} to a THA, modal-rha or umrha."
REDUCED = "It comes from coupled, or from a method with oscillator=cyclic."
SCALED_UP = "It comes from ida; or give {limit} and several scales."
IDA = "It comes from ida."
MULTIMODAL = "It comes from multimodal, phase or ellipsoid."


@dataclass(repr=False, eq=False)
class Results:
    """`legends` has how each of the study's methods is shown, by its label."""

    tables: dict[str, pd.DataFrame]
    notes: list[str]
    settings: dict[str, Any]
    versions: dict[str, str]
    legends: dict[str, Legend] = field(default_factory=dict)

    modes = Table("Each mode's period, participation, mass ratio and damping.", ANY_STUDY)
    mode_shapes = Table("Each mode's shape and inertia forces, at every degree of freedom.", ANY_STUDY)
    correlation = Table("CQC's coefficient for each pair of chosen modes.", ANY_STUDY)
    nodes = Table("The nodes' coordinates, and which are supports.", ANY_STUDY)
    elements = Table("Each element's nodes.", ANY_STUDY)
    members = Table("Each element's member, kind and storey.", ANY_STUDY)
    hinges = Table("Where each plastic rotation, and each strain of bars, is measured.", ANY_STUDY)
    runs = Table("How every run ended.", ANY_STUDY)
    motions = Table("Each motion's length, step, peak and intensity.", PEAKS)
    spectra = Table("Each motion's spectrum at 5% damping.", PEAKS)
    peaks = Table("Each response's peak, by method, motion and scale.", PEAKS)
    extremes = Table(
        "Each demand's least and greatest value.",
        "It comes from THA, quick-tha or coupled, with a member's {quantity}.",
    )
    acceptance = Table("Each demand over its capacity.", "Give {limit} to history, estimate or compare.")
    estimates = Table("Each method's mean peaks over the motions.", PEAKS)
    medians = Table("Each response's 16%, 50% and 84% values, in which collapses are counted.", PEAKS)
    collapses = Table("How many motions finished, collapsed and failed, by method and scale.", PEAKS)
    ida = Table("Each quantity's largest value against the intensity.", PEAKS)
    ratios = Table("Each mean estimate over THA's mean peak.", COMPARE)
    summary = Table("Statistics of the ratios, by method, scale and quantity.", COMPARE)
    dispersion = Table("The median and dispersion of the record-by-record ratios.", COMPARE)
    capacity = Table("The capacity curves, step by step.", PUSHED)
    targets = Table("The point of each capacity curve that a method took.", PUSHED)
    snapshots = Table("The deformed shape and the plastic rotations at a target.", PUSHED)
    fits = Table("Each pushover's bilinear fit.", "It comes from pushover.")
    cycles = Table("The loops of cyclic pushovers.", "Give {cyclic} to pushover.")
    demands = Table(
        "Reduced demand curves.", "It comes from a method that reads a spectrum against a capacity curve."
    )
    histories = Table("Each response at each time.", IN_TIME)
    modal_coordinates = Table("Each mode's displacement and acceleration at each time.", IN_TIME)
    loops = Table("The loops that a reduced model was fitted to, as measured and as fitted.", REDUCED)
    reductions = Table("Each reduced model's size and residual.", REDUCED)
    capacities = Table("The intensity at which each motion reaches each limit.", SCALED_UP)
    fragility = Table("The lognormal fit for each method and limit.", SCALED_UP)
    fractiles = Table("The 16%, 50% and 84% curves of intensity against drift.", IDA)
    margins = Table("FEMA P695's overstrength, ductility and collapse margin.", IDA)
    spot_checks = Table(
        "How many THAs checked each estimate, how far off the cheap method was, and how near the result is.",
        "Give {within}.",
    )
    modal_peaks = Table("Each response's peak in each mode.", "It comes from rsa.")
    floor_forces = Table(
        "The floors' accelerations, forces and shears in each mode.", "It comes from rsa on a building."
    )
    loads = Table(
        "The nodal forces that a method applied.", "It comes from ubc94, multimodal, phase or ellipsoid."
    )
    coefficients = Table("The share of each mode in each load pattern.", MULTIMODAL)
    phase_peaks = Table("Each response at each phase.", "It comes from phase.")

    def __getattr__(self, name: str) -> pd.DataFrame:
        tables = self.__dict__.get("tables", {})
        if name in tables:
            return tables[name]
        if name not in TABLES:
            raise MissingTable(str(unknown("table", name, tables)))
        options = dict(
            histories=option("histories", True),
            cyclic=option("cyclic", True),
            limit=option("limit"),
            within=option("within"),
            quantity=option("quantity"),
        )
        raise MissingTable(f"This study has no table {name!r}. {TABLES[name].source.format(**options)}")

    def __dir__(self) -> list[str]:
        return [*(name for name in super().__dir__() if name not in TABLES), *self.tables]

    @property
    def failures(self) -> pd.DataFrame:
        """The rows of `runs` that gave no result. In an incremental dynamic analysis, a collapse is a result.

        Nor is a cheap method's run among them, if spot checks have given its record THA instead.
        """
        results = [Status.OK, Status.STOPPED]
        if self.settings.get("analysis") == StudyKind.IDA:
            results.append(Status.COLLAPSED)
        runs = self.tables.get("runs", pd.DataFrame({"status": []}))
        if "spot_checks" in self.tables:
            checked = self.spot_checks.method.str.removesuffix(CHECKED)
            runs = runs[~runs.analysis.isin([*checked, *self.spot_checks.cheap])]
        return runs[~runs.status.isin(results)]

    def legend(self, method: str) -> Legend:
        """How plots and the report show the method that tables call `method`."""
        if method.endswith(CHECKED):
            return self.legend(method.removesuffix(CHECKED)).checked()
        return self.legends.get(method) or self._default_legend(method)

    def _default_legend(self, method: str) -> Legend:
        return Legend.plain(method)


TABLES = {name: table for name, table in vars(Results).items() if isinstance(table, Table)}


def kind_of(results: Results) -> StudyKind:
    return StudyKind(results.settings["analysis"])


def is_sampled(kind: StudyKind, settings: Mapping[str, Any]) -> bool:
    """Whether THA ran on only those records that spot checks chose, so that its own statistics would mislead."""
    if kind is StudyKind.IDA:
        return THA not in settings["methods"]
    return kind is StudyKind.ESTIMATE and bool(settings.get("within"))


def main_table(results: Results, kind: StudyKind | None = None) -> pd.DataFrame:
    """The table that answers a study of this `kind`, which by default is its own. It is empty if there is none."""
    return results.tables.get(MAIN_TABLES[kind or kind_of(results)], pd.DataFrame())


def record_count(results: Results) -> int:
    """How many of a study's motions are records, and not a design spectrum."""
    return int(results.motions.npts.notna().sum()) if "motions" in results.tables else 0

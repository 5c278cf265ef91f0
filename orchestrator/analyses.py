"""The five things to ask of a model. Each returns a `Study`, and takes these keyword settings:

modes        mode numbers; or the dominant ones by effective "mass" (the default) or strain "energy"
direction    "x" (the default), "y" or "z"
damping      0.05 for Rayleigh damping, "modal:0.05", or a `Damping`; by default the model's, else 5%
combination  "cqc" (the default), "srss" or "abs"
time_step    THA's longest step, s
push_step    the share by which a pushover's displacement grows in a step (0.02)
histories    keep the tables that have a row a time step
workers, cluster, store, timeout   where runs happen and are kept, and how long one may take (3600 s)
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import pandas as pd

from ground_motions import G
from ground_motions.errors import InputError, positive, whole
from models import Model

from .estimation import run_method, run_tha, spot_check
from .methods import Function, Method, as_method
from .methods.patterns import named_pattern
from .post import ratios, suites
from .post.bilinear import secant_fit
from .post.capacity import Curve
from .results import versions
from .shaking import Demands, Shaking
from .structure import Settings, Structure
from .structure.diagrams import equivalent
from .study import Study
from .tables import Tables, fit_columns

Methods = str | Function | Sequence[str | Function] | Mapping[str, str | Function]
Scales = float | Sequence[float]
ESTIMATES = ["method", "scale", "quantity", "location", "unit", "estimate", "low", "high", "motions"]


def modes(model: Model, demand: Demands | None = None, **settings: Any) -> Study:
    """Eigen analysis. With a `demand`, the `modes` table gains each chosen mode's `psa` and `strain_energy`."""
    shaking = None if demand is None else Shaking.of(demand, 1.0)
    with _structure(model, settings, shaking) as structure:
        return _study("modes", Tables(structure), shaking)


def pushover(
    model: Model,
    demand: Demands | None = None,
    *,
    patterns: Sequence[int | str] | None = None,
    to: float | None = None,
    **settings: Any,
) -> Study:
    """Pushovers, with their bilinear `fits`.

    `patterns` are mode numbers, "first-mode", "uniform", "triangular" or "srss" (which needs a `demand`); by default
    the chosen modes. Each goes `to` that control displacement (D if there is no control); by default, to its
    elastic displacement under a spectral acceleration of min(3, 2/T) g.
    """
    shaking = None if demand is None else Shaking.of(demand, 1.0)
    to = None if to is None else positive("The displacement to push to", to)
    with _structure(model, settings, shaking) as structure:
        tables, pushovers, row = Tables(structure), structure.pushovers, structure.control
        names = (
            [patterns]
            if isinstance(patterns, int | str)
            else patterns or [mode.number for mode in structure.modes]
        )
        loads = list(
            {
                p.name: p
                for p in (named_pattern(structure, n, shaking.typical if shaking else None) for n in names)
            }.values()
        )
        ends = [
            min(3, 2 / load.period) * G / model.metres * (load.period / (2 * math.pi)) ** 2
            if to is None
            else to / (1.0 if row is None else max(abs(load.shape[row]), 1e-3))
            for load in loads
        ]
        pushovers.run(
            [(load, end * (2 * math.pi / load.period) ** 2) for load, end in zip(loads, ends, strict=True)]
        )
        for load, end in zip(loads, ends, strict=True):
            curve = Curve.of(pushovers[load], equivalent(structure))
            while curve.displacement[-1] < end and not curve.final:
                pushovers.extend([load])
                curve = Curve.of(pushovers[load], equivalent(structure))
            if curve.displacement[-1] < end and curve.turns_back:
                structure.log.warn(
                    f"Under pattern {load.name} the control node reverses or hardly moves, so D is the modal coordinate."
                )
                curve = Curve.of(pushovers[load], equivalent(structure, control=False))
            run = structure.log.runs["pushover", load.name]
            if curve.displacement[-1] < end and run["status"] == "stopped":
                run["status"] = "failed"
            if curve.last:
                _add_pushover(tables, curve, end)
        return _study("pushover", tables, shaking)


def history(
    model: Model, records: Demands, *, scales: Scales = 1.0, share: int | None = None, **settings: Any
) -> Study:
    """Nonlinear THA under each record at each scale.

    With `share`, only that mode's part of the effective earthquake forces acts (Chopra and Goel 2002, Eq. 26).
    """
    shaking = Shaking.of(records, scales)
    shaking.require_records("THA")
    with _structure(model, settings, shaking) as structure:
        tables, mode = Tables(structure), {mode.number: mode for mode in structure.modes}.get(share or 0)
        if share is not None and mode is None:
            raise InputError(f"Mode {share} is not among the chosen modes that are excited. Add it to --modes.")
        run_tha(tables, [(record, scale) for scale, record in product(shaking.scales, shaking.records)], mode)
        return _study("history", tables, shaking, share=share)


def estimate(
    model: Model,
    demand: Demands,
    *,
    methods: Methods = "mpa",
    scales: Scales = 1.0,
    spot_checks: int | None = None,
    seed: int = 0,
    **settings: Any,
) -> Study:
    """Static procedures alone. `demand` is a record, a design spectrum, or a list of records with at most one spectrum.

    `methods` are names with settings, such as "csm:behaviour=B", or functions of a `Case`; a dict labels them. With
    `spot_checks`, THA runs on that many records, drawn by `seed`, and corrects each record-by-record method.
    """
    return _estimate("estimate", model, Shaking.of(demand, scales), methods, spot_checks, seed, settings)


def compare(
    model: Model,
    demand: Demands,
    *,
    methods: Methods = "mpa",
    scales: Scales = 1.0,
    spot_checks: int | None = None,
    seed: int = 0,
    **settings: Any,
) -> Study:
    """Static procedures, THA under the records, and the ratios of one to the other. The arguments are `estimate`'s."""
    shaking = Shaking.of(demand, scales)
    shaking.require_records("THA")
    return _estimate("compare", model, shaking, methods, spot_checks, seed, settings)


def _estimate(
    kind: str,
    model: Model,
    shaking: Shaking,
    given: Methods,
    checks: int | None,
    seed: int,
    settings: dict[str, Any],
) -> Study:
    methods = _methods(given)
    sources = [shaking.source(method) for method in methods]
    if checks is not None:
        whole("The seed", seed, 0, 2**63)
        if whole("Spot checks", checks, 0) < 3:
            raise InputError(
                f"{checks} spot checks are too few to give an interval. Give at least 3; 7 is a good start."
            )
        if "records" not in sources:
            raise InputError(
                "Spot checks correct a method that runs record by record. Give records, and such as mpa."
            )
    with _structure(model, settings, shaking) as structure:
        tables = Tables(structure)
        if kind == "compare":
            _try_settings(structure, methods, shaking)
            run_tha(tables, [(record, scale) for scale, record in product(shaking.scales, shaking.records)])
        for method in methods:
            run_method(tables, method, shaking)
        corrected = spot_check(tables, methods, shaking, checks, seed) if checks else pd.DataFrame()
        study = _study(
            kind, tables, shaking, methods=[method.name for method in methods], spot_checks=checks, seed=seed
        )
    peaks = study.peaks
    study.tables["estimates"] = pd.concat([ratios.mean_estimates(peaks), corrected], ignore_index=True)[ESTIMATES]
    if kind == "compare":
        table = ratios.estimation_ratios(peaks, ["suite", *([shaking.spectrum.name] if shaking.spectrum else [])])
        if len(corrected):
            tha = (
                peaks[peaks.method == "tha"]
                .groupby(["scale", *ratios.RESPONSE])
                .value.agg(tha="mean", motions="count")
            )
            paired = corrected[[*ratios.GROUP, "estimate"]].merge(tha.reset_index())
            table = pd.concat(
                [table, ratios.with_ratio(paired[paired.motions == len(shaking.records)])], ignore_index=True
            )
        study.tables |= {
            "ratios": table,
            "summary": ratios.summarise(table),
            "dispersion": suites.dispersion(peaks, table),
        }
        study.notes.append(
            "The summary leaves out each response whose THA value is under 1% of its quantity's largest."
        )
    return study


def _try_settings(structure: Structure, methods: list[Method], shaking: Shaking) -> None:
    """Run each method once before hours of THA, so that a bad setting is refused at once. Its pushovers are kept."""
    before = dict(structure.log.runs)
    for method in methods:
        if shaking.source(method) != "suite":
            run_method(Tables(structure), method, shaking, limit=1)
    structure.log.runs = {
        key: run for key, run in structure.log.runs.items() if key in before or "motion" not in run
    }


def _methods(given: Methods) -> list[Method]:
    if isinstance(given, Mapping):
        methods = [replace(as_method(method), name=str(name)) for name, method in given.items()]
    else:
        methods = [
            as_method(method)
            for method in dict.fromkeys(
                [given] if isinstance(given, str) or not isinstance(given, Sequence) else given
            )
        ]
    names = [method.name for method in methods]
    if not names or len(set(names)) < len(names) or {"tha", "eigen", "static", "pushover"} & set(names):
        raise InputError(
            f"Methods need names of their own, not {names}. Label them with a dict: {{'mine': function}}."
        )
    return methods


def _structure(model: Model, settings: dict[str, Any], shaking: Shaking | None) -> Structure:
    structure = Structure(model, Settings.of(settings), shaking.typical if shaking else None)
    if shaking:
        for note in (note for record in shaking.records for note in record.notes):
            structure.log.note(note)
        for doubt in shaking.doubts():
            structure.log.warn(doubt)
    return structure


def _add_pushover(tables: Tables, curve: Curve, end: float) -> None:
    position, push = curve.position(min(end, curve.displacement[-1])), curve.push
    steps = math.ceil(position) + 1
    tables.add_curve(
        replace(curve, displacement=curve.displacement[:steps], acceleration=curve.acceleration[:steps])
    )
    fit, (d, a), name = secant_fit(curve, position), curve.point(position), curve.pattern.name
    row = {"displacement": d, "acceleration": a, "period": fit.period} | fit_columns(fit)
    tables.add("fits", pd.DataFrame([row]), pattern=name, diagram=curve.diagram.name)
    state = tables.snapshot(curve.read(push.displacements, position), curve.read(push.responses, position))
    tables.add("snapshots", state, method="pushover", pattern=name)


def _study(kind: str, tables: Tables, shaking: Shaking | None, **asked: Any) -> Study:
    structure, model, settings = tables.structure, tables.structure.model, tables.structure.settings
    tables.add_demands(shaking.demands if shaking else [])
    made = tables.finish(shaking.typical if shaking else None)
    if shaking and kind not in ("modes", "pushover"):
        made["peaks"] = tables.peaks_table()
        made |= {
            "ida": suites.ida(made["peaks"], made["runs"], made["motions"]),
            "collapses": suites.collapses(made["runs"]),
        }
    if failed := [run for run in structure.log.runs.values() if run["status"] not in ("ok", "stopped")]:
        first = " ".join(str(failed[0][key]) for key in ("analysis", "pattern", "motion") if key in failed[0])
        first += f" at scale {failed[0]['scale']:g}" if "scale" in failed[0] else ""
        structure.log.warn(
            f"{len(failed)} of the runs gave no result, and their motions leave both sides of the ratios; `runs` "
            f"lists them. The first, {first}: {failed[0]['status']}. {failed[0]['message']}"
        )
    about: dict[str, Any] = {
        "analysis": kind,
        "model": model.name,
        "model_digest": model.digest,
        "length_unit": model.length_unit,
    }
    about |= {
        "metres": model.metres,
        "force_unit": model.force_unit,
        "up": model.up or "",
        "damping": str(structure.dynamics.damping),
    }
    plain = {
        name: getattr(settings, name)
        for name in ("direction", "combination", "time_step", "push_step", "histories")
    }
    chosen = {
        "modes": [mode.number for mode in structure.dynamics.chosen],
        "scales": shaking.scales if shaking else [],
    }
    return Study(made, structure.log.notes, about | plain | chosen | asked, versions())

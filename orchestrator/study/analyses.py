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

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ground_motions.errors import InputError, positive, whole
from models import Model

from ..methods import Function, Method, as_method
from ..methods.case import Suite
from ..methods.patterns import named_pattern
from ..structure import Settings, Structure
from .assembly import assemble
from .estimates import run_method, run_tha
from .pushovers import run_pushovers
from .shaking import Demands, Shaking
from .spot_checks import spot_check
from .study import Study
from .tables import Tables

Methods = str | Function | Sequence[str | Function] | Mapping[str, str | Function]
Scales = float | Sequence[float]


def modes(model: Model, demand: Demands | None = None, **settings: Any) -> Study:
    """Eigen analysis. With a `demand`, the `modes` table gains each chosen mode's `psa` and `strain_energy`.

    `settings`, here and in the other analyses: modes, direction, damping, combination, time_step, push_step,
    histories, workers, cluster, store and timeout. Each is the flag of the same name.
    """
    shaking = None if demand is None else Shaking.of(demand, 1.0)
    with _structure(model, settings, shaking) as structure:
        return assemble("modes", Tables(structure), shaking)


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
        tables, typical = Tables(structure), shaking.typical if shaking else None
        names = _listed(() if patterns is None else patterns) or [mode.number for mode in structure.modes]
        run_pushovers(tables, [named_pattern(structure, name, typical) for name in names], to)
        return assemble("pushover", tables, shaking)


def history(
    model: Model, demand: Demands, *, scales: Scales = 1.0, share: int | None = None, **settings: Any
) -> Study:
    """Nonlinear THA under each record at each scale.

    With `share`, only that mode's part of the effective earthquake forces acts (Chopra and Goel 2002, Eq. 26).
    """
    shaking = Shaking.of(demand, scales)
    shaking.require_records("THA")
    with _structure(model, settings, shaking) as structure:
        tables = Tables(structure)
        mode = {mode.number: mode for mode in structure.modes}.get(share or 0)
        if share is not None and mode is None:
            raise InputError(f"Mode {share} is not among the chosen modes that are excited. Add it to --modes.")
        run_tha(tables, shaking.cases, mode)
        return assemble("history", tables, shaking, share=share)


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
    The `settings` are listed under `modes`.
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
    by_record = [method.name for method in methods if shaking.source(method) == "records"]
    if checks is not None:
        whole("The seed", seed, 0, 2**63)
        if whole("Spot checks", checks, 0) < 3:
            raise InputError(
                f"{checks} spot checks are too few to give an interval. Give at least 3; 7 is a good start."
            )
        if not by_record:
            raise InputError(
                "Spot checks correct a method that runs record by record. Give records, and a method such as mpa."
            )
    with _structure(model, settings, shaking) as structure:
        tables = Tables(structure)
        if kind == "compare":
            _try_settings(structure, methods, shaking)
            run_tha(tables, shaking.cases)
        for method in methods:
            run_method(tables, method, shaking)
        if kind == "compare":
            _note_spectrum(structure, methods, shaking)
        if checks:
            spot_check(tables, by_record, shaking, checks, seed)
        names = [method.name for method in methods]
        return assemble(kind, tables, shaking, methods=names, spot_checks=checks, seed=seed)


def _try_settings(structure: Structure, methods: list[Method], shaking: Shaking) -> None:
    """Run each method once before hours of THA, so that a bad setting is refused at once. Its pushovers are kept."""
    before = dict(structure.log.runs)
    for method in methods:
        if shaking.source(method) != "suite":
            run_method(Tables(structure), method, shaking, limit=1)
    structure.log.runs = {
        key: run for key, run in structure.log.runs.items() if key in before or "motion" not in run
    }


def _note_spectrum(structure: Structure, methods: list[Method], shaking: Shaking) -> None:
    """A ratio of a spectrum's estimate to the records' THA is the method's error only if the two agree."""
    if shaking.spectrum and (names := [method.name for method in methods if shaking.source(method) == "spectrum"]):
        period = structure.fundamental.period
        share = float(Suite(shaking.records).psa(period) / shaking.spectrum.psa(period))
        (structure.log.note if 0.8 < share < 1.25 else structure.log.warn)(
            f"{', '.join(names)} ran on {shaking.spectrum.name}, and THA on the records, whose mean is {share:.0%} of "
            "that spectrum at the fundamental period. The ratios include that difference."
        )


def _methods(given: Methods) -> list[Method]:
    if isinstance(given, Mapping):
        methods = [replace(as_method(method), name=str(name)) for name, method in given.items()]
    else:
        methods = [as_method(method) for method in dict.fromkeys(_listed(given))]
    names = [method.name for method in methods]
    if (
        not names
        or len(set(names)) < len(names)
        or {"tha", "eigen", "static", "pushover", "strength"} & set(names)
    ):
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


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]

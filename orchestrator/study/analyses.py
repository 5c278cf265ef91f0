"""The things to ask of a model. Each checks its input, runs its analyses, and makes the tables."""

from collections.abc import Sequence
from typing import Literal, Unpack

from ground_motions.errors import InputError, as_list, require_int, require_positive
from ground_motions.spelling import option
from models import Model
from models.responses import Quantity

from ..methods import THA, Methods, as_methods
from ..post.capacity import PatternName
from ..post.results import StudyKind
from .cases import loads_of
from .checked_ida import run_checked_ida
from .checks import Checks, is_settled
from .findings import Findings, joined, unrefused
from .in_progress import started
from .incremental import Hunt, require_records_one_by_one
from .keywords import Keywords, shows_keywords
from .limits import Limits, LimitTable
from .margins import Category, Design, is_p695_set, run_margins
from .pushovers import run_cycles, run_pushovers
from .request import Numbers, Request
from .shaking import Demands
from .spot_checks import run_spot_checks
from .study import Study
from .within import run_within

ExtraQuantity = Literal[
    "floor_acceleration", "residual_drift_ratio", "displacement", "base_shear", "stress", "reaction",
    "members", "recorders", "plastic_rotation", "chord_rotation", "curvature", "bar_strain", "concrete_strain",
    "brace_deformation", "bearing_deformation", "column_drift_ratio", "axial_force", "shear_force", "moment",
]  # fmt: skip
Quantities = ExtraQuantity | Sequence[ExtraQuantity]


@shows_keywords
def modes(model: Model, demand: Demands | None = None, **settings: Unpack[Keywords]) -> Study:
    """Eigen analysis, whose main table is `modes`.

    Args:
        model: from a builder such as `sac9`, or from `load_model`.
        demand: records or a design spectrum, with which the table gains each chosen mode's `psa` and `strain_energy`.

    >>> modes(sac3()).modes.period.round(2).tolist()
    [1.01, 0.33, 0.17]
    """
    with started(Request.of(StudyKind.MODES, model, demand, settings)) as study:
        return study.finish(Findings())


@shows_keywords
def pushover(
    model: Model,
    demand: Demands | None = None,
    *,
    patterns: Sequence[int | PatternName] | None = None,
    to: float | None = None,
    cyclic: bool = False,
    amplitudes: Sequence[float] | None = None,
    **settings: Unpack[Keywords],
) -> Study:
    """Pushovers, with their curves in the table `capacity` and their bilinear `fits`.

    Args:
        model: from a builder such as `sac9`, or from `load_model`.
        demand: records or a design spectrum, which only the pattern "srss" needs.
        patterns: mode numbers, "first-mode", "uniform", "triangular" or "srss". By default they are the chosen modes.
        to: the control displacement to reach, or D if there is no control node. By default each pattern goes to its
            elastic displacement under a spectral acceleration of min(3, 2/T) g.
        cyclic: whether to push to and fro. The table `cycles` then takes the place of `fits`.
        amplitudes: the control displacement of each cycle. By default there are seven, from a twentieth of `to`.

    >>> pushover(sac3(), patterns=[1, "uniform"], to=0.2).fits.pattern.tolist()
    [1, 'uniform']
    """
    request = Request.of(StudyKind.PUSHOVER, model, demand, settings)
    if to is not None:
        to = require_positive(f"The displacement to push to ({option('to')})", to)
    if amplitudes is not None:
        amplitudes = [
            require_positive(f"An amplitude ({option('amplitudes')})", size) for size in as_list(amplitudes)
        ]
        if to or not cyclic or not 0 < len(amplitudes) <= 100:
            raise InputError(
                f"Give 1 to 100 amplitudes, with {option('cyclic', True)} and without {option('to')}."
            )
    asked = [] if patterns is None else as_list(patterns)

    with started(request) as study:
        study.warn()
        found = []
        for part in study.structure.parts:
            names = asked or [mode.number for mode in part.modes]
            loads = [part.patterns.named(name, study.shaking.typical) for name in names]
            found.append(run_cycles(part, loads, to, amplitudes) if cyclic else run_pushovers(part, loads, to))
        return study.finish(joined(found))


@shows_keywords
def history(
    model: Model,
    demand: Demands | None = None,
    *,
    scales: Numbers = 1.0,
    share: int | None = None,
    quantity: Quantities = (),
    limit: Limits = (),
    limits: LimitTable | None = None,
    **settings: Unpack[Keywords],
) -> Study:
    """Nonlinear time-history analysis (THA) under each record at each scale. Its main table is `peaks`.

    Args:
        model: from a builder such as `sac9`, or from `load_model`.
        demand: a record, the path of a file or a folder of records, or a list of those.
        scales: the factors on each record.
        share: a mode's number, if only its part of the earthquake forces is to act (Chopra and Goel 2002, Eq. 26).
        quantity: one or a list, to add to the model's own: "floor_acceleration", "residual_drift_ratio", a demand of the
            members such as "plastic_rotation", all of those as "members", or the script's own "recorders".
        limit: storey drift ratios, or capacities such as "plastic_rotation=0.02". Each is checked in `acceptance`. At
            several scales each gets a fragility, and so does collapse.
        limits: a file or a data frame of named limits, by quantity and by kind, storey or member.

    >>> history(sac3(), el_centro(), time_step=0.02).peaks.quantity.unique().tolist()[:3]
    ['floor_displacement', 'storey_drift_ratio', 'storey_shear']
    """
    request = Request.of(
        StudyKind.HISTORY, model, demand, settings, scales=scales, quantity=quantity, limit=limit, limits=limits
    )
    request.shaking.require_records("THA")
    if share is not None and (
        len(request.settings.axes) > 1 or Quantity.FLOOR_ACCELERATION in request.model.quantities
    ):
        raise InputError(
            "One mode's share of the forces acts along one axis, and gives no floor_acceleration. Leave out "
            f"{option('share')}."
        )
    with started(request) as study:
        study.warn()
        found = study.prepare(THA.name, THA(share)).run(loads_of(study.shaking, "records"))
        return study.finish(unrefused(found), share=share)


@shows_keywords
def estimate(
    model: Model,
    demand: Demands | None = None,
    *,
    methods: Methods | None = None,
    scales: Numbers = 1.0,
    within: float | str | None = None,
    spot_checks: int | None = None,
    seed: int = 0,
    quantity: Quantities = (),
    limit: Limits = (),
    limits: LimitTable | None = None,
    **settings: Unpack[Keywords],
) -> Study:
    """The methods alone, without time-history analysis (THA) beside them. The main table is `estimates`.

    Args:
        model: from a builder such as `sac9`, or from `load_model`.
        demand: a record, the path of a file or a folder of records, a design spectrum, or a list of those with at
            most one spectrum.
        methods: objects such as `CSM(behaviour="B")`, names such as "csm:behaviour=B", or functions of a `Case`. Give
            one, a list, or a dict that labels them. By default it is "mpa", or "coupled" with `within`.
        scales: the factors on each record and on the spectrum.
        within: the error that you accept, such as 0.1 or "10%". Each method that runs record by record is corrected by
            THA on as many records as it takes to bring every storey's mean drift that near to THA's, at 90%.
        spot_checks: how many records also get THA, which then corrects each method that runs record by record.
        seed: what draws those records.
        quantity: one or a list, to add to the model's own: "floor_acceleration", "residual_drift_ratio", a demand of the
            members such as "plastic_rotation", all of those as "members", or the script's own "recorders".
        limit: storey drift ratios, or capacities such as "plastic_rotation=0.02". Each is checked in `acceptance`. At
            several scales each gets a fragility, and so does collapse.
        limits: a file or a data frame of named limits, by quantity and by kind, storey or member.

    >>> estimate(sac3(), design_spectrum("ec8:ag=0.3,ground=C"), methods=N2()).targets.method.tolist()
    ['n2']
    """
    request = Request.of(
        StudyKind.ESTIMATE, model, demand, settings, scales=scales, quantity=quantity, limit=limit, limits=limits
    )
    return _run_methods(request, methods, Checks.of(spot_checks, within, seed))


@shows_keywords
def compare(
    model: Model,
    demand: Demands | None = None,
    *,
    methods: Methods | None = None,
    scales: Numbers = 1.0,
    within: float | str | None = None,
    spot_checks: int | None = None,
    seed: int = 0,
    quantity: Quantities = (),
    limit: Limits = (),
    limits: LimitTable | None = None,
    **settings: Unpack[Keywords],
) -> Study:
    """The methods, time-history analysis (THA) under each record, and their `ratios`. The main table is `summary`.

    Args:
        model: from a builder such as `sac9`, or from `load_model`.
        demand: a record, the path of a file or a folder of records, or a list of those. The list may also hold one
            design spectrum, for the methods that run on that.
        methods: objects such as `CSM(behaviour="B")`, names such as "csm:behaviour=B", or functions of a `Case`. Give
            one, a list, or a dict that labels them. By default it is "mpa", or "coupled" with `within`.
        scales: the factors on each record and on the spectrum.
        within: the error that you accept, such as 0.1 or "10%". Each method that runs record by record is corrected by
            THA on as many records as it takes to bring every storey's mean drift that near to THA's, at 90%.
        spot_checks: a number of records. Each method that runs record by record is then also given as it would be
            corrected by THA on only that many.
        seed: what draws those records.
        quantity: one or a list, to add to the model's own: "floor_acceleration", "residual_drift_ratio", a demand of the
            members such as "plastic_rotation", all of those as "members", or the script's own "recorders".
        limit: storey drift ratios, or capacities such as "plastic_rotation=0.02". Each is checked in `acceptance`. At
            several scales each gets a fragility, and so does collapse.
        limits: a file or a data frame of named limits, by quantity and by kind, storey or member.

    >>> summary = compare(sac3(), el_centro(), time_step=0.02).summary.set_index("quantity")
    >>> print(summary.mean_abs_error["floor_displacement"] < 0.2)
    True
    """
    request = Request.of(
        StudyKind.COMPARE, model, demand, settings, scales=scales, quantity=quantity, limit=limit, limits=limits
    )
    request.shaking.require_records("THA")
    return _run_methods(request, methods, Checks.of(spot_checks, within, seed))


@shows_keywords
def ida(
    model: Model,
    demand: Demands | None = None,
    *,
    methods: Methods | None = None,
    within: float | str | None = None,
    spot_checks: int | None = None,
    seed: int = 0,
    limit: Limits = (),
    limits: LimitTable | None = None,
    runs: int = 0,
    quantity: Quantities = (),
    category: Category = "Dmax",
    design_shear: float | None = None,
    design_period: float | None = None,
    **settings: Unpack[Keywords],
) -> Study:
    """Incremental dynamic analysis (Vamvatsikos and Cornell 2002): each record is scaled up until the model collapses.

    The tables are `ida`, `fractiles`, `capacities` and `fragility`, in which intensity is Sa(T₁, 5%) in m/s²; and FEMA
    P695's `margins`.

    Args:
        model: from a builder such as `sac9`, or from `load_model`.
        demand: a record, the path of a file or a folder of records, or a list of those.
        methods: `THA()`, `QuickTHA()`, `Coupled()`, `MPA()`, their names, or any other that runs record by record.
            By default it is THA, or `Coupled()` with `within` or `spot_checks`.
        within: the error that you accept, such as 0.1 or "10%". THA then traces as many records as it takes to bring
            each fragility's median that near to THA's own, at 90%.
        spot_checks: how many records THA is to trace instead, to correct those medians.
        seed: what draws those records.
        limit: storey drift ratios, or capacities such as "plastic_rotation=0.02". The intensity at each, and at collapse,
            is bracketed to 5%.
        limits: a file or a data frame of named limits, by quantity and by kind, storey or member.
        runs: how many runs each record's curve is filled in to.
        quantity: one or a list, to add to the model's own: "floor_acceleration", "residual_drift_ratio", a demand of the
            members such as "plastic_rotation", all of those as "members", or the script's own "recorders".
        category: the seismic design category, for P695's margin.
        design_shear: the design base shear in the model's units, for P695's overstrength.
        design_period: the code's period in s, for P695's margin. By default it is the model's own.

    >>> ida(sac3(gravity=True), el_centro(), methods="mpa", limit=0.02).capacities.limit.tolist()
    [0.02, 'collapse']
    """
    request = Request.of(StudyKind.IDA, model, demand, settings, quantity=quantity, limit=limit, limits=limits)
    checks = Checks.of(spot_checks, within, seed)
    usual = "coupled" if checks.asked else "tha"
    traced = require_records_one_by_one(as_methods(usual if methods is None else methods))
    corrected = checks.correctable(traced, dict.fromkeys(traced, "records"))
    request.shaking.require_records("Incremental dynamic analysis")
    design = Design(category, design_shear, design_period)
    runs = require_int(f"The runs a record ({option('runs')})", runs, 0, 200)

    with started(request) as study:
        study.warn()
        hunt = Hunt(study.structure, study.shaking, request.limits, study.states, runs)
        study.maker = hunt.maker  # whose reduced models the study is to show
        found = unrefused(run_checked_ida(hunt, corrected, checks, hunt.run(traced)))
        margins = run_margins(study.structure, study.shaking, design, found, sampled=THA.name not in traced)
        return study.finish(
            joined([found, margins]),
            traced,
            methods=list(traced),
            runs=runs,
            category=design.category,
            design_shear=design_shear,
            design_period=design_period,
            p695_records=is_p695_set(study.shaking),
            **checks.settings,
        )


def _run_methods(request: Request, given: Methods | None, checks: Checks) -> Study:
    """The study of `estimate`; or of `compare`, which runs THA first."""
    usual = "coupled" if checks.within else "mpa"
    methods = as_methods(usual if given is None else given)
    if any(isinstance(method, THA) for method in methods.values()):
        raise InputError(
            "THA is what the methods are measured against. Run it with history, or beside them with compare."
        )
    sources = {label: request.shaking.source(method) for label, method in methods.items()}
    corrected = checks.correctable(methods, sources)

    with started(request) as study:
        shaking = study.shaking
        study.warn()
        prepared = {label: study.prepare(label, method) for label, method in methods.items()}
        tha = mismatch = Findings()
        if request.kind is StudyKind.COMPARE:
            refusals = []
            for label, method in prepared.items():
                if sources[label] != "suite":  # which records are in that depends on THA
                    refusals.append(method.rehearse(loads_of(shaking, sources[label])[0]))
                study.warn(note for note in method.notes if not (checks.within and is_settled(note)))
            if (
                len(refusals) == len(methods) and all(refusals) and not checks.within
            ):  # there would be nothing to compare
                raise InputError(str(refusals[0]))
            tha = unrefused(study.prepare(THA.name, THA()).run(loads_of(shaking, "records")))
            mismatch = Findings(notes=list(shaking.mismatch(methods, study.structure.periods.first)))
        estimates = [
            method.run(loads_of(shaking, sources[label], tha.unfinished)) for label, method in prepared.items()
        ]
        found = joined([tha, *estimates, mismatch])
        found = unrefused(run_within(study, corrected, checks, found) if checks.within else found)
        if checks.number:
            found = joined([found, run_spot_checks(study, corrected, checks.number, checks.seed, found)])
        asked = dict(methods=list(methods), spot_checks=checks.number, seed=checks.seed) | checks.settings
        return study.finish(found, methods, **asked)

"""The things to ask of a model. Each checks its input, runs its analyses, and makes the tables."""

from collections.abc import Callable, Sequence
from typing import Any, Never

from ground_motions.errors import Doubt, InputError, as_list, require_int, require_positive, warn
from ground_motions.files import FilePath
from ground_motions.spectrum import Demand
from models import Model

from ..methods import Method, Methods, as_methods
from ..structure import Structure, opened
from ..structure.settings import AnyDamping, Modes
from .estimates import rehearse, run_method
from .findings import Findings, joined
from .incremental import Hunt, traceable
from .margins import Design, run_margins
from .pushovers import run_cycles, run_pushovers
from .request import Request
from .shaking import Demands, Pairs, Shaking
from .spot_checks import correctable, run_spot_checks
from .study import Study
from .tables import tabulate
from .tha import run_tha

Scales = float | Sequence[float]
Limits = float | Sequence[float]
Quantities = str | Sequence[str]


def modes(
    model: Model, demand: Demands | None = None, *,
    pair: Pairs = None, angle: float | None = None, scale_to: str | None = None,
    modes: Modes = "mass", direction: str = "x", damping: AnyDamping = None, combination: str = "cqc",
    time_step: float | None = None, push_step: float = 0.02, histories: bool = False, workers: int | None = None,
    cluster: Any = None, store: FilePath | None = None, timeout: float = 3600.0, **settings: Never,
) -> Study:  # fmt: skip
    """Eigen analysis. With a `demand`, the `modes` table gains each chosen mode's `psa` and `strain_energy`.

    Every analysis takes these keywords, and refuses any other `settings` with the nearest name:

    pair         the components of one motion, in the order of the axes; or a list of such
    angle        by which each horizontal pair is turned, from the first axis towards the second, in degrees
    scale_to     how each motion is first scaled, such as "psa=0.5,period=T1" (g) or "ec8:ag=0.3,ground=C"
    modes        mode numbers; or the dominant ones by effective "mass" or strain "energy"
    direction    of the shaking: "x", "y" or "z"; or several at once, such as "xy"
    damping      0.05 for Rayleigh damping, "modal:0.05", or a `Damping`; by default the model's, else 5%
    combination  of modal peaks: "cqc", "srss" or "abs"
    time_step    THA's longest step, s; by default from the chosen modes' periods
    push_step    the share by which a pushover's displacement grows in a step, once it is nonlinear
    histories    keep the tables that have a row a time step
    workers      processes; by default one a core
    cluster      "local", a Dask scheduler's address, or a Client
    store        a folder that keeps each finished run
    timeout      for any one run, s

    >>> modes(sac3()).modes.period.round(2).tolist()
    [1.01, 0.33, 0.17]
    """
    return _study("modes", Request.of(locals(), shaken=False), lambda structure, shaking: Findings())


def pushover(
    model: Model, demand: Demands | None = None, *,
    patterns: Sequence[int | str] | None = None, to: float | None = None,
    cyclic: bool = False, amplitudes: Sequence[float] | None = None,
    pair: Pairs = None, angle: float | None = None, scale_to: str | None = None,
    modes: Modes = "mass", direction: str = "x", damping: AnyDamping = None, combination: str = "cqc",
    time_step: float | None = None, push_step: float = 0.02, histories: bool = False, workers: int | None = None,
    cluster: Any = None, store: FilePath | None = None, timeout: float = 3600.0, **settings: Never,
) -> Study:  # fmt: skip
    """Pushovers, with their bilinear `fits`. The keywords from `pair` on are explained under `modes`.

    `patterns` are mode numbers, "first-mode", "uniform", "triangular" or "srss" (which needs a `demand`); by default
    the chosen modes. Each goes `to` that control displacement (D if there is no control); by default, to its
    elastic displacement under a spectral acceleration of min(3, 2/T) g.

    With `cyclic`, each goes to and fro, once at each of the control displacements `amplitudes`; by default at seven,
    from a twentieth of that end up to it. The table `cycles` then takes the place of `fits`.

    >>> pushover(sac3(), patterns=[1, "uniform"], to=0.2).fits.pattern.tolist()
    [1, 'uniform']
    """
    request = Request.of(locals(), shaken=False)
    to = None if to is None else require_positive("The displacement to push to", to)
    sizes = (
        None if amplitudes is None else [require_positive("An amplitude", size) for size in as_list(amplitudes)]
    )
    if sizes is not None and (to or not cyclic or not 0 < len(sizes) <= 100):
        raise InputError("Give 1 to 100 amplitudes, with --cyclic and without --to.")

    def along(structure: Structure, demand: Demand | None) -> Findings:
        names = as_list(() if patterns is None else patterns) or [mode.number for mode in structure.modes]
        loads = [structure.patterns.named(name, demand) for name in names]
        return run_cycles(structure, loads, to, sizes) if cyclic else run_pushovers(structure, loads, to)

    def run(structure: Structure, shaking: Shaking) -> Findings:
        return joined(along(part, shaking.typical) for part in structure.parts)

    return _study("pushover", request, run)


def history(
    model: Model, demand: Demands | None = None, *, scales: Scales = 1.0, share: int | None = None,
    quantity: Quantities = (), limit: Limits = (),
    pair: Pairs = None, angle: float | None = None, scale_to: str | None = None,
    modes: Modes = "mass", direction: str = "x", damping: AnyDamping = None, combination: str = "cqc",
    time_step: float | None = None, push_step: float = 0.02, histories: bool = False, workers: int | None = None,
    cluster: Any = None, store: FilePath | None = None, timeout: float = 3600.0, **settings: Never,
) -> Study:  # fmt: skip
    """Nonlinear THA under each record at each scale. The keywords from `pair` on are explained under `modes`.

    `quantity` adds "floor_acceleration" or "residual_drift_ratio" to the model's own. At several `scales`, each storey
    drift ratio in `limit` gets a fragility, and so does collapse.

    With `share`, only that mode's part of the effective earthquake forces acts (Chopra and Goel 2002, Eq. 26).

    >>> history(sac3(), el_centro(), time_step=0.02).peaks.quantity.unique().tolist()[:3]
    ['floor_displacement', 'storey_drift_ratio', 'storey_shear']
    """
    request = Request.of(locals())
    request.shaking.require_records("THA")
    if share is not None and (len(request.settings.axes) > 1 or "floor_acceleration" in request.model.quantities):
        raise InputError(
            "One mode's share of the forces acts along one axis, and gives no floor_acceleration. Leave out --share."
        )

    def run(structure: Structure, shaking: Shaking) -> Findings:
        mode = next((mode for mode in structure.modes if mode.number == share), None)
        if share is not None and mode is None:
            raise InputError(f"Mode {share} is not among the chosen modes that are excited. Add it to --modes.")
        return run_tha(structure, shaking.cases, mode)

    return _study("history", request, run, share=share)


def estimate(
    model: Model, demand: Demands | None = None, *,
    methods: Methods = "mpa", scales: Scales = 1.0, spot_checks: int | None = None, seed: int = 0,
    quantity: Quantities = (), limit: Limits = (),
    pair: Pairs = None, angle: float | None = None, scale_to: str | None = None,
    modes: Modes = "mass", direction: str = "x", damping: AnyDamping = None, combination: str = "cqc",
    time_step: float | None = None, push_step: float = 0.02, histories: bool = False, workers: int | None = None,
    cluster: Any = None, store: FilePath | None = None, timeout: float = 3600.0, **settings: Never,
) -> Study:  # fmt: skip
    """Static procedures alone. `demand` is a record, a design spectrum, or a list of records with at most one spectrum.

    `methods` are names with settings, such as "csm:behaviour=B", or functions of a `Case`; a dict labels them. With
    `spot_checks`, THA runs on that many records, drawn by `seed`, and corrects each record-by-record method. The
    other keywords are explained under `history` and `modes`.

    >>> estimate(sac3(), design_spectrum("ec8:ag=0.3,ground=C"), methods="n2").targets.method.tolist()
    ['n2']
    """
    return _estimate("estimate", Request.of(locals()), methods, spot_checks, seed)


def compare(
    model: Model, demand: Demands | None = None, *,
    methods: Methods = "mpa", scales: Scales = 1.0, spot_checks: int | None = None, seed: int = 0,
    quantity: Quantities = (), limit: Limits = (),
    pair: Pairs = None, angle: float | None = None, scale_to: str | None = None,
    modes: Modes = "mass", direction: str = "x", damping: AnyDamping = None, combination: str = "cqc",
    time_step: float | None = None, push_step: float = 0.02, histories: bool = False, workers: int | None = None,
    cluster: Any = None, store: FilePath | None = None, timeout: float = 3600.0, **settings: Never,
) -> Study:  # fmt: skip
    """Static procedures, THA under the records, and the ratios of one to the other. The arguments are `estimate`'s.

    >>> summary = compare(sac3(), el_centro(), time_step=0.02).summary.set_index("quantity")
    >>> print(summary.mean_abs_error["floor_displacement"] < 0.2)
    True
    """
    return _estimate("compare", Request.of(locals()), methods, spot_checks, seed)


def ida(
    model: Model, demand: Demands | None = None, *,
    methods: Methods = "tha", limit: Limits = (), runs: int = 0, quantity: Quantities = (),
    category: str = "Dmax", design_shear: float | None = None, design_period: float | None = None,
    pair: Pairs = None, angle: float | None = None, scale_to: str | None = None,
    modes: Modes = "mass", direction: str = "x", damping: AnyDamping = None, combination: str = "cqc",
    time_step: float | None = None, push_step: float = 0.02, histories: bool = False, workers: int | None = None,
    cluster: Any = None, store: FilePath | None = None, timeout: float = 3600.0, **settings: Never,
) -> Study:  # fmt: skip
    """Incremental dynamic analysis (Vamvatsikos and Cornell 2002): each record is scaled up until the model collapses.

    Collapse, and each storey drift ratio in `limit`, is bracketed to 5% by each of the `methods`: "tha", "quick-tha",
    "coupled", "mpa" or any other that takes records. `runs` fills the curves in, to that many runs a record. The tables
    are `ida`, `fractiles`, `capacities` and `fragility`, in which intensity is Sa(T₁, 5%) in m/s²; and FEMA P695's
    `margins`, for a seismic design `category`, a `design_shear` in the model's units and the code's `design_period` in s.
    The other keywords are explained under `history` and `modes`.

    >>> ida(sac3(gravity=True), el_centro(), methods="mpa", limit=0.02).capacities.limit.tolist()
    [0.02, 'collapse']
    """
    request, traced = Request.of(locals()), traceable(methods)
    request.shaking.require_records("Incremental dynamic analysis")
    design, runs = Design(category, design_shear, design_period), require_int("The runs a record", runs, 0, 200)

    def run(structure: Structure, shaking: Shaking) -> Findings:
        found = Hunt(structure, shaking, request.limits, runs).run(traced)
        return joined([found, run_margins(structure, shaking, design, found)])

    asked: dict[str, Any] = dict(
        runs=runs, category=design.category, design_shear=design_shear, design_period=design_period
    )
    return _study("ida", request, run, methods=list(traced), **asked)


def _estimate(kind: str, request: Request, given: Methods, checks: int | None, seed: int) -> Study:
    if kind == "compare":
        request.shaking.require_records("THA")
    methods = as_methods(given)
    for method in methods:
        request.shaking.source(method)  # refuses a method that has nothing to run on
    corrected = [] if checks is None else correctable(methods, request.shaking, checks, seed)

    def run(structure: Structure, shaking: Shaking) -> Findings:
        tha = mismatch = Findings()
        if kind == "compare":
            tha = run_tha(structure, shaking.cases)
            mismatch = Findings(notes=list(shaking.mismatch(methods, structure.periods.first)))
        found = joined([tha, *(run_method(structure, method, shaking, tha) for method in methods), mismatch])
        if checks:
            return joined([found, run_spot_checks(structure, corrected, shaking, checks, seed, found)])
        return found

    trials = methods if kind == "compare" else []
    return _study(
        kind, request, run, trials, methods=[method.name for method in methods], spot_checks=checks, seed=seed
    )


def _study(
    kind: str,
    request: Request,
    run: Callable[[Structure, Shaking], Findings],
    trials: Sequence[Method] = (),
    **asked: Any,
) -> Study:
    """Doubts about the input, and from `trials` of the methods, are warned of before the long runs."""
    with opened(request.model, request.settings, request.shaking.typical) as structure:
        if request.limits and not structure.rows("storey_drift_ratio").any():
            raise InputError(
                "A limit is a storey drift ratio, so it needs storeys that have a height. Give --floors."
            )
        shaking = request.shaking.scaled_for(structure.periods)
        tried = [note for method in trials for note in rehearse(structure, method, shaking)]
        early = _warn([*structure.notes, *shaking.notes, *tried])
        study = tabulate(
            kind, structure, shaking, run(structure, shaking), request.limits, **asked, **request.recorded
        )
    _warn([note for note in study.notes if note not in early])
    return study


def _warn(notes: list[str]) -> list[str]:
    for note in dict.fromkeys(notes):
        if isinstance(note, Doubt):
            warn(note)
    return notes

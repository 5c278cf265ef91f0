"""Running THA and the methods over a study's motions and scales, and correcting the methods by spot checks."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from ground_motions import InputError, Record
from ground_motions.spectrum import Demand

from .driver.runner import progress
from .methods import Method
from .methods.case import Case, Estimate, Suite
from .post import spot_checks
from .post.capacity import Collapse, NoEstimate
from .post.modes import Mode
from .shaking import Shaking
from .structure.tha import overdrift, shake
from .tables import Tables


def run_tha(tables: Tables, cases: Sequence[tuple[Record, float]], share: Mode | None = None) -> None:
    """THA for each (record, scale) that has not had it."""
    done = tables.structure.log.runs
    cases = [(record, scale) for record, scale in dict.fromkeys(cases) if ("tha", record.name, scale) not in done]
    for (record, scale), result in zip(cases, shake(tables.structure, cases, share) if cases else (), strict=True):
        if result:
            tables.peaks["tha", record.name, scale] = result[0]
        if result and result[1]:
            tables.add_history(result[1], method="tha", motion=record.name, scale=scale)


def run_method(tables: Tables, method: Method, shaking: Shaking, limit: int | None = None) -> None:
    """Run `method` at each scale on whatever it takes; or only its first `limit` cases."""
    structure = tables.structure
    metres = tables.structure.model.metres
    source = shaking.source(method)
    cases: list[tuple[Demand, float, str]] = []
    for scale in shaking.scales:
        if source == "suite":  # a record whose THA did not finish leaves both sides of the ratios
            failed = _unfinished(tables, scale)
            kept = [record for record in shaking.records if record.name not in failed]
            cases += [(Suite(kept), scale, f" scale {scale:g}" if failed else "")] * bool(kept)
        elif source == "records":
            cases += [
                (record, scale, f" {record.name}" * (len(shaking.demands) > 1)) for record in shaking.records
            ]
        elif shaking.spectrum:
            cases.append((shaking.spectrum, scale, ""))

    if (
        source == "spectrum"
        and shaking.spectrum
        and shaking.spectrum.site.get("rw", 1) > 1
        and method.name.partition(":")[0] not in ("rsa", "ubc94")
    ):
        structure.log.warn(
            f"{method.name} finds its own reduction for yielding, but the spectrum is already divided by Rw."
        )
    illustrated = set()
    for demand, scale, suffix in progress(cases[:limit], method.name, len(cases)):
        case = Case(
            structure, demand.scaled(scale / metres), lambda t, zeta: shaking.strongest(t, zeta) / metres, suffix
        )
        whose = {"method": method.name, "motion": demand.name, "scale": scale}
        try:
            estimate = _checked(method, case)
        except NoEstimate as error:
            structure.log.run(method.name, error.status, 0, str(error), motion=demand.name, scale=scale)
            tables.add_targets(error.found, False, **whose)
            continue
        notes = [
            f"Pattern {target.curve.pattern.name}: {target.note}" for target in estimate.targets if target.note
        ]
        structure.log.run(method.name, message=" ".join(notes), motion=demand.name, scale=scale)
        if notes:
            structure.log.warn(f"{method.name} met a missing or double root. Its messages in `runs` say where.")
        tables.peaks[method.name, demand.name, scale] = estimate.peaks
        tables.add_targets(estimate.targets, scale not in illustrated, **whose)
        illustrated.add(scale)
        for name, table in estimate.tables.items():
            tables.add(name, table, **whose)
        if estimate.history:
            tables.add_history(estimate.history, **whose)


def _unfinished(tables: Tables, scale: float) -> set[str]:
    """The motions whose THA at this scale has run and given no result."""
    return {
        key[1]
        for key, run in tables.structure.log.runs.items()
        if key[::2] == ("tha", scale) and run["status"] != "ok"
    }


def _checked(method: Method, case: Case) -> Estimate:
    estimate, count = method.function(case), len(case.structure.responses)
    if not isinstance(estimate, Estimate) or np.shape(estimate.peaks) != (count,):
        raise InputError(
            f"The method {method.name} must return an Estimate with a peak for each of the {count} responses."
        )
    if estimate.targets and (reason := overdrift(case.structure, estimate.peaks)):
        raise Collapse(reason)
    return estimate


def spot_check(tables: Tables, methods: Sequence[Method], shaking: Shaking, count: int, seed: int) -> None:
    """Add the `corrected` estimates of each record-by-record method, from THA on `count` of the records.

    All methods share the records that the first one's estimates draw, so the cost is `count` THAs a scale.
    """
    structure, labels, draws = tables.structure, tables.structure.labels, {}
    names = [method.name for method in methods if shaking.source(method) == "records"]
    if count >= len(shaking.records):
        structure.log.warn(
            f"There are only {len(shaking.records)} records, so THA ran on all, and the result is its mean."
        )
    static = {
        (name, scale): np.array([tables.peaks[name, record.name, scale] for record in shaking.records])
        for name, scale in product(names, shaking.scales)
        if all((name, record.name, scale) in tables.peaks for record in shaking.records)
    }
    for (_, scale), values in static.items():
        if scale not in draws:
            mean = labels.assign(value=np.nan_to_num(values).mean(axis=0))
            large = mean.value > np.maximum(
                0.1 * mean.groupby("quantity").value.transform("max"),
                1e-6 * mean.groupby("unit").value.transform("max"),
            )
            severity = spot_checks.severity(
                values, labels.quantity.to_numpy(), large.to_numpy() & (structure.kinds != "plastic")
            )
            draws[scale] = spot_checks.draw(severity, min(count, len(values)), np.random.default_rng(seed))
    run_tha(tables, [(shaking.records[index], scale) for scale, (drawn, _) in draws.items() for index in drawn])

    for name, scale in product(names, shaking.scales):
        checked = [("tha", shaking.records[index].name, scale) for index in draws.get(scale, [()])[0]]
        if (name, scale) not in static or _unfinished(tables, scale):
            which = "a THA" if (name, scale) in static else name
            message = f"No corrected estimate: {which} collapsed or failed, and a mean of the survivors would be too low."
            structure.log.run(f"{name}+tha", "failed", 0, message, motion="suite", scale=scale)
            continue
        mean, half = spot_checks.correct(
            static[name, scale], np.array([tables.peaks[key] for key in checked]), *draws[scale]
        )
        columns = {
            "estimate": mean,
            "low": np.maximum(mean - half, 0),
            "high": mean + half,
            "motions": len(shaking.records),
        }
        tables.add("corrected", labels.assign(**columns), method=f"{name}+tha", scale=scale)

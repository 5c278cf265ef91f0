"""Running THA and the methods over a study's motions and scales."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ground_motions import InputError, Record
from ground_motions.spectrum import Demand

from ..execution.runner import progress
from ..methods import Method
from ..methods.case import Case, Estimate, Suite, Target
from ..post.capacity import Collapse, NoEstimate
from ..post.modes import Mode
from ..structure import Structure
from ..structure.strength import backward_share
from ..structure.tha import overdrift, shake
from .shaking import Shaking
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
    structure, metres = tables.structure, tables.structure.model.metres
    cases = list(_cases(structure, shaking, shaking.source(method)))[:limit]
    illustrated, targets = set(), list[Target]()
    for demand, scale, suffix in progress(cases, method.name, len(cases)):
        case = Case(
            structure, demand.scaled(scale / metres), lambda t, zeta: shaking.strongest(t, zeta) / metres, suffix
        )
        whose = {"method": method.name, "motion": demand.name, "scale": scale}
        try:
            estimate = _checked(method, case)
        except NoEstimate as error:
            structure.log.run(method.name, error.status, 0, str(error), motion=demand.name, scale=scale)
            tables.add_targets(error.found, False, **whose)
        else:
            _enter(tables, estimate, scale not in illustrated, whose)
            illustrated.add(scale)
            targets += estimate.targets
    if limit is None:
        _check_other_way(structure, method.name, targets)


def _cases(structure: Structure, shaking: Shaking, source: str) -> Iterator[tuple[Demand, float, str]]:
    """Each demand and scale, with a suffix for the names of the load patterns that depend on them."""
    for scale in shaking.scales:
        if source == "records":
            for record in shaking.records:
                yield record, scale, f" {record.name}" if len(shaking.demands) > 1 else ""
        elif source == "suite":  # a record whose THA did not finish leaves both sides of the ratios
            failed = structure.log.unfinished(scale)
            if kept := [record for record in shaking.records if record.name not in failed]:
                yield Suite(kept), scale, f" scale {scale:g}" if failed else ""
        elif shaking.spectrum:
            yield shaking.spectrum, scale, ""


def _checked(method: Method, case: Case) -> Estimate:
    estimate, count = method.function(case), len(case.structure.responses)
    if not isinstance(estimate, Estimate) or np.shape(estimate.peaks) != (count,):
        raise InputError(
            f"The method {method.name} must return an Estimate with a peak for each of the {count} responses."
        )
    if estimate.targets and getattr(case.demand, "site", {}).get("rw", 1) > 1:
        case.structure.log.warn(
            f"{method.name} finds its own reduction for yielding, but the spectrum is already divided by Rw."
        )
    if estimate.targets and (reason := overdrift(case.structure, estimate.peaks)):
        raise Collapse(reason)
    return estimate


def _check_other_way(structure: Structure, name: str, targets: Sequence[Target]) -> None:
    """A method that pushes one way takes the structure to be alike the other. Test that on the fundamental mode."""
    if not targets or any(str(target.curve.pattern.name).endswith("reversed") for target in targets):
        return
    mode = structure.fundamental
    distance = max(abs(float(mode.coordinate(t.read(t.curve.push.displacements)))) for t in targets)
    if abs((share := backward_share(structure, mode, distance)) - 1) > 0.1:
        structure.log.warn(
            f"{name} pushes one way only, but the other way the structure has {share:.0%} of that strength at the "
            "largest target. Check it against THA."
        )


def _enter(tables: Tables, estimate: Estimate, illustrate: bool, whose: dict[str, Any]) -> None:
    log, (method, motion, scale) = tables.structure.log, whose.values()
    notes = [f"Pattern {target.curve.pattern.name}: {target.note}" for target in estimate.targets if target.note]
    log.run(method, message=" ".join(notes), motion=motion, scale=scale)
    if notes:
        log.warn(f"{method} met a missing or double root. Its messages in `runs` say where.")
    tables.peaks[method, motion, scale] = estimate.peaks
    tables.add_targets(estimate.targets, illustrate, **whose)
    for name, table in estimate.tables.items():
        tables.add(name, table, **whose)
    if estimate.history:
        tables.add_history(estimate.history, **whose)

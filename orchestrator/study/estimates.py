"""Running a method, THA included, over a study's cases, and turning its answers into findings."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ground_motions import DesignSpectrum
from ground_motions.errors import Cause, Doubt, InputError
from ground_motions.units import Array

from ..execution.runner import progress
from ..methods.estimate import Answer, Estimate, Target, checked_estimate
from ..methods.method import TIMED, BuiltIn, Method
from ..post.bilinear import Bilinear
from ..post.capacity import Collapse, NoEstimate, Refusal
from ..post.outcomes import Outcome
from ..post.wording import sentences
from ..structure import Structure
from ..structure.strength import collapse_reason
from .assumptions import check_assumptions
from .cases import CaseMaker, Cases, Load
from .findings import Findings, RunKey, history_rows, joined, rows, snapshot_rows


class Prepared:
    """A `method` that has been prepared for one study, in which it has this `label`.

    `notes` has all that the method has noted so far.
    """

    def __init__(self, label: str, method: Method, maker: CaseMaker, spectrum: Load | None = None) -> None:
        self.label = label
        self.maker = maker
        self.structure = maker.structure
        self.notes: list[str] = []
        self.withheld = self.structure.responses.of_kind(*(kind for kind in TIMED if kind not in method.gives))
        if self.withheld.any():
            quantities = " or ".join(filter(None, self.structure.labels.quantity[self.withheld].unique()))
            lacking = f"{label} cannot give {quantities}, which it leaves out. THA and coupled can."
            if not isinstance(method, BuiltIn):
                lacking += " So can your own method, if its class names that kind of response in `gives`."
            self.notes.append(Doubt(Cause.LEFT_OUT, lacking))

        self.method = method
        self.failure: NoEstimate | None = None  # once there is one, it is every case's answer
        try:
            suite = maker.case(spectrum, self.notes) if spectrum else maker.suite_case(self.notes)
            self.method = _checked_preparation(method.prepare(suite), method)
        except NoEstimate as failure:
            self.failure = failure
        except InputError as error:
            self.failure = Refusal(str(error))

    def rehearse(self, load: Load) -> Refusal | None:
        """Try a static method once, ahead of hours of THA, and give its refusal if any. Its pushovers are kept."""
        answer = self.failure if self.method.cost else next(self._answers([load]))
        return answer if isinstance(answer, Refusal) else None

    def run(self, loads: Sequence[Load], checked: bool = True) -> Findings:
        """The findings under each of the `loads`. The first estimate at each scale is kept for plots.

        If it is to be `checked`, what the method assumes of the structure is then tested at its targets.
        """
        found = []
        targets: list[Target] = []
        illustrated = set()
        for load, answer in zip(loads, progress(self._answers(loads), self.label, len(loads)), strict=True):
            key = RunKey(self.label, load.demand.name, load.scale)
            if isinstance(answer, NoEstimate):
                outcome = Outcome(*key, status=answer.status, retries=answer.retries, message=str(answer))
                found += [Findings([outcome]), _target_findings(answer.found, key)]
                continue
            found.append(_target_findings(answer.targets, key))
            if load.scale not in illustrated:
                found.append(_illustrations(self.structure, answer.targets, key))
                illustrated.add(load.scale)
            found.append(_estimate_findings(self.structure, answer, key))
            targets += answer.targets
        doubts = list(check_assumptions(self.structure, self.label, targets)) if checked else []
        return joined([Findings(notes=self.notes), *found, Findings(notes=doubts)])

    def _answers(self, loads: Sequence[Load]) -> Iterator[Answer]:
        """The method's answer under each load, as the study accepts it."""
        answered = 0
        try:
            answers = iter(() if self.failure else self.method.run(Cases(self.maker, loads, self.notes)) or ())
            for load in () if self.failure else loads:
                answer = next(answers, None)
                yield answer if isinstance(answer, NoEstimate) else self._accepted(answer, load)
                answered += 1
        except InputError as error:
            self.failure = Refusal(str(error))
        if self.failure:
            yield from [self.failure] * (len(loads) - answered)

    def _accepted(self, answer: object, load: Load) -> Answer:
        """The estimate without the responses that the method cannot give; or a collapse, if its targets are one."""
        try:
            estimate = checked_estimate(answer, self.label, len(self.structure.responses))
        except InputError as error:
            return Refusal(str(error))
        if np.isnan(estimate.peaks).all():
            return NoEstimate("It gave no peak for any response.")
        if estimate.targets:
            if isinstance(load.demand, DesignSpectrum) and load.demand.site.get("rw", 1) > 1:
                twice = f"{self.label} finds its own reduction for yielding, but the spectrum is already divided by Rw."
                self.notes.append(Doubt(Cause.SPECTRUM, twice))
            if reason := collapse_reason(self.structure, estimate.peaks):
                return Collapse(reason)
        history = estimate.history
        if history and self.withheld.any():
            history = history._replace(responses=np.where(self.withheld, np.nan, history.responses))
        enveloped = self.structure.responses.enveloped
        history = history and history._replace(responses=enveloped(history.responses))
        return replace(estimate, peaks=enveloped(np.where(self.withheld, np.nan, estimate.peaks)), history=history)


def _checked_preparation(prepared: object, method: Method) -> Method:
    """What a method's `prepare` returned, which may be nothing if it is to run the cases itself."""
    if prepared is None:
        return method
    if not isinstance(prepared, Method):
        raise InputError(
            f"The `prepare` of {method.label} must return the Method that is to run the cases, not a "
            f"{type(prepared).__name__}. Keep what it finds on that object."
        )
    return prepared


def _estimate_findings(structure: Structure, estimate: Estimate, key: RunKey) -> Findings:
    """The outcome, peaks and tables of one estimate."""
    roots = [f"Pattern {target.curve.push.label}: {target.note}" for target in estimate.targets if target.note]
    implausible = structure.drifts.implausibility(estimate.peaks)
    message = sentences(*roots, implausible, estimate.message)
    outcome = Outcome(*key, retries=estimate.retries, message=message, implausible=implausible)

    absent = structure.labels.quantity[structure.responses.of_kind(*TIMED) & np.isnan(estimate.peaks)]
    # A method's own tables know nothing of the responses that stand for the largest of several.
    wholes = [response.part_of[0] for response in structure.responses if response.part_of]
    found = []
    signed = np.array([response.is_signed for response in structure.responses]) & ~np.isnan(estimate.peaks)
    if estimate.extremes is not None and signed.any():
        low, high = estimate.extremes[:, signed]
        found.append(rows("extremes", structure.labels[signed].assign(low=low, high=high), **key._asdict()))
    for name, table in estimate.tables.items():
        kept = table[~table.quantity.isin([*absent, *wholes])] if "quantity" in table else table
        found.append(rows(name, kept, **key._asdict()))
    if estimate.history:
        found += history_rows(structure, estimate.history, **key._asdict())

    doubt = Doubt(Cause.TARGET, f"{key.method} met a missing or double root. Its messages in `runs` say where.")
    return Findings([outcome], [(key, estimate.peaks)], found, notes=[doubt] if roots else [])


def _target_findings(targets: Sequence[Target], key: RunKey) -> Findings:
    target_rows = [key._asdict() | _target_row(target) for target in targets]
    return Findings(targets=target_rows, curves=[target.curve for target in targets])


def _target_row(target: Target) -> dict[str, Any]:
    """A target's own columns of the table `targets`."""
    curve = target.curve
    push = curve.push
    fit = target.fit or Bilinear(curve.stiffness)
    return dict(
        pattern=push.label,
        diagram=curve.diagram.name,
        displacement=target.displacement,
        acceleration=float(target.read(curve.acceleration)),
        period=target.period,
        damping=target.damping,
        ductility=max(target.displacement / fit.yield_displacement, 1.0),
        control_displacement=np.nan if push.control is None else float(target.read(push.control)),
        base_shear=float(target.read(push.base_shear)),
        **fit.columns,
        note=target.note,
    )


def _illustrations(structure: Structure, targets: Sequence[Target], key: RunKey) -> Findings:
    """What plots need: the deformed shapes, and the reduced demands."""
    found = [snapshot_rows(structure, target.curve, target.position, **key._asdict()) for target in targets]
    for target in targets:
        if target.demand:
            found.append(rows("demands", _demand_curve(target), **key._asdict(), pattern=target.curve.push.label))
    return Findings(rows=found)


def _demand_curve(target: Target) -> pd.DataFrame:
    """The reduced demand as D and A, at periods around the target's."""
    assert target.demand
    periods: Array = target.period * np.geomspace(0.25, 2.5, 60)
    while True:
        try:
            psa = target.demand(periods)
            return pd.DataFrame({"displacement": psa * (periods / (2 * np.pi)) ** 2, "acceleration": psa})
        except ValueError:  # a user's table may not reach that far
            periods = periods[2:-1]

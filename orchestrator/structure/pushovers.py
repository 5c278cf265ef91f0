"""A pushover is run once and read many times, and run further only when a target lies beyond its end.

How far a pushover goes is its `reach`: it ends at the displacement that this load factor would give elastically.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ground_motions import G, InputError
from ground_motions.units import Array
from models import Model

from ..driver.analysis import Run
from ..driver.pushover import Cyclic, Pushover, Screening
from ..driver.recorders import Probe
from ..execution.runner import Runner
from ..post.capacity import Pattern, PushoverResult, labelled
from ..post.outcomes import End, Outcome, Status

FURTHEST_REACH = 2000 * G  # m/s²; even a very stiff mode has long since failed by then
EXTENSION = 2.5  # times the reach so far; each extension runs the pushover again, so few long ones cost least
MANY_DOFS = 2000  # from which it pays to screen the patterns for those that stay linear


@dataclass(kw_only=True)
class Pushovers:
    """The pushovers of one `model` along one axis, by the names of their patterns.

    Attributes:
        free: 1 for each free translation along the axis.
        control: the control node's entry in a vector, if there is one.
        step: the share by which the displacement grows in a step.
        along: the axis's name, in a study of several.
        outcomes: how each ended, by its analysis and its pattern's name.
    """

    model: Model
    probe: Probe
    free: Array
    control: int | None
    step: float
    runner: Runner
    along: str = ""
    outcomes: dict[tuple[str, int | str], Outcome] = field(default_factory=dict)
    _results: dict[int | str, PushoverResult] = field(default_factory=dict)
    _reaches: dict[int | str, float] = field(default_factory=dict)

    def __contains__(self, pattern: Pattern) -> bool:
        return pattern.name in self._results

    def __getitem__(self, pattern: Pattern) -> PushoverResult:
        result = self._results[pattern.name]
        known = result.pattern.forces
        if known is not pattern.forces and np.abs(known - pattern.forces).max() > 1e-6 * np.abs(known).max():
            raise InputError(f"Two different load patterns are named {pattern.name!r}. Give each its own name.")
        return result

    def push(self, wanted: Sequence[tuple[Pattern, float]], analysis: str = "pushover") -> None:
        """Push each pattern to the reach beside it, unless it has been already. The table `runs` calls them `analysis`."""
        furthest = FURTHEST_REACH / self.model.metres
        longest = {pattern.name: (pattern, reach) for pattern, reach in sorted(wanted, key=lambda pair: pair[1])}
        needed = [
            (pattern, min(reach, furthest)) for pattern, reach in longest.values() if self._lacks(pattern, reach)
        ]
        runs = self._linear_runs(needed)
        jobs = {
            pattern.name: Pushover(self.model, self.probe, pattern.forces, pattern.mass, reach, self.step)
            for pattern, reach in needed
            if pattern.name not in runs
        }
        runs |= zip(jobs, self.runner.run(list(jobs.values()), "pushovers"), strict=True)
        for pattern, reach in needed:
            self.note(analysis, pattern.name, runs[pattern.name])
            result = self._result(pattern, runs[pattern.name])
            if reach >= furthest and not result.ended:
                result = replace(
                    result, end=End.FURTHEST, message="It reached the furthest that any pushover goes."
                )
            self._results[pattern.name] = result
            self._reaches[pattern.name] = reach

    def push_at_least(self, wanted: Sequence[tuple[Pattern, float]], analysis: str = "pushover") -> None:
        """As `push`, but on to a power of √2, so that studies that differ a little find the same pushover in a store."""
        rounded = [(pattern, 2 ** (math.ceil(2 * math.log2(max(reach, 1e-6))) / 2)) for pattern, reach in wanted]
        self.push(rounded, analysis)

    def extend(self, patterns: Sequence[Pattern]) -> None:
        """Push these patterns further than they have been."""
        self.push([(pattern, EXTENSION * self._reaches[pattern.name]) for pattern in patterns])

    def cycle(
        self, wanted: Sequence[tuple[Pattern, Sequence[float]]], steps: int, by_control: bool = False
    ) -> list[tuple[PushoverResult, Run]]:
        """Push each pattern to and fro, in about `steps` a cycle, to the amplitudes beside it.

        Those are reaches, or with `by_control` displacements of the control node.
        """
        control = self.control if by_control else None
        jobs = [
            Cyclic(self.model, self.probe, pattern.forces, pattern.mass, tuple(amplitudes), steps, control=control)
            for pattern, amplitudes in wanted
        ]
        runs = self.runner.run(jobs, "cyclic pushovers")
        return [(self._result(pattern, run), run) for (pattern, _), run in zip(wanted, runs, strict=True)]

    def note(self, analysis: str, name: int | str, run: Run) -> None:
        """Enter how the pushover of the pattern `name` ended."""
        self.outcomes[analysis, name] = Outcome(
            analysis,
            pattern=labelled(name, self.along),
            status=run.status,
            retries=run.retries,
            message=run.message,
        )

    def _lacks(self, pattern: Pattern, reach: float) -> bool:
        """Whether the pattern has not been pushed to `reach`, and could be."""
        return pattern not in self or (reach > self._reaches[pattern.name] and not self[pattern].ended)

    def _result(self, pattern: Pattern, run: Run) -> PushoverResult:
        """A run as a pushover. One that gave no arrays has only its state at rest."""
        factor = run.arrays.get("factor", np.zeros(1))
        displacements = run.arrays.get("displacements", np.zeros((1, len(self.free))))
        responses = run.arrays.get("responses", np.zeros((1, len(self.probe))))
        return PushoverResult(
            pattern=pattern,
            factor=factor,
            displacements=displacements,
            responses=responses - responses[0],
            base_shear=factor * (pattern.forces @ self.free),
            control=None if self.control is None else displacements[:, self.control],
            end=end_of(run),
            message=run.message,
            cycle=run.arrays.get("cycle", np.zeros(1, int)),
            along=self.along,
        )

    def _linear_runs(self, needed: Sequence[tuple[Pattern, float]]) -> dict[int | str, Run]:
        """The runs of those of a large model's pushovers that stay linear, which one analysis finds for all."""
        if len(self.free) < MANY_DOFS or not needed:
            return {}
        forces = np.array([pattern.forces for pattern, _ in needed])
        reaches = np.array([reach for _, reach in needed])
        (screened,) = self.runner.run([Screening(self.model, self.probe, forces, reaches)], "pushovers")
        shares = np.linspace(0, 1, 5)  # of the reach, at each step
        runs = {}
        for index in np.flatnonzero(screened.arrays.get("linear", ())).tolist():
            pattern, reach = needed[index]
            arrays = {
                name: np.outer(shares, screened.arrays[name][index]) for name in ("displacements", "responses")
            }
            runs[pattern.name] = Run(arrays=arrays | {"factor": shares * reach})
        return runs


def end_of(run: Run) -> End:
    """Why a pushover's run can go no further. One that crashed or ran out of time could not say so itself."""
    return End.INTERRUPTED if run.end is End.OPEN and run.status is not Status.OK else run.end

"""A structure's reduced model for a suite of records: its response to each, and how far that can be trusted."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ground_motions.components import GroundMotion
from ground_motions.units import Array
from models.responses import STOREY_DRIFTS, Quantity

from ..post.capacity import Collapse, NoEstimate, labelled
from ..post.modes import Mode
from ..post.strength import is_exhausted
from ..post.wording import sentences
from ..reduced.misfit import behaviour
from ..reduced.model import Motion
from .cyclic_loading import CyclicLoading
from .fitting import LEADING_MODES, Excursion, Tests, fit_reduced_model
from .strength import collapse_reason, remaining_strength
from .structure import Structure
from .trials import TrialShakes

# These were calibrated on our benchmark buildings, and on the public ones that were not held out.
POOR_RESIDUAL = 0.25  # beyond which there is no estimate
EXTENSIONS = 2  # of the tests, once they have a full fit
UNSHAKEN = 1e-3  # of the largest drift: a storey that moves less says nothing of how far a record goes


class Reduction:
    """The reduced model of a `structure`, or of one of its modes `alone`, fitted for these `records`.

    The records are at the largest scale of a study, and in the model's units. `shares` has each of its
    scales over that. The whole structure is fitted to trial shakes, and one mode to its cyclic pushover. Where the
    records go beyond those tests, they are extended and the model is fitted again. With `to_a_fall`, the trials go on
    until the structure has lost its strength.
    """

    def __init__(
        self,
        structure: Structure,
        records: Sequence[GroundMotion],
        shares: Sequence[float],
        alone: Mode | None = None,
        to_a_fall: bool = False,
    ) -> None:
        self._structure = structure
        self._alone = alone
        self._tests: Tests = (
            CyclicLoading(structure, records, alone) if alone else TrialShakes(structure, records, shares)
        )
        if not alone:
            self._fit(rough=True)
            self._tests.extend([self._excursion(self._motion(record)) for record in records])
        self._fit()
        for _ in range(EXTENSIONS):
            if self.residual > POOR_RESIDUAL or not self._extend(records):
                break
            self._fit()
        if to_a_fall and isinstance(self._tests, TrialShakes) and not self._tests.fell:
            self._tests.shake_until_it_falls()
            self._fit()

    @property
    def residual(self) -> float:
        """The share of the tests' forces that the model misses."""
        return self._fitted.residual

    @property
    def replay_error(self) -> float:
        """The model's largest median error in any drift, when it is shaken as in the trials that stood; or NaN.

        A small error in the forces can become a large one in the motion, which the residual does not show.
        """
        model, _, cycles, *_ = self._fitted
        tests = np.split(np.arange(len(cycles.q)), np.flatnonzero(cycles.starts)[1:])
        ratios = []
        for index, ground in self._tests.grounds.items():
            steps = tests[index]
            motion = model.shake(ground, cycles.dt[steps[0]])
            ours, theirs = (np.abs(q @ self._gauges).max(axis=0) for q in (motion.q, cycles.q[steps]))
            ratios.append(ours / np.maximum(theirs, UNSHAKEN))
        return float(np.abs(np.median(ratios, axis=0) - 1).max()) if ratios else np.nan

    @property
    def tried(self) -> list[str]:
        """The names of the records under parts of which the full model was shaken, for the fit."""
        return [name for name in dict.fromkeys(self._tests.names) if name]

    @property
    def misfit(self) -> str:
        """A sentence on where the fit misses most, and on what the structure does there."""
        _, basis, cycles, *_ = self._fitted
        missed = (cycles.forces - self._fitted.forces) / basis.omega**2 * cycles.weights[:, None]  # as elastic q
        storeys = [] if self._alone else self._storeys()
        if not storeys:
            mode = basis.modes[int(np.linalg.norm(missed * basis.omega, axis=0).argmax())]
            return f"It misses most in mode {mode.number}, whose loops its springs do not follow."
        drift, shear = max(storeys, key=lambda rows: abs(np.prod(missed @ basis.responses[:, rows], axis=1).sum()))
        main = int(np.abs(cycles.q).max(axis=0).argmax())
        stiffness = basis.responses[main, shear] / basis.responses[main, drift]
        forces = np.sign(stiffness) * cycles.responses[:, shear]
        what = behaviour(cycles.responses[:, drift], forces, cycles.starts, abs(stiffness))
        return f"It misses most in storey {self._structure.responses.locations[drift]}, which {what}."

    def shake(self, record: GroundMotion) -> Motion:
        """The motion under a scaled record. It raises `NoEstimate` if that cannot be trusted, or `Collapse`.

        It is judged on the free vibration after the record too, but includes that only if a residual drift needs it.
        """
        tests = self._tests
        if self.residual > POOR_RESIDUAL:
            poor = (
                f"The fit misses {self.residual:.0%} of the forces in its {tests.called}, so it cannot be trusted."
            )
            raise NoEstimate(sentences(poor, self.misfit))
        motion = self._motion(record)
        if tests.fell and not self._alone and self._has_no_strength_left(motion):
            raise Collapse("The reduced model went to where the structure's pushover has no strength.")
        travel = self._excursion(motion).travel
        if travel <= tests.beyond:
            return self._as_wanted(motion, record)
        if self._falls(motion):
            raise Collapse("The reduced model lost its strength, and fell.")
        went = f"went {travel:.2g} times as far as" if motion.finished else "ran away beyond"
        raise NoEstimate(
            sentences(f"The reduced model {went} the {tests.called} that it was fitted to.", tests.ending)
        )

    def responses(self, motion: Motion) -> Array:
        """The responses during `motion`, from the gravity state, of shape (times, responses)."""
        basis = self._fitted.basis
        of_slips = np.hstack([motion.slips, np.abs(motion.slips)]) @ self._fitted.gains.astype(np.float32)
        responses = motion.q @ basis.responses + of_slips + motion.ground @ basis.static_correction
        absolute = self._structure.responses.of_kind("acceleration")
        if absolute.any():
            of_ground = motion.ground @ self._structure.responses.ground_acceleration_map[:, absolute]
            responses[:, absolute] = motion.accelerations @ basis.responses[:, absolute] + of_ground
        return responses

    def coordinate_weights(self, mode: Mode) -> Array:
        """What turns the coordinates q into that mode's Dₙ."""
        return mode.coordinate(np.array([own.shape for own in self._fitted.basis.modes]))

    def restoring_forces(self, motion: Motion) -> Array:
        """The modal forces Ωq − Σwap during `motion`, of shape (times, modes)."""
        model = self._fitted.model
        return motion.q * model.omega**2 - motion.slips @ model.springs.relief

    def tables(self) -> dict[str, pd.DataFrame]:
        """`loops` has the leading modes' measured and fitted A against their D, and `reductions` the fit in figures."""
        model, basis, cycles, *_ = self._fitted
        names = self._tests.names
        test = np.cumsum(cycles.starts) - 1
        fitted = self._fitted.forces
        modes = [self._alone] if self._alone else self._structure.modes
        loops = []
        for mode in sorted(modes, key=lambda mode: -mode.mass_ratio)[:LEADING_MODES]:
            weights = self.coordinate_weights(mode)
            columns = dict(
                pattern=labelled(mode.number, self._structure.along),
                step=np.arange(len(test)) - np.flatnonzero(cycles.starts)[test],
                displacement=cycles.q @ weights,
                acceleration=cycles.forces @ weights,
                fitted_acceleration=fitted @ weights,
                trial=0 if self._alone else test + 1,
            )
            loops.append(pd.DataFrame(columns))
        about = dict(
            modes=len(basis.modes),
            springs=len(model.springs.weight),
            pushovers=names.count(""),
            residual=self.residual,
            trials=len(names) - names.count(""),
            replay_error=self.replay_error,
        )
        return {"loops": pd.concat(loops), "reductions": pd.DataFrame([about])}

    def _extend(self, records: Sequence[GroundMotion]) -> bool:
        """Extend the tests to wherever the `records` take the model too far, short of a fall. Return whether they did."""
        motions = map(self._motion, records)
        return self._tests.extend(
            [Excursion(0, 0) if self._falls(one) else self._excursion(one) for one in motions]
        )

    def _falls(self, motion: Motion) -> bool:
        """Whether the structure as a whole goes too far beyond tests in which it had lost its strength."""
        swayed = np.abs(motion.q @ self._gauges[:, 0]).max() > self._tests.beyond
        return self._tests.fell and bool(swayed or not motion.finished)

    def _has_no_strength_left(self, motion: Motion) -> bool:
        """Whether it sways, along any axis, to where that pushover has no strength. THA is judged by the same rule.

        With no P-delta effect such a structure only drifts on, and so may never go far beyond the trials.
        """
        if not motion.finished:
            return False
        cycles = self._fitted.cycles
        stood = cycles.q[np.isin(np.cumsum(cycles.starts) - 1, list(self._tests.grounds))]
        for part in self._structure.horizontal_parts:
            weights = self.coordinate_weights(part.fundamental)
            sway = motion.q @ weights
            # A sway that the structure has stood in a trial needs no pushover to judge it.
            if np.abs(sway).max() > np.abs(stood @ weights).max(initial=0):
                reached = np.array([[sway.max(), -sway.min()]])
                if is_exhausted(remaining_strength(part, part.fundamental, reached)[0], 1.0):
                    return True
        return False

    def _fit(self, rough: bool = False) -> None:
        """Fit the model to the tests so far.

        The `_gauges` then turn q into the mode that moved most, and into each drift, over its largest in those tests.
        """
        self._fitted = fit_reduced_model(self._structure, self._tests, rough)
        _, basis, cycles, *_ = self._fitted
        main = np.eye(len(basis.modes))[np.abs(cycles.q).max(axis=0).argmax()]
        drifts = basis.responses[:, [response.is_drift for response in self._structure.responses]]
        reached = np.abs(cycles.q @ drifts).max(axis=0)
        gauges = np.column_stack([main, drifts[:, reached > UNSHAKEN * reached.max(initial=0)]])
        self._gauges = gauges / np.abs(cycles.q @ gauges).max(axis=0)

    def _excursion(self, motion: Motion) -> Excursion:
        """How far `motion` goes, which is without bound if the model ran away. Its time is when it first goes too far."""
        travel = np.abs(motion.q @ self._gauges).max(axis=1)
        step = np.argmax(travel >= min(travel.max(), self._tests.beyond))
        return Excursion(float(travel.max()) if motion.finished else np.inf, float(motion.time[step]))

    def _storeys(self) -> list[list[int]]:
        """The rows of each storey's drift and shear among the responses, along each shaken axis."""
        storeys = []
        for part in self._structure.parts:
            responses = part.responses
            drifts = {
                responses.locations[row]: row for row in np.flatnonzero(responses.of_quantity(*STOREY_DRIFTS))
            }
            for row in np.flatnonzero(responses.of_quantity(Quantity.STOREY_SHEAR)):
                if responses.locations[row] in drifts:
                    storeys.append([int(drifts[responses.locations[row]]), int(row)])
        return storeys

    def _as_wanted(self, motion: Motion, record: GroundMotion) -> Motion:
        """The motion, without its free vibration unless that is wanted. It raises `Collapse` if that drifts too far."""
        if self._structure.responses.of_kind("residual").any():
            return motion
        shaken = motion.time <= (record.npts - 1) * record.dt * (1 + 1e-9)
        free = np.abs(self.responses(motion.during(~shaken))).max(axis=0, initial=0)
        if not self._alone and (reason := collapse_reason(self._structure, free)):
            raise Collapse(reason)
        return motion.during(shaken)

    def _motion(self, record: GroundMotion) -> Motion:
        return self._fitted.model.shake(self._structure.ground_accelerations(record), record.dt)

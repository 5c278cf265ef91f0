"""A structure's reduced model for a suite of records: its response to each, and how far that can be trusted."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ground_motions.components import GroundMotion
from ground_motions.units import Array

from ..post.capacity import Collapse, NoEstimate
from ..post.modes import Mode
from ..post.wording import sentences
from ..reduced.model import Motion
from .cyclic_loading import CyclicLoading, cyclic_loadings, rounded_up
from .fitting import Fitted, fit_reduced_model
from .strength import collapse_reason
from .structure import Structure

# These were calibrated on the benchmark buildings.
DOUBTFUL_RESIDUAL = 0.05
POOR_RESIDUAL = 0.10  # beyond which there is no estimate
BEYOND = 1.3  # how far past the cycles a record may go
BEYOND_ELASTIC = 1.05  # and a storey that they left elastic, before the mixed cycles are lengthened
EXTENSIONS = 3  # of the cycles, each of which at most doubles them


class Reduction:
    """The reduced model of a `structure`, or of one of its modes `alone`, fitted for these `records`.

    The records are at the largest scale of a study, and in the model's units. Where they go beyond the cyclic
    pushovers, those are lengthened and the model is fitted again.
    """

    def __init__(self, structure: Structure, records: Sequence[GroundMotion], alone: Mode | None = None) -> None:
        self._structure = structure
        self._alone = alone
        self._loadings = cyclic_loadings(structure, records, alone)
        self._fitted = self._fit()
        for _ in range(EXTENSIONS):
            if self.residual > POOR_RESIDUAL or not self._lengthen(records):
                break
            self._fitted = self._fit()

    @property
    def residual(self) -> float:
        """The share of the cyclic pushovers' forces that the model misses."""
        return self._fitted.residual

    @property
    def doubtful(self) -> bool:
        """Whether the residual is large enough to warn of."""
        return self.residual > DOUBTFUL_RESIDUAL

    def shake(self, record: GroundMotion) -> Motion:
        """The motion under a scaled record. It raises `NoEstimate` if that cannot be trusted, or `Collapse`.

        It is judged on the free vibration after the record too, but includes that only if a residual drift needs it.
        """
        if self.residual > POOR_RESIDUAL:
            raise NoEstimate(
                f"The fit misses {self.residual:.0%} of the cyclic pushovers' forces, so it cannot be trusted."
            )
        motion = self._motion(record)
        travel = {loading: self._peak(motion, loading) / loading.reached for loading in self._loadings}
        furthest = max(self._elastic_travel(motion), *travel.values())
        if furthest <= BEYOND:
            return self._as_wanted(motion, record)
        for loading, share in travel.items():
            if share > BEYOND and (loading.exhausted if motion.finished else loading.weakened):
                raise Collapse("The reduced model lost its strength, and fell.")
        went = "ran away beyond" if furthest == math.inf else f"went {furthest:.2g} times as far as"
        why_no_longer = max(travel, key=travel.__getitem__).singles[0].message
        raise NoEstimate(sentences(f"The reduced model {went} the cycles that it was fitted to.", why_no_longer))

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
        """`loops` has each pattern's measured and fitted A against its D, and `reductions` the fit in figures."""
        model, basis, cycles, *_ = self._fitted
        fitted = cycles.q * model.omega**2 - model.springs.slips(cycles.q, cycles.starts).T @ model.springs.relief
        pushes = [push for loading in self._loadings for push in loading.pushes]
        loops = []
        for push, forces in zip(pushes, np.split(fitted, np.flatnonzero(cycles.starts)[1:]), strict=True):
            load = basis.forces(push.pattern)
            elastic = load / model.omega**2  # the shape along which the fitted forces are read as a load factor
            columns = dict(
                pattern=push.label,
                step=np.arange(len(push.factor)),
                displacement=push.work / push.pattern.mass,
                acceleration=push.factor,
                fitted_acceleration=forces @ elastic / (load @ elastic),
            )
            loops.append(pd.DataFrame(columns))
        about = dict(
            modes=len(basis.modes),
            springs=len(model.springs.weight),
            pushovers=len(pushes),
            residual=self.residual,
        )
        return {"loops": pd.concat(loops), "reductions": pd.DataFrame([about])}

    def _fit(self) -> Fitted:
        """Run whichever cyclic pushovers are new, and fit the model to them all."""
        for loading in self._loadings:
            loading.push_singles()
        for index, loading in enumerate(self._loadings):
            loading.push_mixed(across=self._loadings[index + 1 :])
        return fit_reduced_model(self._structure, self._loadings, self._alone)

    def _lengthen(self, records: Sequence[GroundMotion]) -> bool:
        """Lengthen the cycles that any of the `records` goes too far beyond. Return whether there were any."""
        loadings = [loading for loading in self._loadings if not loading.singles[0].ended]
        if not loadings:
            return False
        elastic_travel = 0.0
        peaks = dict.fromkeys(loadings, 0.0)
        for motion in map(self._motion, records):
            elastic_travel = max(elastic_travel, self._elastic_travel(motion))
            peaks = {loading: max(peak, self._peak(motion, loading)) for loading, peak in peaks.items()}

        short = [loading for loading in loadings if peaks[loading] > BEYOND * loading.reach[0]]
        for loading in short:
            loading.reach[0] = rounded_up(min(peaks[loading], 2 * loading.reach[0]))
        if not short and elastic_travel > BEYOND_ELASTIC:
            for loading in loadings:
                loading.mixed_reach *= float(rounded_up(min(1.1 * elastic_travel, 2)))
        return bool(short) or elastic_travel > BEYOND_ELASTIC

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

    def _peak(self, motion: Motion, loading: CyclicLoading) -> float:
        """The peak D of the loading's first mode, which is infinite if the model ran away."""
        if not motion.finished:
            return math.inf
        return float(np.abs(motion.q @ self.coordinate_weights(loading.first)).max())

    def _elastic_travel(self, motion: Motion) -> float:
        """Among the storeys that the cycles left elastic, the largest drift in `motion` over the largest in those."""
        if not motion.finished:
            return 0.0
        return float(np.abs(motion.q @ self._fitted.elastic_storeys.T).max(initial=0))

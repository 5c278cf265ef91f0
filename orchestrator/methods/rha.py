"""Modal and uncoupled modal response history analysis (Chopra and Goel 2002)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ground_motions import InputError, Oscillator, Record
from ground_motions.components import components_of
from ground_motions.units import Array

from ..post.capacity import Collapse
from ..post.outcomes import History
from .case import Case
from .estimate import Estimate
from .method import AxisByAxis, BuiltIn
from .modal_targets import NO_BILINEAR_FIT, Anchor, OscillatorKind, bilinear_targets, cyclic_targets

VALUES_A_BLOCK = 500_000  # of the responses' histories that are held at once, to bound the memory


@dataclass(frozen=True)
class ModalRHA(BuiltIn):
    """Modal response history analysis: r(t) = Σ rₙˢᵗAₙ(t), from each mode's linear oscillator (Eqs. 10 to 15)."""

    name = "modal-rha"
    title = "Modal RHA"
    colour = 5
    takes = ("records",)
    gives = ("acceleration",)
    all_components = True

    def estimate(self, case: Case) -> Estimate:
        oscillators = [Oscillator(mode.period, mode.damping) for mode in case.modes]
        return _superpose(case, _oscillator_motions(case, oscillators))


@dataclass(frozen=True)
class UMRHA(AxisByAxis):
    """Uncoupled modal response history analysis: the sum of the histories of inelastic oscillators (Eq. 28).

    `anchor` and `oscillator` are those of `MPA`.
    """

    anchor: Anchor = None
    oscillator: OscillatorKind = "bilinear"

    name = "umrha"
    title = "UMRHA"
    colour = 1
    takes = ("records",)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.oscillator == "cyclic" and self.anchor is not None:
            raise InputError(NO_BILINEAR_FIT)

    def estimate(self, case: Case) -> Estimate:
        assert isinstance(case.demand, Record)
        if self.oscillator == "cyclic":
            return replace(_superpose(case, _fitted_motions(case)), targets=cyclic_targets(case))
        targets = bilinear_targets(case, case.demand, self.anchor)
        oscillators = [target.fit.oscillator(target.damping) for target in targets if target.fit]
        return replace(_superpose(case, _oscillator_motions(case, oscillators)), targets=targets)


def _oscillator_motions(case: Case, oscillators: Sequence[Oscillator]) -> Array:
    """The time, D, restoring A and D̈ of each mode's oscillator, of shape (modes, 4, times)."""
    motions = []
    for mode, oscillator in zip(case.modes, oscillators, strict=True):
        record = case.modal_record(mode)
        time, d, v, a = oscillator.history(record, case.substeps).to_numpy().T
        viscous = 4 * np.pi * oscillator.damping / oscillator.period * v
        ground = np.interp(time, record.time, record.acceleration)
        motions.append([time, d, a, -(ground + viscous + a)])
    return np.array(motions)


def _fitted_motions(case: Case) -> Array:
    """As `_oscillator_motions`, for the oscillators that are fitted to cyclic pushovers."""
    record = case.motion
    time = np.arange((record.npts - 1) * case.substeps + 1) * record.dt / case.substeps
    motions = []
    for mode in case.modes:
        reduced = case.reduced_model(mode)
        motion = reduced.shake(record)
        parts = [motion.q, reduced.restoring_forces(motion), motion.accelerations]
        motions.append([time, *(np.interp(time, motion.time, part[:, 0] / mode.participation) for part in parts)])
    return np.array(motions)


def _superpose(case: Case, motions: Array) -> Estimate:
    """The peaks of the sum of the modes' `motions`.

    Deformations follow ωₙ²Dₙ (Eq. 13). Forces follow the restoring Aₙ, which stops growing at yield. An absolute
    acceleration is ΣΓₙφₙD̈ₙ + üg.
    """
    times, d, a, relative = motions.transpose(1, 2, 0)  # each of shape (times, modes)
    time = times[:, 0]
    if np.isnan(d).any():
        raise Collapse("A softening oscillator loses all its strength.")
    force = case.responses.of_kind("force")
    absolute = case.responses.of_kind("acceleration")
    per_a = np.where(force, case.modal_static, 0.0)
    per_d = np.where(force, 0.0, case.modal_static) * np.array([[mode.omega**2] for mode in case.modes])
    ground = np.array(
        [np.interp(time, record.time, record.acceleration) for record in components_of(case.motion)]
    ).T

    # The responses' histories are `histories @ gains`.
    histories = np.hstack([d, a, relative, ground])
    gains = np.vstack([per_d * ~absolute, per_a, per_d * absolute, case.responses.ground_acceleration_map])
    blocks = np.array_split(histories, 1 + len(time) * len(case.responses) // VALUES_A_BLOCK)
    peaks = np.max([np.abs(case.gravity + block @ gains).max(axis=0, initial=0) for block in blocks], axis=0)
    if not case.settings.histories:
        return Estimate(peaks)
    return Estimate(peaks, history=History(time, case.gravity + histories @ gains, d, a, relative))

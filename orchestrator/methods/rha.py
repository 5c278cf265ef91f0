"""Modal and uncoupled modal response history analysis (Chopra and Goel 2002)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ground_motions import Oscillator, Record
from ground_motions.components import GroundMotion, components_of
from ground_motions.units import Array

from ..post.capacity import Collapse
from ..post.outcomes import History
from .case import Case, Estimate
from .mpa import Anchor, cyclic_targets, is_cyclic, oscillator_targets


def modal_rha(case: Case) -> Estimate:
    """r(t) = Σ rₙˢᵗAₙ(t), from each mode's linear oscillator (Eqs. 10 to 15)."""
    return _superpose(case, _motions(case, [Oscillator(mode.period, mode.damping) for mode in case.modes]))


def umrha(case: Case, anchor: Anchor = None, oscillator: str = "bilinear") -> Estimate:
    """The same sum, from each mode's inelastic oscillator (Eq. 28). `anchor` and `oscillator` are as in `mpa`."""
    assert isinstance(case.demand, Record)
    if is_cyclic(case, oscillator, anchor is not None):
        return replace(_superpose(case, _fitted(case, case.demand)), targets=cyclic_targets(case))
    targets = oscillator_targets(case, case.demand, anchor)
    oscillators = [target.fit.oscillator(target.damping) for target in targets if target.fit]
    return replace(_superpose(case, _motions(case, oscillators)), targets=targets)


def _motions(case: Case, oscillators: Sequence[Oscillator]) -> Array:
    """For each mode, rows of time, D, A and D̈."""
    motions = []
    assert isinstance(case.demand, GroundMotion)
    for mode, oscillator in zip(case.modes, oscillators, strict=True):
        record = case.structure.felt_by(mode, case.demand)
        time, d, v, a = oscillator.history(record, case.structure.substeps(record)).to_numpy().T
        viscous = 4 * np.pi * oscillator.damping / oscillator.period * v
        motions.append([time, d, a, -(np.interp(time, record.time, record.acceleration) + viscous + a)])
    return np.array(motions)


def _fitted(case: Case, record: Record) -> Array:
    """The same, from the oscillators that are fitted to cyclic pushovers."""
    assert case.suite
    split, motions = case.structure.substeps(record), []
    time = np.arange((record.npts - 1) * split + 1) * record.dt / split
    for mode in case.modes:
        motion = (reduction := case.structure.reduction(case.suite.records, mode)).shaken(record)
        parts = motion.q, reduction.restoring(motion), motion.accelerations
        motions.append([time, *(np.interp(time, motion.time, part[:, 0] / mode.participation) for part in parts)])
    return np.array(motions)


def _superpose(case: Case, motions: Array) -> Estimate:
    """Deformations follow ωₙ²Dₙ (Eq. 13). Forces follow the restoring force, which stops growing at yield."""
    structure, (time, d, a, relative) = case.structure, motions.transpose(1, 2, 0)
    if np.isnan(d).any():
        raise Collapse("A softening oscillator loses all its strength.")
    static, force = structure.modal_static, structure.kinds == "force"
    per_d = np.where(force, 0.0, static) * np.array([[mode.omega**2] for mode in case.modes])
    # An absolute acceleration is ΣΓₙφₙD̈ₙ + üg.
    assert isinstance(case.demand, GroundMotion)
    ground = np.array([np.interp(time[:, 0], one.time, one.acceleration) for one in components_of(case.demand)]).T
    drivers, absolute = np.hstack([d, a, relative, ground]), structure.kinds == "acceleration"
    gains = np.vstack([per_d * ~absolute, np.where(force, static, 0.0), per_d * absolute, structure.rigid])
    blocks = np.array_split(drivers, 1 + drivers.shape[0] * gains.shape[1] // 500_000)  # to bound the memory
    peaks = np.max([np.abs(structure.gravity + block @ gains).max(axis=0, initial=0) for block in blocks], axis=0)
    if not structure.settings.histories:
        return Estimate(peaks)
    return Estimate(peaks, history=History(time[:, 0], structure.gravity + drivers @ gains, d, a, relative))

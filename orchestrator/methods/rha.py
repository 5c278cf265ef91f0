"""Modal and uncoupled modal response history analysis (Chopra and Goel 2002)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ground_motions import Oscillator, Record

from ..post.capacity import Collapse
from ..post.outcomes import History
from .case import Case, Estimate
from .mpa import Anchor, oscillator_targets


def modal_rha(case: Case) -> Estimate:
    """r(t) = Σ rₙˢᵗAₙ(t), from each mode's linear oscillator (Eqs. 10 to 15)."""
    return _superpose(case, [Oscillator(mode.period, mode.damping) for mode in case.modes])


def umrha(case: Case, anchor: Anchor = None) -> Estimate:
    """The same sum, from each mode's inelastic oscillator (Eq. 28). `anchor` is as in `mpa`."""
    assert isinstance(case.demand, Record)
    targets = oscillator_targets(case, case.demand, anchor)
    oscillators = [target.fit.oscillator(target.damping) for target in targets if target.fit]
    return replace(_superpose(case, oscillators), targets=targets)


def _superpose(case: Case, oscillators: Sequence[Oscillator]) -> Estimate:
    """Deformations follow ωₙ²Dₙ (Eq. 13). Forces follow the restoring force, which stops growing at yield."""
    structure, record = case.structure, case.demand
    assert isinstance(record, Record)
    split = structure.substeps(record)
    time, d, v, a = np.array([oscillator.history(record, split).to_numpy() for oscillator in oscillators]).T
    if np.isnan(d).any():
        raise Collapse("A softening oscillator loses all its strength.")
    static, force = structure.modal_static, structure.kinds == "force"
    per_d = np.where(force, 0.0, static) * np.array([[mode.omega**2] for mode in case.modes])
    drivers = np.hstack([d, a])
    gains = np.vstack([per_d, np.where(force, static, 0.0)])
    blocks = np.array_split(drivers, 1 + drivers.shape[0] * gains.shape[1] // 500_000)  # to bound the memory
    peaks = np.max([np.abs(structure.gravity + block @ gains).max(axis=0, initial=0) for block in blocks], axis=0)
    if not structure.settings.histories:
        return Estimate(peaks)
    viscous = np.array([4 * np.pi * oscillator.damping / oscillator.period for oscillator in oscillators])
    relative = -(np.interp(time[:, 0], record.time, record.acceleration)[:, None] + viscous * v + a)
    return Estimate(peaks, history=History(time[:, 0], structure.gravity + drivers @ gains, d, a, relative))

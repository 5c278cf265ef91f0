"""The ways in which a pushover becomes a capacity curve of D and A."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ground_motions.units import Array

from .capacity import Diagram, Pattern, PushoverResult
from .modes import Mode

STILL = 1e-3  # of a pattern's largest movement: a control node that moves less cannot measure its pushover


def moves_control(pattern: Pattern, iota: Array, row: int) -> bool:
    """Whether `pattern` moves the degree of freedom `row`, beside those along the influence vector `iota`."""
    return bool(abs(pattern.shape[row]) > STILL * np.abs(pattern.shape * iota).max())


def equivalent(iota: Array, row: int | None, reference: Pattern | None = None) -> Diagram:
    """The equivalent oscillator of the shape Γφ: the pushed pattern's own, or that of `reference`.

    A = V/M*. D = u/(Γφ) at the control node's `row` (Chopra and Goel 2002, Eq. 30). Without one, or where it hardly
    moves or turns back, D is the modal coordinate φᵀMu/(ΓφᵀMφ). `iota` is the influence vector.
    """

    def oscillator(push: PushoverResult) -> tuple[Pattern, Array]:
        """The pattern whose shape the oscillator has, and its A at each step."""
        if reference is None:
            return push.pattern, push.factor
        shear = push.pattern.forces @ iota
        facing = reference if shear > 0 else reference.reversed()
        return facing, push.factor * shear / (facing.forces @ iota)

    def by_coordinate(push: PushoverResult) -> tuple[Array, Array]:
        pattern, acceleration = oscillator(push)
        return push.displacements @ pattern.forces / pattern.mass, acceleration

    def by_control(push: PushoverResult) -> tuple[Array, Array]:
        assert row is not None
        pattern, acceleration = oscillator(push)
        per_unit = 1 / pattern.shape[row] if moves_control(pattern, iota, row) else 0.0
        return push.displacements[:, row] * per_unit, acceleration

    suffix = "" if reference is None else f" of mode {reference.name}"
    modal = Diagram(f"modal{suffix}", by_coordinate)
    return modal if row is None else Diagram(f"control{suffix}", by_control, fallback=modal)


def representative(mass: Any, influence: Array) -> Diagram:
    """Ohsaki and Zhang, Eqs. 8 to 13, which take the deformed shape as a mode: D = uᵀMu/uᵀMι and A = uᵀf/uᵀMι.

    `mass` is the sparse matrix M, and `influence` is Mι.
    """

    def convert(push: PushoverResult) -> tuple[Array, Array]:
        u = push.displacements[1:]
        excitation = u @ influence
        excitation = excitation * np.sign(excitation[:1])  # a pattern and its reverse have the same curve
        d = np.einsum("ij,ji->i", u, mass @ u.T)
        a = push.factor[1:] * (u @ push.pattern.forces)
        return np.append(0, d / excitation), np.append(0, a / excitation)

    return Diagram("representative", convert, dips=True)


def root_sum_square(modes: Sequence[Mode]) -> Diagram:
    """Zhang, Ohsaki and Uchida 2008, Eqs. 13 to 17: D = √ΣDₙ² and A = √ΣAₙ²."""

    def convert(push: PushoverResult) -> tuple[Array, Array]:
        d, a = _modal_parts(push, modes)
        return np.linalg.norm(d, axis=0), np.linalg.norm(a) * push.factor

    return Diagram("root sum square", convert)


def mass_weighted(modes: Sequence[Mode]) -> Diagram:
    """D = ΣρₙDₙ/Σρₙ and A = ΣρₙAₙ/Σρₙ: a diagram of base shear, which part of that paper's Table 4 fits."""
    weights = np.array([mode.mass_ratio for mode in modes]) / sum(mode.mass_ratio for mode in modes)

    def convert(push: PushoverResult) -> tuple[Array, Array]:
        d, a = _modal_parts(push, modes)
        return np.abs(weights @ d), abs(weights @ a) * push.factor

    return Diagram("mass weighted", convert)


def _modal_parts(push: PushoverResult, modes: Sequence[Mode]) -> tuple[Array, Array]:
    """Dₙ, of shape (modes, steps); and Aₙ for a load factor of 1, of shape (modes,)."""
    d = np.array([mode.coordinate(push.displacements) for mode in modes])
    a = np.array([mode.shape @ push.pattern.forces / mode.participation for mode in modes])
    return d, a

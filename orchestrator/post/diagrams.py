"""The ways in which a pushover becomes a capacity curve of D and A."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ground_motions.units import Array

from .capacity import Diagram, Pattern, Push
from .modes import Mode


def equivalent(iota: Array, row: int | None, reference: Pattern | None = None) -> Diagram:
    """The equivalent oscillator of the shape Γφ: the pattern's own, or that of `reference`.

    A = V/M*. D = u/(Γφ) at the control node's `row` (Chopra and Goel 2002, Eq. 30). Without one, or where it hardly
    moves or turns back, D is the modal coordinate φᵀMu/(ΓφᵀMφ).
    """

    def oscillator(push: Push) -> tuple[Pattern, Array]:
        if reference is None:
            return push.pattern, push.factor
        shear = push.pattern.forces @ iota
        facing = reference if shear > 0 else reference.reversed()
        return facing, push.factor * shear / (facing.forces @ iota)

    def by_coordinate(push: Push) -> tuple[Array, Array]:
        pattern, acceleration = oscillator(push)
        return push.displacements @ pattern.forces / (pattern.shape @ pattern.forces), acceleration

    def by_control(push: Push) -> tuple[Array, Array]:
        pattern, acceleration = oscillator(push)
        still = abs(pattern.shape[row]) < 1e-3 * np.abs(pattern.shape * iota).max()
        return push.displacements[:, row] * (0.0 if still else 1 / pattern.shape[row]), acceleration

    suffix = "" if reference is None else f" of mode {reference.name}"
    modal = Diagram(f"modal{suffix}", by_coordinate)
    return Diagram(f"control{suffix}", by_control, modal) if row is not None else modal


def representative(mass: Any, influence: Array) -> Diagram:
    """Ohsaki and Zhang, Eqs. 8 to 13, which take the deformed shape as a mode: D = uᵀMu/uᵀMι and A = uᵀf/uᵀMι."""

    def convert(push: Push) -> tuple[Array, Array]:
        u = push.displacements[1:]
        along = u @ influence
        along = along * np.sign(along[:1])  # a pattern and its reverse have the same curve
        d = np.einsum("ij,ji->i", u, mass @ u.T)
        a = push.factor[1:] * (u @ push.pattern.forces)
        return np.append(0, d / along), np.append(0, a / along)

    return Diagram("representative", convert, dips=True)


def multimodal(modes: Sequence[Mode]) -> Diagram:
    """Zhang, Ohsaki and Uchida 2008, Eqs. 13 to 17: D = √ΣDₙ² and A = √ΣAₙ²."""

    def convert(push: Push) -> tuple[Array, Array]:
        d, a = _modal(push, modes)
        return np.linalg.norm(d, axis=0), np.linalg.norm(a) * push.factor

    return Diagram("root sum square", convert)


def mass_weighted(modes: Sequence[Mode]) -> Diagram:
    """D = ΣρₙDₙ/Σρₙ and A = ΣρₙAₙ/Σρₙ: a diagram of base shear, which part of that paper's Table 4 fits."""
    weights = np.array([mode.mass_ratio for mode in modes]) / sum(mode.mass_ratio for mode in modes)

    def convert(push: Push) -> tuple[Array, Array]:
        d, a = _modal(push, modes)
        return np.abs(weights @ d), abs(weights @ a) * push.factor

    return Diagram("mass weighted", convert)


def _modal(push: Push, modes: Sequence[Mode]) -> tuple[Array, Array]:
    """Dₙ at each step, and Aₙ for a load factor of 1."""
    d = np.array([mode.coordinate(push.displacements) for mode in modes])
    return d, np.array([mode.shape @ push.pattern.forces / mode.participation for mode in modes])

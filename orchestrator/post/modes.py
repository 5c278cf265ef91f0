"""Modes as the methods use them: normalised, signed, with their participation, and the dominant ones chosen."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ground_motions.units import Array

from .capacity import Pattern

REPEATED = 1e-5  # frequencies closer than this are one, repeated


@dataclass(frozen=True, eq=False)
class Mode:
    """A natural mode, in the model's units.

    Attributes:
        number: from 1, in the order of frequency.
        omega: in rad/s.
        participation: Γ = φᵀMι along the shaken axis, which is never negative.
        mass_ratio: its effective mass along that axis, over the whole.
        shape: φ, with φᵀMφ = 1 and an entry for every degree of freedom.
        inertia: Mφ.
    """

    number: int
    omega: float
    participation: float
    mass_ratio: float
    damping: float
    shape: Array = field(repr=False)
    inertia: Array = field(repr=False)

    @property
    def period(self) -> float:
        return 2 * np.pi / self.omega

    @property
    def excited(self) -> bool:
        """Whether the shaking moves it, by more than rounding."""
        return self.mass_ratio > 1e-10

    @property
    def pattern(self) -> Pattern:
        """sₙ = ΓₙMφₙ (Chopra and Goel 2002, Eq. 6a)."""
        gamma = self.participation
        return Pattern(self.number, gamma * self.shape, gamma * self.inertia, self.period, self.damping)

    def coordinate(self, displacements: Array) -> Array:
        """Dₙ in u = ΣΓₙφₙDₙ (Ohsaki and Zhang, Eq. 4), for each row of `displacements`."""
        return displacements @ self.inertia / self.participation


def repeated_groups(omega: Array) -> list[Array]:
    """The indices of each set of repeated frequencies."""
    return np.split(np.arange(len(omega)), np.flatnonzero(np.diff(omega) > REPEATED * omega[1:]) + 1)


def alignment(omega: Array, shapes: Array, influences: Array) -> Array:
    """The rotation R that makes R @ shapes the same whatever the solver gave.

    Repeated modes come as arbitrary mixtures: the first is turned to take all the participation along the first of
    the `influences` (rows of Mι), and so on. Each mode is then signed to make its participation positive.
    """
    rotation = np.zeros((len(omega), len(omega)))
    scale = np.sqrt(np.abs(influences).sum(axis=1)).max()
    for group in repeated_groups(omega):
        part = shapes[group]
        # Fixed, arbitrary vectors settle whatever the influences leave open.
        spare = part @ np.cos(np.outer(np.arange(shapes.shape[1]), np.arange(1, len(group) + 1)) ** 2)
        along = [column for column in (part @ influences.T).T if np.linalg.norm(column) > 1e-6 * scale]
        q, r = np.linalg.qr(np.column_stack([*along, spare]))
        rotation[np.ix_(group, group)] = (q * np.where(np.diag(r) < 0, -1, 1)).T
    return rotation


def dominant(modes: Sequence[Mode], shares: Sequence[float], enough: float) -> list[Mode]:
    """The fewest modes whose `shares` reach `enough`; and at least three, where each has 1% or more."""
    chosen: list[Mode] = []
    total = 0.0
    for index in np.argsort(-np.asarray(shares), kind="stable"):
        negligible = shares[index] < 1e-3
        further_wanted = len(chosen) < 3 and shares[index] >= 0.01
        if negligible or (total >= enough and not further_wanted):
            break
        chosen.append(modes[index])
        total += shares[index]
    return sorted(chosen, key=lambda mode: mode.number)


def strain_energy(mode: Mode, psa: float) -> float:
    """Eₙ = ½ Γₙ² (Sa/ωₙ)² (Ohsaki and Zhang, Eq. 6)."""
    return 0.5 * (mode.participation * psa / mode.omega) ** 2

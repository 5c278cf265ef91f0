"""Equivalent static loads from the phase differences between modes (Zhang, Ohsaki and Uchida 2008)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ground_motions.errors import InputError, choose, whole
from ground_motions.units import Array

from ..post.bilinear import knee
from ..post.capacity import Curve
from ..structure.diagrams import mass_weighted, multimodal
from ..structure.pushovers import rounded_up
from .case import Case, Estimate
from .linearisation import capacity_spectrum
from .loads import load_tables

FIRST_YIELD = 0.99  # of the initial tangent
MOST_PUSHOVERS = 1024


def phase(
    case: Case, phases: int = 8, behaviour: str | float = "C", elastic: bool = False, diagram: str = "modal"
) -> Estimate:
    """For each response, the mean over `phases` snapshots of the modes, signed to suit that response.

    If nothing yields under the loads, or with `elastic`, they are applied as they are (Eq. 12). Otherwise each is
    pushed to its capacity spectrum point, with ATC-40's `behaviour` or κ, on the "modal" `diagram` of Eq. 17 or on
    one of "base-shear".
    """
    structure, modes = case.structure, case.modes
    convert = choose("diagram", diagram, {"modal": multimodal, "base-shear": mass_weighted})(modes)
    modal = structure.modal_static * case.psa[:, None]  # Eq. 9
    signs, kind = sign_patterns(modal)
    angles = phase_angles(len(modes), whole("phases", phases, most=256))
    if len(signs) * len(angles) > MOST_PUSHOVERS:
        raise InputError(
            f"phase would need {len(signs) * len(angles)} load patterns for {len(modes)} modes. Choose fewer --modes."
        )
    omega = np.array([mode.omega for mode in modes])
    amplitude = np.array([mode.participation for mode in modes]) * case.psa / omega**2
    alphas = np.array([coefficients(sign * amplitude, omega, theta) for sign in signs for theta in angles])
    names = [f"{''.join('+-'[int(s < 0)] for s in sign)}" for sign in signs]
    loads = [
        case.pattern(alphas[k], f"phase {k % len(angles) + 1}/{len(angles)} {names[k // len(angles)]}")
        for k in range(len(alphas))
    ]
    tables = load_tables(case, alphas, loads)

    pushed = [] if elastic else case.both_ways(loads)
    factors = np.resize(np.linalg.norm(alphas * case.psa, axis=1), len(pushed))  # at which the loads are f itself
    structure.pushovers.run(
        [(pattern, rounded_up(1.3 * factor)) for pattern, factor in zip(pushed, factors, strict=True)]
    )
    curves = case.push(pushed, convert)  # Eqs. 13 to 17
    if any(map(_yields, curves, factors)):
        case.note(
            "Once any of its loads yields the model, phase takes capacity spectrum points, which can lie below Eq. 12's."
        )
        damping = min(mode.damping for mode in modes)
        targets = case.find(curves, lambda c: capacity_spectrum(c, case.demand, damping, behaviour, FIRST_YIELD))
        snapshots = np.array([case.envelope(targets[k :: len(loads)]) for k in range(len(loads))])
    else:
        case.note(
            "Where nothing yields under the equivalent static loads, phase applies them as they are (Eq. 12)."
        )
        targets, snapshots = [], np.abs(structure.gravity) + np.abs(alphas @ modal)  # Eq. 12
    by_sign = snapshots.reshape(len(signs), len(angles), -1)
    # A plastic response has no elastic signs to go by, so it takes the worst pattern.
    kind = np.where(structure.kinds == "plastic", np.nan_to_num(by_sign).mean(axis=1).argmax(axis=0), kind)
    own = by_sign[kind, :, np.arange(len(kind))]
    tables["phase_peaks"] = structure.labels.loc[structure.labels.index.repeat(len(angles))].assign(
        phase=np.tile(np.arange(1, len(angles) + 1), len(kind)), value=own.ravel()
    )
    return Estimate(own.mean(axis=1), targets, tables)


def coefficients(amplitude: ArrayLike, omega: ArrayLike, theta: ArrayLike) -> Array:
    """αₙ = sin(ωₙt − θₙ), at the t in [0, π/ω₁] at which Σcₙ sin(ωₙt − θₙ) peaks (Eqs. 10 and 11)."""
    c, w, angle = (np.asarray(values, float) for values in (amplitude, omega, theta))
    low, high = 0.0, np.pi / w[0]
    for count in (int(200 * w.max() / w[0]), 200, 200):  # a grid, and two finer ones about its best point
        t = np.linspace(low, high, count + 1)
        best = int((np.sin(np.outer(t, w) - angle) @ c).argmax())
        low, high = t[max(best - 1, 0)], t[min(best + 1, count)]
    return np.sin(w * t[best] - angle)


def phase_angles(modes: int, phases: int) -> Array:
    """θ₁ = 0, and each other θₙ takes every multiple of π/`phases` below π once.

    With more than two modes a full grid is out of reach, so each runs through them in its own order (a lattice).
    """
    strides = [k for k in range(1, phases * modes + 1) if math.gcd(k, phases) == 1][: modes - 1]
    return np.outer(np.arange(phases if modes > 1 else 1), [0, *strides]) % phases * np.pi / phases


def sign_patterns(modal: Array) -> tuple[Array, Array]:
    """The distinct ways to sign the modes so that they add up in a response, and which one each response needs."""
    modal = np.nan_to_num(modal)
    matters = np.abs(modal) > 1e-6 * np.abs(modal).max(axis=0)
    lead = np.sign(modal[matters.argmax(axis=0), np.arange(modal.shape[1])])
    signs, kind = np.unique(np.where(matters & (modal * lead < 0), 1, 0).T, axis=0, return_inverse=True)
    return 1 - 2 * signs, kind.ravel()


def _yields(curve: Curve, factor: float) -> bool:
    corner = knee(curve, FIRST_YIELD) if curve.last else (0.0, 0.0)
    return (
        corner is not None
        and corner[1] * curve.push.factor[min(1, curve.last)] <= factor * curve.acceleration[min(1, curve.last)]
    )

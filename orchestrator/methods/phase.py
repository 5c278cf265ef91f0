"""Equivalent static loads from the phase differences between modes (Zhang, Ohsaki and Uchida 2008)."""

import math
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ground_motions.errors import InputError, choose, require_int
from ground_motions.units import Array

from ..post.bilinear import knee
from ..post.capacity import Diagram, Pattern
from ..post.diagrams import mass_weighted, multimodal
from .case import Case, Estimate
from .linearisation import capacity_spectrum
from .loads import load_tables

FIRST_YIELD = 0.99  # of the initial tangent
MOST_PUSHOVERS = 1024


def phase(
    case: Case,
    phases: int = 8,
    behaviour: str | float = "C",
    elastic: bool = False,
    diagram: str = "modal",
    loads: str = "record",
) -> Estimate:
    """For each response, the mean over `phases` snapshots of the modes, signed to suit that response.

    If nothing yields under the loads, or with `elastic`, they are applied as they are (Eq. 12). Otherwise each is
    pushed to its capacity spectrum point, with ATC-40's `behaviour` or κ, on the "modal" `diagram` of Eq. 17 or on
    one of "base-shear". With `loads="suite"` the patterns that are pushed come from the records' mean spectrum, so
    that one set of pushovers serves them all; each record still has its own targets.
    """
    structure, modes = case.structure, case.modes
    convert = choose("diagram", diagram, {"modal": multimodal, "base-shear": mass_weighted})(modes)
    modal = structure.modal_static * case.psa[:, None]  # Eq. 9
    signs, kind = sign_patterns(modal)
    angles = phase_angles(len(modes), require_int("phases", phases, most=256))
    alphas, own_loads = _loads(case, signs, angles)  # Eqs. 8, 10 and 11
    shaping = case._loading(loads)
    shaped, pushed = (alphas, own_loads) if shaping is case else _loads(shaping, signs, angles)

    if elastic or not _any_yields(case, alphas, pushed, convert):
        case.note(
            "Where nothing yields under its equivalent static loads, phase applies them as they are (Eq. 12)."
        )
        targets, snapshots = [], np.abs(structure.gravity) + np.abs(alphas @ modal)  # Eq. 12
    else:
        case.note(
            "Once any of its loads yields the model, phase takes capacity spectrum points, which can be lower."
        )
        alphas = shaped * (shaping.psa / case.psa)
        curves = case.push(case.both_ways(pushed), convert)  # Eqs. 13 to 17
        damping = min(mode.damping for mode in modes)
        targets = case.find(curves, lambda c: capacity_spectrum(c, case.demand, damping, behaviour, FIRST_YIELD))
        snapshots = np.array([case.envelope(targets[k :: len(pushed)]) for k in range(len(pushed))])

    by_sign = snapshots.reshape(len(signs), len(angles), -1)
    # A plastic response has no elastic signs to go by, so it takes the worst pattern.
    kind = np.where(structure.kinds == "plastic", np.nan_to_num(by_sign).mean(axis=1).argmax(axis=0), kind)
    own = by_sign[kind, :, np.arange(len(kind))]  # a row a response, a column a phase
    each = pd.concat(structure.labels.assign(phase=k, value=values) for k, values in enumerate(own.T, 1))
    return Estimate(own.mean(axis=1), targets, load_tables(case, alphas, pushed) | {"phase_peaks": each.dropna()})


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


def _loads(case: Case, signs: Array, angles: Array) -> tuple[Array, list[Pattern]]:
    """α and the load pattern, for each way of signing the modes and each phase."""
    if (count := len(signs) * len(angles)) > MOST_PUSHOVERS:
        raise InputError(
            f"phase would need {count} load patterns for {len(case.modes)} modes. Choose fewer --modes."
        )
    omega = np.array([mode.omega for mode in case.modes])
    amplitude = np.array([mode.participation for mode in case.modes]) * case.psa / omega**2
    alphas, loads = [], []
    for sign, (k, theta) in product(signs, enumerate(angles, 1)):
        alphas.append(coefficients(sign * amplitude, omega, theta))
        loads.append(case.pattern(alphas[-1], f"phase {k}/{len(angles)} {''.join(np.where(sign > 0, '+', '-'))}"))
    return np.array(alphas), loads


def _any_yields(case: Case, alphas: Array, loads: list[Pattern], diagram: Diagram) -> bool:
    """Whether the model yields before any of the loads is reached in full."""
    patterns = case.both_ways(loads)
    full = np.resize(np.linalg.norm(alphas * case.psa, axis=1), len(patterns))  # their load factors then
    case.structure.pushovers.reach([(p, 1.3 * factor) for p, factor in zip(patterns, full, strict=True)])
    for curve, factor in zip(case.push(patterns, diagram), full, strict=True):
        if not curve.last:
            return True
        corner = knee(curve, FIRST_YIELD)
        if corner and corner[1] / curve.acceleration[1] <= factor / curve.push.factor[1]:
            return True
    return False

"""Equivalent static loads from the phase differences between modes (Zhang, Ohsaki and Uchida 2008)."""

import math
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ground_motions.errors import InputError, require_int
from ground_motions.spelling import option
from ground_motions.units import Array

from ..post.bilinear import knee
from ..post.capacity import Curve, Diagram, Pattern
from ..post.diagrams import mass_weighted, root_sum_square
from .case import Case
from .estimate import Estimate, Target
from .linearisation import Behaviour, capacity_spectrum
from .loads import Loads, load_tables, shaping_case
from .method import SPECTRUM_FIRST, AxisByAxis

FIRST_YIELD = 0.99  # of the initial tangent, below which the first member has yielded
MOST_PUSHOVERS = 1024
DIAGRAMS = {"modal": root_sum_square, "base-shear": mass_weighted}


@dataclass(frozen=True)
class Phase(AxisByAxis):
    """For each response, the mean over several snapshots of the modes, which are signed to suit that response.

    If nothing yields under the loads, they are applied as they are (Eq. 12). Otherwise each is pushed to its capacity
    spectrum point.

    Attributes:
        phases: how many snapshots, each with other phase differences between the modes.
        behaviour: ATC-40's structural behaviour type, or its κ itself.
        elastic: whether to apply the loads as they are, even if the model would yield.
        diagram: the capacity diagram, which is the "modal" one of Eq. 17, or one of "base-shear".
        loads: "suite" takes the patterns that are pushed from the records' mean spectrum, so that one set of
            pushovers serves them all. Each record still has its own targets.
    """

    phases: int = 8
    behaviour: Behaviour = "C"
    elastic: bool = False
    diagram: Literal["modal", "base-shear"] = "modal"
    loads: Loads = "record"

    name = "phase"
    title = "Phase"
    colour = 4
    takes = SPECTRUM_FIRST

    def estimate(self, case: Case) -> Estimate:
        diagram = DIAGRAMS[self.diagram](case.modes)
        modal = case.modal_peaks  # Eq. 9
        signs, signs_of_response = sign_patterns(modal)
        angles = phase_angles(len(case.modes), require_int("phases", self.phases, most=256))
        alphas, patterns = _loads(case, signs, angles)  # Eqs. 8, 10 and 11
        shaping = shaping_case(case, self.loads)
        pushed_alphas = alphas
        if shaping is not case:
            pushed_alphas, patterns = _loads(shaping, signs, angles)

        if self.elastic or not _any_yields(case, alphas, patterns, diagram):
            case.note(
                "Where nothing yields under its equivalent static loads, phase applies them as they are (Eq. 12)."
            )
            targets = []
            snapshots = np.abs(case.gravity) + np.abs(alphas @ modal)  # Eq. 12
        else:
            case.note(
                "Once any of its loads yields the model, phase takes capacity spectrum points, which can be lower."
            )
            alphas = pushed_alphas * (shaping.psa / case.psa)
            targets = self._targets(case, patterns, diagram)
            # A pattern's reverse, if it has one, lies a whole set of patterns further on.
            snapshots = np.array([case.envelope(targets[k :: len(patterns)]) for k in range(len(patterns))])

        peaks = _own_snapshots(case, snapshots.reshape(len(signs), len(angles), -1), signs_of_response)
        each = [case.responses.labels.assign(phase=k, value=values) for k, values in enumerate(peaks.T, 1)]
        tables = load_tables(case, alphas, patterns) | {"phase_peaks": pd.concat(each).dropna()}
        return Estimate(peaks.mean(axis=1), targets, tables)

    def _targets(self, case: Case, patterns: list[Pattern], diagram: Diagram) -> list[Target]:
        """Each pattern's capacity spectrum point (Eqs. 13 to 17)."""
        damping = min(mode.damping for mode in case.modes)

        def rule(curve: Curve) -> Target:
            return capacity_spectrum(curve, case.demand, damping, self.behaviour, yield_tangent=FIRST_YIELD)

        return case.find(case.push(case.both_ways(patterns), diagram), rule)


def coefficients(amplitude: ArrayLike, omega: ArrayLike, theta: ArrayLike) -> Array:
    """αₙ = sin(ωₙt − θₙ), at the t in [0, π/ω₁] at which Σcₙ sin(ωₙt − θₙ) peaks (Eqs. 10 and 11).

    The three arguments have a value for each mode: cₙ, ωₙ in rad/s and θₙ in radians.
    """
    c, w, angle = (np.asarray(values, float) for values in (amplitude, omega, theta))
    start = 0.0
    end = np.pi / w[0]
    for count in (int(200 * w.max() / w[0]), 200, 200):  # a grid, and two finer ones about its best point
        t = np.linspace(start, end, count + 1)
        best = int((np.sin(np.outer(t, w) - angle) @ c).argmax())
        start = t[max(best - 1, 0)]
        end = t[min(best + 1, count)]
    return np.sin(w * t[best] - angle)


def phase_angles(modes: int, phases: int) -> Array:
    """The angles θₙ, of shape (phases, modes). θ₁ = 0, and each other takes every multiple of π/`phases` below π once.

    With more than two modes a full grid is out of reach, so each runs through them in its own order (a lattice).
    """
    strides = [k for k in range(1, phases * modes + 1) if math.gcd(k, phases) == 1][: modes - 1]
    return np.outer(np.arange(phases if modes > 1 else 1), [0, *strides]) % phases * np.pi / phases


def sign_patterns(modal: Array) -> tuple[Array, Array]:
    """The distinct ways to sign the modes so that they add up in some response, and which one each response needs.

    `modal` has shape (modes, responses). The ways are rows of ±1, and leave a response's first mode as it is.
    """
    modal = np.nan_to_num(modal)
    matters = np.abs(modal) > 1e-6 * np.abs(modal).max(axis=0)
    first_sign = np.sign(modal[matters.argmax(axis=0), np.arange(modal.shape[1])])
    opposed = np.where(matters & (modal * first_sign < 0), 1, 0)
    distinct, needed = np.unique(opposed.T, axis=0, return_inverse=True)
    return 1 - 2 * distinct, needed.ravel()


def _loads(case: Case, signs: Array, angles: Array) -> tuple[Array, list[Pattern]]:
    """The α and the load pattern for each way of signing the modes, and within that for each phase."""
    count = len(signs) * len(angles)
    if count > MOST_PUSHOVERS:
        raise InputError(
            f"phase would need {count} load patterns for {len(case.modes)} modes. Choose fewer {option('modes')}."
        )
    omega = np.array([mode.omega for mode in case.modes])
    amplitude = np.array([mode.participation for mode in case.modes]) * case.psa / omega**2
    alphas = []
    patterns = []
    for sign, (number, theta) in product(signs, enumerate(angles, 1)):
        alpha = coefficients(sign * amplitude, omega, theta)
        name = f"phase {number}/{len(angles)} {''.join(np.where(sign > 0, '+', '-'))}"
        alphas.append(alpha)
        patterns.append(case.pattern(alpha, name))
    return np.array(alphas), patterns


def _any_yields(case: Case, alphas: Array, loads: list[Pattern], diagram: Diagram) -> bool:
    """Whether the model yields before any of the `loads` is reached in full."""
    patterns = case.both_ways(loads)
    full_factors = np.resize(np.linalg.norm(alphas * case.psa, axis=1), len(patterns)).tolist()
    for curve, full in zip(case.push(patterns, diagram, full_factors), full_factors, strict=True):
        if not curve.last:
            return True
        corner = knee(curve, FIRST_YIELD)
        if corner and corner[1] / curve.acceleration[1] <= full / curve.push.factor[1]:
            return True
    return False


def _own_snapshots(case: Case, snapshots: Array, signs_of_response: Array) -> Array:
    """Each response under the signs that suit it, of shape (responses, phases).

    `snapshots` has shape (ways of signing, phases, responses). A plastic response has no elastic signs to go by, so
    it takes the worst.
    """
    worst = np.nan_to_num(snapshots).mean(axis=1).argmax(axis=0)
    chosen = np.where(case.responses.of_kind("plastic"), worst, signs_of_response)
    return snapshots[chosen, :, np.arange(len(chosen))]

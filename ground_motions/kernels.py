"""Compiled time-stepping loops for ü + 2ζωu̇ + f(u) = −üg, from rest, with üg linear between samples."""

import numpy as np

from .compiled import compiled
from .units import Array


@compiled
def _transition(omega: float, zeta: float, h: float, out: Array) -> None:
    """Add to `out` the exact map from (u, u̇, üg at the start, üg at the end) to (u, u̇) one step later.

    Summed as a Taylor series, which, unlike the closed form, holds for any damping and loses no digits at long
    periods. It needs ωh of order 1.
    """
    for k in range(4):
        # Column k is the response to a unit value of the k-th input alone.
        u = 1.0 if k == 0 else 0.0
        v = 1.0 if k == 1 else 0.0
        ground = 1.0 if k == 2 else 0.0
        end = 1.0 if k == 3 else 0.0
        rate = (end - ground) / h
        for n in range(1, 24):  # each term is the last one's derivative, times h/n
            out[0, k] += u
            out[1, k] += v
            a = -(ground + 2 * zeta * omega * v + omega**2 * u)
            u = v * h / n
            v = a * h / n
            ground = rate * h / n
            rate = 0.0


@compiled
def linear_peaks(ground: Array, dt: float, omega: Array, zeta: Array, split: int) -> Array:
    """Each oscillator's signed peak displacement and its time, of shape (2, oscillators), in `split` steps a sample."""
    h = dt / split
    count = len(omega)
    c = np.zeros((count, 2, 4))
    for j in range(count):
        _transition(omega[j], zeta[j], h, c[j])
    u = np.zeros(count)
    v = np.zeros(count)
    size = np.zeros(count)
    out = np.zeros((2, count))
    for i in range(len(ground) - 1):
        rise = (ground[i + 1] - ground[i]) / split
        for k in range(split):
            g0 = ground[i] + k * rise
            g1 = g0 + rise
            for j in range(count):  # innermost, so that the processor overlaps independent oscillators
                u0 = u[j]
                v0 = v[j]
                u1 = c[j, 0, 0] * u0 + c[j, 0, 1] * v0 + c[j, 0, 2] * g0 + c[j, 0, 3] * g1
                v1 = c[j, 1, 0] * u0 + c[j, 1, 1] * v0 + c[j, 1, 2] * g0 + c[j, 1, 3] * g1
                u[j], v[j] = u1, v1
                if abs(u1) + h * abs(v1) > size[j]:
                    s, top = 1.0, u1
                    if v0 * v1 < 0:  # it turned within the step: read the cubic through both ends
                        s = v0 / (v0 - v1)
                        top = u0 + s * s * (3 - 2 * s) * (u1 - u0) + h * s * (1 - s) * ((1 - s) * v0 - s * v1)
                    if abs(top) > size[j]:
                        size[j] = abs(top)
                        out[0, j] = top
                        out[1, j] = i * dt + (k + s) * h
    return out


@compiled
def linear_history(ground: Array, dt: float, omega: float, zeta: float, split: int) -> Array:
    """Rows u, u̇ and f at each sample, exact."""
    c = np.zeros((2, 4))
    _transition(omega, zeta, dt / split, c)
    out = np.zeros((3, len(ground)))
    u = v = 0.0
    for i in range(len(ground) - 1):
        rise = (ground[i + 1] - ground[i]) / split
        for k in range(split):
            g0 = ground[i] + k * rise
            u1 = c[0, 0] * u + c[0, 1] * v + c[0, 2] * g0 + c[0, 3] * (g0 + rise)
            v = c[1, 0] * u + c[1, 1] * v + c[1, 2] * g0 + c[1, 3] * (g0 + rise)
            u = u1
        out[0, i + 1], out[1, i + 1], out[2, i + 1] = u, v, omega**2 * u
    return out


@compiled
def bilinear_history(
    ground: Array, dt: float, omega: float, zeta: float, strength: float, hardening: float, split: int
) -> tuple[Array, float]:
    """Rows u, u̇ and f at each sample, and the peak |u|, which is infinite once softening has used up the strength.

    Newmark's average acceleration with kinematic hardening. The force law is piecewise linear, so each step is
    solved in closed form.
    """
    h = dt / split
    k = omega**2
    c = 2 * zeta * omega
    inertia = 4 / h**2 + 2 * c / h
    slope = hardening * k
    band = (1 - hardening) * strength  # the force stays within this of the hardening line
    elastic = 1 / (inertia + k)  # a step's flexibility
    plastic = 1 / (inertia + slope)
    out = np.full((3, len(ground)), np.nan)
    out[0, 0] = out[1, 0] = out[2, 0] = 0.0
    u = v = f = peak = 0.0
    a = -ground[0]
    for i in range(len(ground) - 1):
        rise = (ground[i + 1] - ground[i]) / split
        for n in range(1, split + 1):
            load = a + (4 / h + c) * v - ground[i] - n * rise
            du = (load - f) * elastic
            f += k * du
            excess = f - slope * (u + du)
            if abs(excess) > band:
                edge = band if excess > 0 else -band
                du = (load - slope * u - edge) * plastic
                f = slope * (u + du) + edge
            a = 4 / h**2 * du - 4 / h * v - a
            v = 2 / h * du - v
            u += du
            peak = max(peak, abs(u))
        if slope * peak + band <= 0:
            return out, np.inf
        out[0, i + 1], out[1, i + 1], out[2, i + 1] = u, v, f
    return out, peak

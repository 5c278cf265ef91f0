"""Artificial motions: sums of sinusoids, corrected in time until they match a design spectrum."""

import numpy as np

from .design import DesignSpectrum
from .errors import InputError, require_int, require_positive
from .orientation import HORIZONTAL
from .record import Record, linear_peaks
from .units import Array

DAMPING = 0.05
BAND = 0.05, 5.0  # the periods that are matched, s
ACCEPTED = 0.09  # the worst error at which a draw of phases is kept, so that a motion is within 10% of its target
DRAWS = 4  # of phases, since a few cannot be corrected that well


def artificial_motions(
    spectrum: DesignSpectrum,
    count: int,
    seed: int = 0,
    *,
    duration: float = 30.0,
    dt: float = 0.01,
    phases: Record | None = None,
) -> list[Record]:
    """`count` motions that match `spectrum` at 5% damping and end at rest. Motion k depends only on `seed` and k.

    Phases are random under a build-up, strong and decaying envelope of `duration` seconds; or they have the
    phase differences of the record `phases`, whose length and envelope the motions then share.

    >>> [motion.dt for motion in artificial_motions(design_spectrum("mlit"), 1, duration=15)]
    [0.01]
    """
    if not isinstance(spectrum, DesignSpectrum):
        raise InputError(
            f"{spectrum!r} is not a design spectrum. Make one with design_spectrum() or read_spectrum()."
        )
    require_int("The number of motions", count, most=10_000)
    duration = phases.time[-1] if phases else require_positive("The duration", duration)
    if not 10 <= duration <= 600 or not 0.001 <= dt <= 0.02:
        raise InputError("Artificial motions need a duration of 10 to 600 s and a time step of 0.001 to 0.02 s.")
    time = np.arange(round(duration / dt) + 1) * dt
    period = _covered(spectrum, max(BAND[0], 4 * dt), BAND[1], 200)
    account = f"The artificial motions of seed {seed} match {spectrum.name}"
    account += ", which is already divided by Rw." if spectrum.site.get("rw", 1) > 1 else "."
    motions = []
    for number, entropy in enumerate(
        np.random.SeedSequence(require_int("The seed", seed, 0, 2**63)).spawn(count), 1
    ):
        random = np.random.default_rng(entropy)
        attempts = []
        for _ in range(DRAWS):
            values, envelope = _phased_like(phases, time, random) if phases else _enveloped(time, random)
            values = _rescale(values, dt, period, spectrum)
            values = _correct(values, envelope, dt, period, spectrum.sd(period))
            _, worst = misfit(Record(values, dt), spectrum)
            attempts.append((worst, values))
            if worst < ACCEPTED:
                break
        _, values = min(attempts, key=lambda attempt: attempt[0])
        motions.append(
            Record(values, dt, f"artificial-{seed}-{number:02d}", notes=(account,), orientation=HORIZONTAL)
        )
    return motions


def misfit(record: Record, spectrum: DesignSpectrum) -> tuple[float, float]:
    """The mean and the worst relative error from 0.1 to 4 s, at periods other than the fitted ones."""
    period = _covered(spectrum, 0.1, 4.0, 311)
    error = np.abs(record.psa(period) / spectrum.psa(period) - 1)
    return float(error.mean()), float(error.max())


def _covered(spectrum: DesignSpectrum, shortest: float, longest: float, count: int) -> Array:
    """`count` periods from `shortest` to `longest`, in s, as far as the spectrum reaches."""
    return np.geomspace(max(shortest, spectrum.span[0]), min(longest, spectrum.span[1]), count)


def _enveloped(time: Array, random: np.random.Generator) -> tuple[Array, Array]:
    """Sinusoids of random phase, and their envelope of Jennings's type.

    It builds up over the first eighth of the time, is steady until half way, and then decays to a tenth.
    """
    s = time / time[-1]
    envelope = np.minimum(s / 0.125, 1) ** 2 * np.exp(np.log(0.1) * np.maximum(2 * s - 1, 0))
    phase = random.uniform(0, 2 * np.pi, len(time) // 2 + 1)
    return envelope * np.fft.irfft(np.exp(1j * phase), len(time)), envelope


def _phased_like(record: Record, time: Array, random: np.random.Generator) -> tuple[Array, Array]:
    """Sinusoids whose phase differences are the record's, shuffled among neighbouring frequencies.

    A phase difference is the time at which its frequency arrives, so the motion keeps the record's envelope.
    """
    values = np.interp(time, record.time, record.acceleration)
    steps = np.diff(np.angle(np.fft.rfft(values)))
    steps = steps[np.argsort(np.arange(len(steps)) + random.uniform(0, 12, len(steps)))]
    phase = random.uniform(0, 2 * np.pi) + np.append(0, np.cumsum(steps))
    power = np.convolve(values**2, np.hanning(round(6 / time[1])), "same")
    envelope = np.maximum(np.sqrt(power / power.max()), 0.05)
    return np.fft.irfft(np.exp(1j * phase), len(time)), envelope


def _rescale(values: Array, dt: float, period: Array, spectrum: DesignSpectrum) -> Array:
    """Scale each sinusoid by the spectrum's shortfall at its period. This gets within about 5% on average."""
    frequency = np.fft.rfftfreq(len(values), dt)
    passed = np.clip(2 * frequency * period[-1] - 1, 0, 1) * np.clip(2 - frequency * period[0], 0, 1)
    amplitude = np.fft.rfft(values) * passed
    for _ in range(5):
        values = np.fft.irfft(amplitude, len(values)) * _taper(len(values), dt)
        shortfall = spectrum.psa(period) / Record(values, dt).psa(period)
        amplitude = np.fft.rfft(values) * np.interp(frequency, 1 / period[::-1], shortfall[::-1])
    return np.fft.irfft(amplitude, len(values)) * _taper(len(values), dt)


def _correct(values: Array, envelope: Array, dt: float, period: Array, target: Array) -> Array:
    """Damped Gauss-Newton steps on the peaks, keeping the best.

    An oscillator's peak is its impulse response, reversed from the time of the peak, times the motion. So the
    least change under the envelope that moves every peak to its target is a sum of those responses. Further
    rows hold the final velocity and displacement at zero.
    """
    count = len(values)
    omega = 2 * np.pi / period[:, None]
    time = np.arange(count) * dt
    weight = envelope * _taper(count, dt)
    damped = omega * np.sqrt(1 - DAMPING**2)
    impulse = -dt * np.exp(-DAMPING * omega * time) * np.sin(damped * time) / damped / target[:, None]
    # Waves far longer than any matched period would only make the ground wander, so they are held at zero too.
    waves = np.cos(np.pi * np.outer(np.arange(int(time[-1] / period[-1]) + 1), time / time[-1]))
    rest = np.vstack([waves, 1 - time / time[-1]])
    to_rest = np.linalg.pinv(rest * weight).T * weight
    basis = np.linalg.qr((rest * weight).T)[0].T
    best, least = values, np.inf
    for iteration in range(45):
        values = values - (rest @ values) @ to_rest
        peak, when = linear_peaks(Record(values, dt), period, DAMPING)
        error = np.sign(peak) - peak / target
        worst = np.abs(error).max()
        if worst < least:
            best, least = values, worst
        if worst < 0.03:
            break
        rows = np.zeros((len(period), count))
        for row, response, index in zip(rows, impulse, np.rint(when / dt).astype(int), strict=True):
            row[: index + 1] = response[index::-1] * weight[: index + 1]
        rows -= rows @ basis.T @ basis
        gram = rows @ rows.T
        stride = 0.9 if iteration < 20 else 0.4  # late on, full steps only trade one peak for another
        ridge = 0.02 * np.diag(np.diag(gram))  # oscillators of near periods have almost the same row
        values = values + weight * (np.linalg.solve(gram + ridge, stride * error) @ rows)
    return best


def _taper(count: int, dt: float) -> Array:
    """Zero at both ends, and 1 from half a second in."""
    time = np.arange(count) * dt
    return np.minimum(np.minimum(time, time[::-1]) / 0.5, 1)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from toys import EL_CENTRO, SHORT, exact_sd

from ground_motions import G, InputError, Oscillator, Record, ductility_spectrum, el_centro


def test_el_centro_is_chopras():
    """Dynamics of Structures, Figure 6.4.1. The book reads peaks at the samples, 0.6% lower at 0.5 s."""
    assert (EL_CENTRO.npts, EL_CENTRO.dt, EL_CENTRO.pga / G) == (1560, 0.02, approx(0.319, abs=5e-4))
    assert EL_CENTRO.sd([0.5, 1, 2], 0.02) / 0.0254 == approx([2.67, 5.97, 7.47], rel=0.01)
    assert el_centro("ew").pga / G == approx(0.21, abs=0.005)


@pytest.mark.parametrize("damping", [0.0, 0.05, 0.3])
def test_spectrum_catches_peaks_between_samples(damping):
    periods = [0.02, 0.027, 0.04, 0.06, 0.09, 0.126, 0.2, 0.7, 3, 10]
    assert SHORT.sd(periods, damping) == approx(
        [exact_sd(t, damping, SHORT, refine=30) for t in periods], rel=0.005
    )


def test_a_step_doubles_the_static_displacement():
    step = Record(np.ones(200), 0.013)
    assert step.psa([0.05, 0.31, 1.7], 0.0) == approx(2.0, rel=0.002)
    assert step.psa(0.0) == 1.0


def test_an_overdamped_oscillator_is_exact_too():
    assert Oscillator(0.1, 3.0).peak(SHORT) == approx(exact_sd(0.1, 3.0, SHORT), rel=0.002)


@pytest.mark.parametrize(
    ("period", "strength", "cm"),
    [
        (0.5, 0.1257, 4.66),
        (0.5, 0.1783, 4.47),
        (0.5, 0.3411, 4.20),
        (1, 0.07141, 10.60),
        (1, 0.1032, 10.26),
        (1, 0.1733, 8.76),
    ],
)
def test_elastoplastic_systems_of_chopra_and_goel_1999(period, strength, cm):
    """The systems are theirs; the peaks were recomputed independently, and are not the printed ones."""
    assert 100 * Oscillator(period, 0.05, strength * G).peak(EL_CENTRO) == approx(cm, rel=0.005)


def test_a_step_on_an_elastoplastic_system_balances_energy():
    """p·u = fy·(u − uy/2), so μ = 1/(2(1 − p/fy))."""
    assert Oscillator(1.0, 0.0, 1 / 0.8).peak(Record(np.ones(400), 0.01)) * (2 * np.pi) ** 2 * 0.8 == approx(
        2.5, rel=0.002
    )


def test_softening_collapses():
    weak = Oscillator(1.0, 0.05, 0.03 * G, -0.2)
    assert weak.peak(EL_CENTRO) == np.inf
    assert weak.history(EL_CENTRO).displacement.isna().iloc[-1]


@given(st.floats(0.1, 3), st.floats(0, 0.2), st.floats(0.2, 5), st.floats(0, 0.5), st.floats(0.1, 10))
def test_scaling_the_motion_and_the_strength_scales_the_peak(period, damping, strength, hardening, factor):
    peak = Oscillator(period, damping, strength, hardening).peak(SHORT)
    assert Oscillator(period, damping, factor * strength, hardening).peak(SHORT.scaled(factor)) == approx(
        factor * peak, rel=1e-6
    )


@given(st.floats(0.1, 3), st.floats(0.02, 0.2))
def test_a_strong_bilinear_system_is_linear(period, damping):
    assert Oscillator(period, damping, 1e6).peak(SHORT) == approx(
        Oscillator(period, damping).peak(SHORT), rel=0.003
    )


def test_constant_ductility_strengths_give_that_ductility():
    """For T = 0.5 s, Chopra's Section 7.5 reads fy/fo = 0.195 at μ = 4."""
    table = ductility_spectrum(EL_CENTRO, 4, [0.5, 1.0])
    assert table.psa[0] / EL_CENTRO.psa(0.5) == approx(0.195, rel=0.02)
    assert [
        Oscillator(t, 0.05, ay).peak(EL_CENTRO) for t, ay in zip(table.period, table.psa, strict=True)
    ] == approx(list(table.sd), rel=1e-3)


def test_scaling_to_a_peak_or_a_spectral_acceleration():
    assert EL_CENTRO.scaled_to(5.0).pga == approx(5.0)
    assert exact_sd(1.0, 0.05, SHORT.scaled_to(5.0, period=1.0)) * (2 * np.pi) ** 2 == approx(5.0, rel=0.002)


@pytest.mark.parametrize(
    "bad",
    [lambda: Record([0, np.nan], 0.01), lambda: Record([0, 1], 0), lambda: SHORT.scaled(-1), lambda: SHORT.spectrum([-1]),
     lambda: SHORT.spectrum(damping=5), lambda: Oscillator(0), lambda: ductility_spectrum(SHORT, 0.5)],
)  # fmt: skip
def test_bad_values_are_refused(bad):
    with pytest.raises(InputError):
        bad()

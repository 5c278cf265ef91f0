"""The laws of a reduced model's springs, against closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from orchestrator.reduced import kernels
from orchestrator.reduced.candidates import HYSTERETIC
from orchestrator.reduced.cycles import Cycles
from orchestrator.reduced.kernels import Law
from orchestrator.reduced.misfit import behaviour
from orchestrator.reduced.springs import Springs


def spring(law, **named):
    parameters = np.zeros((1, kernels.PARAMETERS))
    for name, value in (dict(forward=1.0, back=1.0, cap=1e9) | named).items():
        parameters[0, getattr(kernels, name.upper())] = value
    return Springs(np.ones((1, 1)), np.zeros(1, int), np.array([law]), parameters, np.ones(1))


def along(path, dt=0.0):
    column = np.asarray(path, float)[:, None]
    return Cycles(column, column, column, np.arange(len(path)) == 0, np.full(len(path), dt), np.ones(len(path)))


def through(*turns):
    return np.interp(np.linspace(0, len(turns), 600 * len(turns) + 1), range(len(turns) + 1), [0, *turns])


def force(springs, path, dt=0.0):
    return path - springs.slips(along(path, dt))[0]


@pytest.mark.parametrize(
    "law, named, turns, last",
    [
        (Law.STIFFENING, {}, [3], 5),
        (Law.NONLINEAR_ELASTIC, dict(back=4), [3, -3], -3),
        (Law.ELASTOPLASTIC, dict(back=0.25), [3, 0], -0.25),
        (Law.ELASTOPLASTIC, dict(hardening=0.1, cap=2, fall=0.2), [5], 1 + 0.1 * 2 - 0.2 * 2),
        (Law.ELASTOPLASTIC, dict(fall=0.5, cap=0, residual=0.4), [9], 0.4),
        (Law.ELASTOPLASTIC, dict(wear=0.02), [6], 1 - 0.02 * 5 / (1 - 0.02)),  # the slip is x less the force
        (Law.ELASTOPLASTIC, dict(softening=-1), [3, 2.5], 1 - 0.5 * 1.5),  # its secant is 2/4
        (Law.ELASTOPLASTIC, dict(softening=1), [3, 2], 1 - 0.5),
        (Law.ORIGIN_ORIENTED, {}, [4, 2], 0.5),
        (Law.PEAK_ORIENTED, {}, [4, -4, 0.5], 0.5),  # on the line from (−3, 0) to (4, 1)
        (Law.PEAK_ORIENTED, dict(pinch=1), [4, -4, 3.25], 0.25),  # slack until 3
        (Law.PEAK_ORIENTED, dict(pinch=4 / 7), [4, -4, 1], 0.25),  # from the origin
        (Law.PEAK_ORIENTED, dict(lag=1), [4, -4, 2], 0.5),  # on the line from (−3, 0) to (7, 1)
    ],
)
def test_a_law_ends_where_its_definition_says(law, named, turns, last):
    assert force(spring(law, **named), through(*turns))[-1] == approx(last, abs=2e-3)


def test_a_dashpot_is_maxwells_element_and_does_nothing_in_a_pushover():
    time = np.arange(20_000) * 1e-3
    x = np.sin(2 * time)
    linear = spring(Law.DASHPOT, speed=4.0, exponent=1)  # its relaxation time is 1/4 s, so ωτ is 1/2
    steady = (0.25 * np.sin(2 * time) + 0.5 * np.cos(2 * time)) / 1.25
    assert (force(linear, x, 1e-3) - x)[5000:] == approx(steady[5000:], abs=2e-3)
    assert force(linear, x) == approx(x)
    cubic = spring(Law.DASHPOT, forward=0.5, speed=1.0, exponent=3)
    assert (force(cubic, 8 * time[:2000], 1e-3) - 8 * time[:2000])[-1] == approx(0.5 * 8 ** (1 / 3), rel=1e-3)


@given(
    st.sampled_from(HYSTERETIC),
    st.fixed_dictionaries(
        dict(
            back=st.floats(0.3, 3),
            hardening=st.floats(0, 0.5),
            cap=st.floats(0, 10),
            fall=st.floats(0, 0.5),
            wear=st.floats(0, 0.02),
            softening=st.floats(-1, 0.9),
            pinch=st.floats(0, 1),
            lag=st.floats(0, 1),
        )
    ),
    st.lists(st.floats(-30, 30), min_size=1, max_size=12),
)
def test_no_spring_slips_before_it_yields_or_gives_out_energy(law, named, turns):
    path = through(*turns)
    forces = force(spring(law, **named), path)
    unyielded = (np.maximum.accumulate(path) <= 1) & (np.minimum.accumulate(path) >= -named["back"])
    assert forces[unyielded] == approx(path[unyielded], abs=1e-6)
    assert np.cumsum((forces[1:] + forces[:-1]) / 2 * np.diff(path)).min() > -0.02


def test_a_spring_loses_no_more_strength_than_it_did_in_its_tests():
    falling = spring(Law.ELASTOPLASTIC, fall=0.1, cap=0)
    assert force(falling, through(9))[-1] == approx(0.2, abs=1e-5)
    assert force(falling.no_weaker_than_in(along(through(4))), through(9))[-1] == approx(0.7, abs=1e-5)


@pytest.mark.parametrize(
    "law, named, words",
    [
        (Law.STIFFENING, {}, "stiffens as it drifts"),
        (Law.PEAK_ORIENTED, dict(softening=-1), "unloads more stiffly than it loads"),
        (Law.ELASTOPLASTIC, dict(back=0.4), "stronger one way"),
        (Law.ELASTOPLASTIC, dict(fall=100, cap=3, residual=0.3), "loses its strength suddenly"),
        (Law.ELASTOPLASTIC, {}, "its drift alone does not explain"),
    ],
)
def test_a_storeys_behaviour_is_named(law, named, words):
    path = through(3, -3, 6, -6)[::10]
    assert words in behaviour(path, force(spring(law, **named), path), np.arange(len(path)) == 0, stiffness=1.0)

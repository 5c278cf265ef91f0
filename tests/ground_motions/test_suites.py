"""Pairs of records, and the scaling of suites."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from toys import ACROSS, SHORT

from ground_motions import G, InputError, design_spectrum, p695
from ground_motions.pairing import paired, together
from ground_motions.scaling import Periods, Scaling

LEVEL, PERIODS = [False, False], Periods([1.0, 0.8], 0.1)


def named(*names):
    return [replace(SHORT, name=name, channel="", orientation="unknown") for name in names]


@pytest.mark.parametrize(
    ("measure", "expected"),
    [("geomean", [1.082, 0.636, 0.1315]), ("rotd50", [1.087, 0.635, 0.1279]), ("rotd100", [1.527, 0.866, 0.1593])],
)
def test_a_p695_pairs_spectra_are_pyrotds(measure, expected):
    (pair,) = paired(p695()[:2], LEVEL)
    assert replace(pair, measure=measure).psa([0.5, 1, 2]) / G == approx(expected, rel=0.003)


@given(st.floats(0.05, 4), st.floats(0, 2 * np.pi))
def test_motion_along_one_line(period, angle):
    pair = together([replace(SHORT, acceleration=f(angle) * SHORT.acceleration) for f in (np.cos, np.sin)], LEVEL)
    assert pair.psa(period) == approx(SHORT.psa(period) / 2**0.5, rel=0.012)
    assert replace(pair, measure="rotd100").psa(period) == approx(SHORT.psa(period), rel=0.012)


def test_unequal_components_start_together_and_end_in_zeros():
    first, second = together([SHORT, ACROSS], LEVEL).records
    assert (first.dt, second.npts) == (0.01, 799) and first.acceleration[::2] == approx(
        SHORT.acceleration, abs=1e-9
    )
    assert second.acceleration == approx(np.append(ACROSS.acceleration, np.zeros(99)), abs=1e-9)


@pytest.mark.parametrize(
    "names",
    [
        ("RSN960_NORTHR_LOS000", "RSN960_NORTHR_LOS270", "RSN960_NORTHR_LOS-UP"),
        ("NIS000", "NIS090", "NIS-UP"),
        ("kobe_NS", "kobe_EW", "kobe_UD"),
        ("AOM0081801241951.NS", "AOM0081801241951.EW", "AOM0081801241951.UD"),
        ("RSN1244_CHICHI_CHY101-E", "RSN1244_CHICHI_CHY101-N", "RSN1244_CHICHI_CHY101-V"),
    ],
)
def test_components_are_paired_by_their_names(names):
    records = named(names[2], "other-L", *names[:2], "other-T", "other-V")
    motions = [[one.name for one in motion.records] for motion in paired(records, [False, True, False])]
    assert motions == [[names[0], names[2], names[1]], ["other-L", "other-V", "other-T"]]


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (("one", "two"), "which way"),
        (("NIS000", "TAK090"), "No second horizontal"),
        (("gm_L1", "gm_L2"), "right angles"),
        (("gm_FN", "gm_000"), "right angles"),
        (("GM001", "GM002"), "right angles"),
        (("NIS000", "NIS090", "NIS180"), "too many"),
    ],
)
def test_a_doubtful_pairing_is_refused(names, message):
    with pytest.raises(InputError, match=f"{message}.*`pair`"):
        list(paired(named(*names), LEVEL))


def test_scaling_to_the_first_period_and_to_a_band():
    (factor,), _ = Scaling.of("psa=0.5,period=T1").factors([SHORT], PERIODS)
    assert SHORT.scaled(factor).psa(0.9) == approx(0.5 * G)
    (factor,), _ = Scaling.of("psa=0.5,period=0.2T1:3T1").factors([SHORT], PERIODS)
    assert np.exp(np.log(SHORT.scaled(factor).psa(np.geomspace(0.18, 2.7, 400))).mean()) == approx(
        0.5 * G, rel=0.01
    )


@pytest.mark.parametrize(
    ("code", "measure", "shortest"),
    [("asce7:sds=1.5,sd1=0.9", "rotd100", 0.1), ("ec8:ag=0.3,ground=C", "geomean", 0.16)],
)
def test_a_codes_rule_just_holds_however_the_records_came(code, measure, shortest):
    pairs, target, band = list(paired(p695()[:6], LEVEL)), design_spectrum(code), np.geomspace(shortest, 2, 100)
    factors, _ = Scaling.of(code).factors(pairs, PERIODS)
    scaled = [replace(pair, measure=measure).scaled(factor) for pair, factor in zip(pairs, factors, strict=True)]
    shares = np.mean([pair.psa(band) for pair in scaled], axis=0) / target.psa(band)
    other = shares.mean() if measure == "rotd100" else np.mean([pair.pga for pair in scaled]) / (0.3 * 1.15 * G)
    assert min(shares.min() / 0.9, other) == approx(1)
    again, _ = Scaling.of(code).factors([pairs[0].scaled(4), *pairs[1:]], PERIODS)
    assert again * [4, 1, 1] == approx(factors)


@pytest.mark.parametrize(
    "text",
    ["psa=0.5", "psa=0.5,period=", "psa=0.5,period=T2", "psa=1,period=3:1", "mlit", "pga=1,measure=max", "x"],
)
def test_a_scaling_that_cannot_be_read_is_refused(text):
    with pytest.raises(InputError):
        Scaling.of(text).factors([SHORT], PERIODS)

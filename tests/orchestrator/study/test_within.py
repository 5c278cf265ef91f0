"""An answer within a stated error of THA's."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from toys import ACROSS, EL_CENTRO, oscillator, peaks

from ground_motions import G, InputError, Oscillator
from modalpush import Estimate, NoEstimate, Study, estimate, ida
from orchestrator.post.checked_fragility import CheckedFragility
from orchestrator.post.checked_peaks import CheckedPeaks
from orchestrator.post.sampling import Draw

# Twelve stretches of real records, of 4 s each.
RECORDS = [
    replace(
        record,
        acceleration=record.acceleration[start : start + round(4 / record.dt)],
        name=f"{record.name} {start}",
    )
    for record in (EL_CENTRO, ACROSS)
    for start in range(0, 180, 30)
]
MODEL = oscillator(0.5, 0.15, 0.05)
EXACT = Oscillator(0.5, 0.05, 0.15 * G, 0.05)
FALLS = oscillator(1.0, 0.15, -0.1)


def sampled(sampling, tha):
    while wanted := sampling.wanted():
        assert not sampling.ran[wanted].any()
        for record in wanted:
            sampling.add(record, tha[record])
    return sampling


def suite(random, scatter, count=44):
    """A cheap method's drifts of three storeys, and THA's, which are 25% more and scatter about that."""
    cheap = random.lognormal(0, 0.4, (count, 1)) * [1.0, 0.7, 0.4]
    return cheap, 1.25 * cheap * random.lognormal(0, scatter, cheap.shape)


def peaks_sampling(cheap, within=0.1, seed=0):
    return CheckedPeaks(cheap, np.nan_to_num(cheap[:, 0], nan=1), np.ones(cheap.shape[1], bool), within, seed)


def checked(study, quantity="floor_displacement"):
    return study.estimates[
        study.estimates.method.str.endswith("+tha") & (study.estimates.quantity == quantity)
    ].iloc[0]


@pytest.mark.parametrize("scatter, most", [(0.03, 5.5), (0.15, 16)])
def test_the_mean_is_as_near_as_was_asked_in_nine_draws_of_ten(scatter, most):
    random = np.random.default_rng(0)
    near, covered, counts = [], [], []
    for seed in range(120):
        cheap, tha = suite(random, scatter)
        sampling = sampled(peaks_sampling(cheap, seed=seed), tha)
        mean, low, high = sampling.answer()
        truth = tha.mean(axis=0)
        near.append((np.abs(mean / truth - 1) <= 0.1).all())
        covered.append(((low <= truth) & (truth <= high)).mean())
        counts.append(sampling.ran.sum())
    assert np.mean(near) >= 0.9 and np.mean(covered) >= 0.85 and np.mean(counts) < most


def test_the_counted_median_is_as_near_as_was_asked():
    random = np.random.default_rng(1)
    near = []
    for seed in range(40):
        cheap, tha = suite(random, 0.1)
        tha[cheap[:, 0] > 1.4] = np.inf
        cheap[cheap[:, 0] > 1.5] = np.nan  # it misses the nearer collapses
        sampling = sampled(peaks_sampling(cheap, seed=seed), tha)
        assert sampling.ran[np.isnan(cheap[:, 0])].all() and not sampling.is_complete
        near.append((np.abs(sampling.answer().estimate / np.median(tha, axis=0) - 1) <= 0.1).all())
    assert np.mean(near) >= 0.9


@given(st.integers(1, 30), st.integers(0, 2**32), st.sampled_from([1e-9, 0.1]))
def test_there_is_always_an_answer_whatever_fails_or_collapses(count, seed, within):
    random = np.random.default_rng(seed)
    cheap, tha = suite(random, 0.3, count)
    cheap[random.random(count) < random.random()] = np.nan
    tha[random.random(count) < 0.4 * random.random()] = np.inf
    tha[random.random(count) < 0.3 * random.random()] = np.nan
    sampling = sampled(peaks_sampling(cheap, within, seed), tha)
    results = tha[~np.isnan(tha[:, 0])]
    answer = sampling.answer()
    if not len(results) or 2 * np.isinf(results[:, 0]).sum() >= len(results):
        assert np.isnan(answer.estimate).all() or not sampling.is_complete
    elif sampling.is_complete:
        statistic = np.median if np.isinf(results).any() else np.mean
        assert answer.estimate == approx(statistic(results, axis=0)) and not answer.width.any()
    else:
        assert (answer.width <= within).all()


def test_a_fragilitys_median_equals_a_hand_calculation(monkeypatch):
    cheap = np.log([0.62, 0.81, 0.95, 1.10, 1.24, 1.43, 1.71, 2.20])[:, None]
    drawn = np.array([1, 3, 4, 6])
    monkeypatch.setattr(CheckedFragility, "draw", Draw(drawn, list(np.arange(8).reshape(4, 2))))
    sampling = CheckedFragility(cheap, np.inf, 0)
    for record, capacity in zip(drawn, (1.02, 1.31, 1.62, 2.05), strict=True):
        sampling.add(record, np.log(capacity))
    fit = sampling.fragility(0)
    differences = np.log([1.02 / 0.81, 1.31 / 1.10, 1.62 / 1.24, 2.05 / 1.71])
    deviation = np.sqrt((4 * differences.var() + 0.05**2) / 3)
    assert fit.median == approx(1.44788, rel=1e-5)
    assert np.log(fit.high / fit.median) == approx(2.35336 * deviation * np.sqrt((1 - 4 / 8) / 4), rel=1e-4)


def test_a_fragility_is_as_near_as_was_asked_and_brackets_on_one_grid_never_look_exact():
    random = np.random.default_rng(2)
    errors = []
    for seed in range(100):
        cheap = random.normal(0, 0.35, (44, 1))
        tha = cheap + random.normal(0.2, 0.12, cheap.shape)
        fit = sampled(CheckedFragility(cheap, 0.1, seed), tha).fragility(0)
        errors.append([fit.median / np.exp(tha.mean()) - 1, fit.dispersion / tha.std(ddof=1) - 1])
    assert (np.quantile(np.abs(errors), 0.9, axis=0) < [0.1, 0.2]).all()
    same = sampled(CheckedFragility(cheap, 0.1, 0), cheap).fragility(0)
    assert same.high > 1.01 * same.median


def test_a_limit_that_the_cheap_method_never_reaches_has_no_fragility_unless_tha_reaches_it():
    cheap = np.column_stack([np.linspace(-1, 1, 20), np.full(20, np.inf)])
    agreed = sampled(CheckedFragility(cheap, 0.1, 0), cheap)
    assert agreed.ran.sum() == 5 and np.isnan(agreed.fragility(1).median)
    tha = cheap[:, [0, 0]] + [0, 1]
    surprised = sampled(CheckedFragility(cheap, 0.1, 0), tha)
    assert surprised.is_complete and surprised.fragility(1).median == approx(np.e)
    assert sampled(CheckedFragility(cheap, np.inf, 0, first=3), tha).fragility(1).median == approx(np.e)


@pytest.mark.parametrize(
    "asked, words",
    [
        (dict(within=10), "give 0.1 or 10%"),
        (dict(within="ten"), "give 0.1 or 10%"),
        (dict(within=0), "above 0"),
        (dict(within=0.1, spot_checks=5), "not both"),
    ],
)
def test_bad_input_is_refused_before_any_run(asked, words):
    for analysis in (estimate, ida):
        with pytest.raises(InputError, match=words):
            analysis(MODEL, RECORDS, **asked)


@pytest.mark.slow
def test_a_study_is_within_its_error_says_so_resumes_and_ignores_the_workers(run, tmp_path):
    asked = dict(within="10%", scales=1.5, store=tmp_path / "store")
    study = run.estimate(MODEL, RECORDS, **asked)
    row = checked(study)
    exact = np.mean([EXACT.peak(record.scaled(1.5)) for record in RECORDS])
    assert row.method == "coupled+tha" and row.low < exact < row.high and row.high < 1.1 * exact
    count = (study.runs.analysis == "tha").sum()
    assert count < len(RECORDS) and sum(f"THA ran on {count} of 12 records" in note for note in study.notes) == 1
    assert "tha" not in set(study.medians.method)  # so few records would mislead
    with pytest.raises(InputError, match="corrects only their mean"):
        study.to_pelicun(tmp_path / "demands.csv")
    stored = sorted((tmp_path / "store").rglob("*"))
    again = estimate(MODEL, RECORDS, workers=1, **asked)
    assert sorted((tmp_path / "store").rglob("*")) == stored
    pd.testing.assert_frame_equal(again.estimates, study.estimates)
    pd.testing.assert_frame_equal(
        estimate(MODEL, RECORDS, workers=1, within=0.1, scales=1.5).estimates, study.estimates
    )
    study.save(tmp_path / "study")
    assert f"THA ran on {count} of 12" in (tmp_path / "study/report.html").read_text("utf-8")
    assert Study.open(tmp_path / "study").spot_checks.checked.tolist() == [count]


@pytest.mark.slow
def test_tha_runs_wherever_a_method_gives_nothing_and_quick_tha_replaces_one_that_refuses(run):
    def patchy(case):
        if case.demand.name in (RECORDS[0].name, RECORDS[7].name):
            raise NoEstimate("It cannot.")
        return Estimate(case.combine(case.modal_peaks))

    def refusing(case):
        raise InputError("It will not.")

    exact = np.mean([EXACT.peak(record) for record in RECORDS])
    study = run.estimate(MODEL, RECORDS, methods=patchy, within=0.1)
    assert {RECORDS[0].name, RECORDS[7].name} <= set(study.runs.motion[study.runs.analysis == "tha"])
    assert study.failures.empty and checked(study).estimate == approx(exact, rel=0.1)
    study = run.estimate(MODEL, RECORDS, methods=refusing, within=0.1)
    assert study.spot_checks.cheap.tolist() == ["quick-tha"] and checked(study).estimate == approx(exact, rel=0.03)
    assert any("takes its place. It will not." in note for note in study.notes)
    assert study.failures.empty and any("took the place of refusing" in note for note in study.notes)


@pytest.mark.slow
def test_where_runs_collapse_the_answer_is_the_counted_median(run, tmp_path):
    study = run.compare(FALLS, RECORDS, scales=[2.3, 40], within=0.1)
    survivors = peaks(study, "tha", "floor_displacement", scale=2.3)
    assert 6 < len(survivors) < 12
    median = np.median([*survivors, *[np.inf] * (12 - len(survivors))])
    row = checked(study)
    assert row.statistic == "median" and row.estimate == approx(median, rel=0.1)
    assert study.ratios.query("method == 'coupled+tha'").tha.iloc[0] == approx(median)
    assert any("At scale 40" in note and "no median" in note for note in study.notes)
    study.save(tmp_path / "compared")
    run.estimate(FALLS, RECORDS, scales=[2.3, 40], within=0.1).save(tmp_path / "estimated")
    assert "as the counted median of 12 motions" in (tmp_path / "estimated/report.html").read_text("utf-8")


@pytest.mark.slow
def test_a_fragility_is_checked_by_a_few_records(run, tmp_path):
    asked = dict(limit=0.02, store=tmp_path / "store")
    full = run.ida(FALLS, RECORDS, methods="tha", **asked)
    truth = np.exp(np.log(full.capacities.set_index("limit").intensity).groupby("limit", sort=False).mean())
    study = run.ida(FALLS, RECORDS, methods="mpa", within=0.1, **asked)
    fits = study.fragility[study.fragility.method == "mpa+tha"]
    assert fits["median"].tolist() == approx(truth.tolist(), rel=0.1) and "tha" not in set(study.fragility.method)
    assert (
        study.margins.margin[0] == approx(full.margins.margin[0], rel=0.15)
        and study.margins.method[0] == "mpa+tha"
    )
    study.save(tmp_path / "study")
    study = run.ida(FALLS, RECORDS, spot_checks=3, **asked)
    assert study.capacities.query("method == 'tha'").motion.nunique() == 3
    assert study.fragility["median"][:2].tolist() == approx(truth.tolist(), rel=0.1)

"""Spot checks and the ellipsoid."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.stats import t as student
from toys import EL_CENTRO, SHORT, oscillator, peaks, shear_building

from ground_motions import InputError, artificial_motions, design_spectrum
from models import arch, dome
from orchestrator.post import spot_checks

RECORDS = [
    replace(SHORT, acceleration=EL_CENTRO.acceleration[60 * k : 60 * k + 250], name=f"r{k}") for k in range(8)
]
FRAME = shear_building([2, 1], [("Steel01", 4.0, 400.0, 0.05), ("Steel01", 2.0, 200.0, 0.05)])


def test_the_interval_covers_nine_times_in_ten_and_beats_tha_alone():
    random = np.random.default_rng(0)
    x = random.lognormal(0, 0.35, (44, 30))
    x *= random.lognormal(0, 0.3, (44, 1))
    y = 1.25 * x * random.lognormal(0, 0.1, x.shape)
    severity, results = spot_checks.severity(x, np.zeros(30), np.ones(30, bool)), []
    for _ in range(300):
        drawn, weights = spot_checks.draw(severity, 7, random)
        mean, half = spot_checks.correct(x, y[drawn], drawn, weights)
        results.append(
            [abs(mean - y.mean(0)) <= half, abs(mean / y.mean(0) - 1), abs(y[drawn].mean(0) / y.mean(0) - 1)]
        )
    covered, error, alone = np.mean(results, axis=(0, 2))
    assert 0.85 < covered < 0.95 and error < alone / 2


def test_spot_checks_equal_a_hand_calculation(run):
    study = run.estimate(FRAME, RECORDS, spot_checks=4, seed=1)
    roof = study.peaks.query("quantity == 'floor_displacement' and location == 2").pivot(
        index="motion", columns="method", values="value"
    )
    checked = roof.dropna()
    ratio = checked.tha.sum() / checked.mpa.sum()
    half = student.ppf(0.95, 3) * np.sqrt(((checked.tha - ratio * checked.mpa) ** 2).sum() / 3 * (1 - 4 / 8) / 4)
    row = study.estimates.query("method == 'mpa+tha' and quantity == 'floor_displacement' and location == 2").iloc[
        0
    ]
    assert len(checked) == 4 and (row.low, row.estimate, row.high) == approx(
        ratio * roof.mpa.mean() + half * np.array([-1, 0, 1])
    )
    assert len(study.plot("storey_drift_ratio").collections) == 1  # the band


def test_checking_every_record_gives_the_tha_mean(run):
    study = run.compare(FRAME, RECORDS[:3], spot_checks=5)
    assert list(study.ratios.query("method == 'mpa+tha'").ratio) == approx([1] * 10)
    assert any("only 3 records" in note for note in study.notes)


def test_too_few_checks_are_refused_and_a_collapse_gives_no_estimate(run):
    with pytest.raises(InputError, match="at least 3"):
        run.estimate(FRAME, RECORDS, spot_checks=2)
    study = run.estimate(oscillator(1.0, 0.03, -0.2), RECORDS[:4], methods="rsa", spot_checks=3)
    assert (
        set(study.estimates.method) == {"rsa"}
        and "collapsed" in study.failures.query("analysis == 'rsa+tha'").message.iloc[0]
    )
    assert set(study.collapses.method) == {"rsa", "tha"}


def over_cqc(study, scale=1):
    """The ellipsoid's estimate over RSA's, for each significant response."""
    rows = study.estimates[study.estimates.scale == scale]
    table = rows.pivot(index=["quantity", "location"], columns="method", values="estimate")
    large = table[table.rsa >= 0.1 * table.rsa.groupby("quantity").transform("max")]
    return large.ellipsoid / large.rsa


@pytest.mark.parametrize("seed", range(6))
def test_the_elastic_ellipsoid_is_within_5_percent_of_cqc(run, seed):
    random = np.random.default_rng(seed)
    count = random.integers(2, 9)
    model = shear_building(random.lognormal(0, 1, count), 300 * random.lognormal(0, 1, count))
    study = run.estimate(model, RECORDS[seed], methods=["rsa", "ellipsoid"], modes=range(1, count + 1))
    assert over_cqc(study).between(0.95, 1.0001).all()


def test_the_ellipsoid_of_an_oscillator_is_its_mean_peak(run):
    study = run.estimate(oscillator(0.6, 0.1, 0.05), RECORDS[:3], methods=["mpa", "ellipsoid"])
    assert peaks(study, "ellipsoid", "floor_displacement") == approx(
        peaks(study, "mpa", "floor_displacement").mean(), rel=0.005
    )


@pytest.mark.slow
@pytest.mark.whole
def test_the_ellipsoid_on_the_arch_at_the_papers_intensity(run):
    motions = artificial_motions(design_spectrum("mlit:intensity=6.25"), 10, 1, duration=20)
    summary = run.compare(arch(), motions, methods="ellipsoid", time_step=0.01).summary.set_index("quantity")
    assert (summary.mean_abs_error[["displacement_x", "displacement_y", "stress", "base_shear"]] < 0.06).all()


@pytest.mark.slow
@pytest.mark.whole
def test_the_ellipsoid_on_a_dome_under_gravity_is_cqc_until_it_yields(run):
    study = run.estimate(dome(4, gravity=True), RECORDS[0], scales=[0.1, 2], methods=["rsa", "ellipsoid"])
    assert len(study.settings["modes"]) > 3 and study.failures.empty
    assert over_cqc(study, 0.1).between(0.95, 1.0001).all()
    assert over_cqc(study, 2)["base_shear"].max() < 0.9


@pytest.mark.slow
@pytest.mark.whole
def test_the_ellipsoid_on_a_dome_under_gravity(run):
    study = run.compare(dome(5, gravity=True), RECORDS[0], scales=2, methods="ellipsoid", time_step=0.005)
    assert len(study.settings["modes"]) > 3 and study.summary["mean"].between(0.75, 1.25).all()

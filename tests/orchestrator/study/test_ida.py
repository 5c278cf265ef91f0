"""Incremental dynamic analysis, and fragilities from stripes."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from toys import ACROSS, EL_CENTRO, FALLING, SHORT, oscillator, plan_building, shear_building

from ground_motions import G, InputError, Oscillator
from orchestrator import Study, ida
from orchestrator.execution.workers import Workers

pytestmark = pytest.mark.slow
LATE = replace(EL_CENTRO, acceleration=EL_CENTRO.acceleration[500:900], name="late")
RECORDS = [SHORT, ACROSS, LATE]
SOFTENING = oscillator(1.0, 0.15, -0.1)  # it has no strength left at 11 times its yield displacement


@pytest.fixture(scope="module")
def study(run, tmp_path_factory):
    asked = dict(methods=["tha", "quick-tha", "mpa"], limit=0.03, damping="modal:0.05", design_shear=0.5)
    return run.ida(SOFTENING, RECORDS, **asked, store=tmp_path_factory.mktemp("store"))


def test_the_brackets_hold_the_oscillators_own_capacities(study):
    exact, records = Oscillator(1.0, 0.05, 0.15 * G, -0.1), {record.name: record for record in RECORDS}
    assert study.failures.empty and (study.capacities.high / study.capacities.low).between(1, 1.05).all()
    for row in study.capacities.query("method == 'tha'").itertuples():
        scaled = [records[row.motion].scaled_to(psa, 1.0) for psa in (0.99 * row.low, 1.01 * row.high)]
        if row.limit == "collapse":  # it may fall after the record has ended
            scaled = [replace(record, acceleration=np.pad(record.acceleration, (0, 500))) for record in scaled]
        low, high = (exact.peak(record) / 3 for record in scaled)
        assert low < (math.inf if row.limit == "collapse" else row.limit) <= high
    medians = study.fragility.pivot(index="limit", columns="method", values="median")
    assert list(medians.mpa) == approx(list(medians.tha), rel=0.05)
    logs = np.log(study.capacities.query("method == 'tha' and limit == 'collapse'").intensity)
    assert medians.tha["collapse"] == approx(np.exp(logs.mean()), rel=0.01)


def test_p695s_margins(study):
    row, collapses = study.margins.iloc[0], study.capacities.query("method == 'tha' and limit == 'collapse'")
    sizes = np.array([record.psa(1.0) for record in RECORDS])
    margin = np.median(collapses.intensity / sizes) * np.exp(np.log(sizes).mean()) / (0.9 * G)
    assert [row.overstrength, row.ductility, row.margin] == approx([0.15 * G / 0.5, 3, margin], rel=0.01)
    assert row.adjusted_margin == approx(margin * math.exp(0.14 * 2**0.42 * 1.2), rel=0.01)


def test_it_saves_opens_and_draws(study, tmp_path):
    study.save(tmp_path)
    opened = Study.open(tmp_path)
    for name in ("capacities", "fragility", "fractiles", "margins"):
        pd.testing.assert_frame_equal(opened.tables[name], study.tables[name])
    assert opened.plot("fragility", limit=0.03).lines and opened.plot("ida").lines
    assert "Fragility" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.whole
def test_it_resumes_from_a_store_and_runs_on_dask(tmp_path, monkeypatch):
    first = ida(SOFTENING, SHORT, store=tmp_path, cluster="local", workers=2)
    monkeypatch.setattr(Workers, "run", None)
    pd.testing.assert_frame_equal(ida(SOFTENING, SHORT, store=tmp_path).capacities, first.capacities)
    assert (first.runs.analysis == "tha").sum() <= 6 and first.capacities.high.notna().all()


def test_storeys_that_run_away_in_opposite_directions_have_collapsed(run):
    """The first mode's coordinate can then stay small."""
    model = shear_building([1.0, 1.0], [("Steel01", 3.0, 100.0, -0.05), ("Steel01", 1.8, 100.0, -0.05)])
    study = run.history(model, SHORT, scales=np.geomspace(1, 12, 25), time_step=0.02)
    assert (
        study.peaks.query("quantity == 'storey_drift_ratio'").value.max() <= 0.3
        and study.collapses.collapsed.any()
    )


def test_coupled_collapses_where_tha_does_when_nothing_pulls_the_structure_over(run):
    """With no P-delta effect, a storey that has no strength left only drifts on."""
    model = shear_building([0.25], [FALLING])
    study = run.ida(model, RECORDS, methods=["tha", "coupled"], damping="modal:0.05")
    medians = study.fragility.set_index("method")["median"]
    assert medians["coupled"] == approx(medians["tha"], rel=0.1)


def test_an_elastic_model_is_censored_and_its_limit_is_exact(run):
    study = run.ida(oscillator(1.0), RECORDS[:2], methods=["tha", "coupled"], limit=0.01, damping="modal:0.05")
    reached, standing = (study.capacities[study.capacities.limit == limit] for limit in (0.01, "collapse"))
    assert (
        list(reached.intensity) == approx([0.03 * (2 * np.pi) ** 2] * 4, rel=0.01) and standing.high.isna().all()
    )
    assert study.fragility["median"].isna().all() and any("never made the model" in note for note in study.notes)


@pytest.mark.whole
def test_a_pair_is_traced_along_both_axes(run):
    model = replace(plan_building(strength=1.2), collapse_drift=0.05)
    study = run.ida(model, pair=[SHORT, ACROSS], direction="xy", methods="coupled", limit=0.02)
    drifts = study.ida[study.ida.quantity.str.startswith("storey_drift")].groupby("intensity").value.max()
    row = study.capacities.iloc[0]
    assert drifts[row.low] < 0.02 <= drifts[row.high] and study.capacities.high.notna().all()
    assert study.margins.eval("adjusted_margin / margin / shape_factor").item() == approx(1.2)


def test_stripes_give_fragilities_only_when_there_is_a_limit_or_a_collapse(run):
    model, scaled = shear_building([1.0], [FALLING]), dict(scale_to="psa=0.1,period=T1")
    assert "fragility" not in run.compare(model, RECORDS, scales=[0.3, 0.5], **scaled).tables
    study = run.compare(model, RECORDS, scales=np.geomspace(0.5, 6, 14), limit=0.005, **scaled)
    elastic = study.capacities.query("method == 'tha' and limit == 0.005")
    assert list(elastic.intensity) == approx([0.015 * 40] * 3, rel=0.01)
    fit, fallen = study.fragility.set_index(["method", "limit"]).loc["tha", "collapse"], study.collapses[:14]
    assert fit.low < 0.1 * G * fallen.scale[fallen.collapsed >= 2].min() * 0.9 < fit.high
    assert list(study.motions.factor) == approx([0.1 * G / r.psa(study.modes.period[0]) for r in RECORDS])


def test_the_command_prints_fragilities_and_a_collapse_is_no_failure(cli):
    records = "--record", "elcentro", "--record", "elcentro-ew"
    status, out, _ = cli(
        "ida", "sac3", *records, "--method", "mpa", "--limit", "0.02", "--collapse-drift", "0.06", "--csv"
    )
    assert status == 0 and out.startswith("method,limit,median,dispersion,low,high,motions\nmpa,0.02,")


@pytest.mark.parametrize(
    ("asked", "message"),
    [(dict(limit=2), "give 0.02"), (dict(methods="ellipsoid"), "record by record"), (dict(category="E"), "Dmax")],
)
def test_refusals(run, asked, message):
    with pytest.raises(InputError, match=message):
        run.ida(SOFTENING, SHORT, **asked)

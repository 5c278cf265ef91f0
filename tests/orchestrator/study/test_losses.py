"""What loss models need: floor accelerations, residual drifts and pelicun's file."""

import json
import os
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from toys import ACROSS, FALLING, SHORT, exact_sd, oscillator, peaks, plan_building, shear_building

from ground_motions import G, InputError, ModalpushWarning, Oscillator, read_record
from models import sac20

BOTH = "floor_acceleration", "residual_drift_ratio"


def test_a_rigid_building_has_the_grounds_acceleration(run):
    study = run.compare(oscillator(0.004), SHORT, quantity=BOTH[0], methods="modal-rha", time_step=0.002)
    for method in ("tha", "modal-rha"):
        assert peaks(study, method, "floor_acceleration") == approx([SHORT.pga] * 2, rel=0.01)


def test_an_undamped_oscillator_has_its_pseudo_acceleration(run):
    study = run.compare(oscillator(1.0), SHORT, quantity=BOTH[0], methods=["modal-rha", "coupled"], damping=0.0)
    for method in ("tha", "modal-rha", "coupled"):
        expected = [SHORT.pga, (2 * np.pi) ** 2 * exact_sd(1.0, 0.0, SHORT)]
        assert peaks(study, method, "floor_acceleration") == approx(expected, rel=0.01)


@pytest.mark.slow
@pytest.mark.whole
def test_the_20_storey_benchmarks_acceleration_under_hachinohe(run, real_records):
    """Ohtori, Christenson, Spencer and Dyke 2004 give 3.658 m/s²."""
    record = read_record(real_records / "HACHNS.dat", units="gal")
    assert peaks(run.history(sac20(), record, quantity=BOTH[0]), "tha", BOTH[0]).max() == approx(3.658, rel=0.05)


def test_residual_drift_is_where_a_long_free_vibration_ends(run):
    """At 2% damping it is still swinging widely when the record ends."""
    study = run.compare(oscillator(1.0, 0.1, 0.02), SHORT, scales=[0.1, 2], quantity=BOTH[1], damping="modal:0.02")
    long = replace(SHORT, acceleration=np.append(2 * SHORT.acceleration, np.zeros(10_000)))
    rest = abs(Oscillator(1.0, 0.02, 0.1 * G, 0.02).history(long).displacement.iloc[-1]) / 3
    elastic, yielded = peaks(study, "tha", "residual_drift_ratio")
    assert yielded == approx(rest, rel=0.02) and elastic < 1e-3 * peaks(study, "tha", "storey_drift_ratio")[0]
    assert "residual_drift_ratio" not in set(study.peaks.quantity[study.peaks.method == "mpa"])
    assert any(note.startswith("mpa cannot give residual_drift_ratio") for note in study.notes)


def test_they_need_floors(run):
    with pytest.raises(InputError, match="`floors`"):
        run.history(replace(oscillator(1.0), floors=()), SHORT, quantity="floor_acceleration")


def test_collapses_are_left_out_of_pelicuns_file_with_a_warning(run, tmp_path):
    weak = replace(SHORT.scaled(0.05), name="weak")
    study = run.history(shear_building([1.0], [FALLING]), [weak, SHORT], scales=[1, 3], quantity=BOTH)
    with pytest.raises(InputError, match="scale= one of 1.0, 3.0"):
        study.to_pelicun(tmp_path / "demands.csv")
    with pytest.warns(ModalpushWarning, match="2 motions, 1 collapsed"):
        study.to_pelicun(tmp_path / "demands.csv", scale=3)
    head, units, _ = (tmp_path / "demands.csv").read_text().splitlines()
    assert (head, units) == (",1-PID-1-1,1-PFA-0-1,1-PFA-1-1,1-RID-1-1", "Units,unitless,g,g,unitless")


LOAD = """
import json, sys
from pelicun.assessment import Assessment
demand = Assessment({"PrintLog": False}).demand
demand.load_sample(sys.argv[1])
found = {"-".join(column): demand.sample[column].tolist() for column in demand.sample}
demand.calibrate_model({"ALL": {"DistributionFamily": "lognormal"}})
demand.generate_sample({"SampleSize": 50})
print(json.dumps(found | {"sampled": len(demand.sample.dropna())}))
"""


@pytest.mark.slow
@pytest.mark.whole
def test_pelicun_loads_the_file(run, tmp_path):
    """It needs older pandas and SciPy than the other tests have, and so an environment of its own."""
    if not (python := os.environ.get("MODALPUSH_PELICUN")):
        pytest.skip("MODALPUSH_PELICUN does not name a Python that has pelicun")
    pairs = [[SHORT, ACROSS], [ACROSS, SHORT], [SHORT.scaled(1.3), ACROSS.scaled(0.7)]]
    study = run.history(plan_building(strength=1.2), pair=pairs, direction="xy", quantity=BOTH)
    study.to_pelicun(path := tmp_path / "demands.csv")
    printed = subprocess.run([python, "-c", LOAD, path], capture_output=True, text=True, check=True).stdout
    loaded = json.loads(printed.splitlines()[-1])
    assert loaded["PFA-0-1"][0] == approx(SHORT.pga, rel=1e-3) and loaded["sampled"] == 50
    assert loaded["PFA-2-2"] == approx(peaks(study, "tha", "floor_acceleration_y", location=2), rel=1e-4)
    assert loaded["PID-1-2"] == approx(peaks(study, "tha", "storey_drift_ratio_y", location=1))
    assert loaded["RID-1-1"] == approx(peaks(study, "tha", "residual_drift_ratio_x", location=1))

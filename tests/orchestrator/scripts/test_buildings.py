"""Real buildings run, and their floors are found."""

import sys
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from toys import SHORT, peaks, shear_building

from ground_motions import InputError
from models import Model, arch, dome, sac9
from orchestrator import load_model, write_script
from orchestrator.driver.engine import opensees

sys.path.append(str(Path(__file__).parents[3] / "benchmarks"))
from buildings import BUILDINGS, building  # noqa: E402

pytestmark = pytest.mark.slow
HEIGHTS = {
    "concrete": [0, 4, 7.2, 10.4, 13.6, 16.8],
    "steel": [0, 180, 336, 492, 648],
    "braced": [0, 4, 8, 12],
    "infilled": [0, 3.1, 6.2, 9.3, 12.4],
    "isolated": [0, 0.35, 3.95, 7.55, 11.15, 14.75],
    "twisting": [0, 3.3, 6.6, 9.9],
}


@pytest.mark.whole
@pytest.mark.parametrize("name", BUILDINGS)
def test_mpa_and_tha_finish_on_each_building(run, name):
    study = run.compare(model := building(name), SHORT, scales=2, time_step=0.01)
    assert study.failures.empty and not any("implausible" in note for note in study.notes)
    drifts = study.summary.set_index("quantity").loc["storey_drift_ratio"]
    assert drifts["count"] == len(model.floors) - 1 and 0.5 < drifts["mean"] < 2
    if name in HEIGHTS:
        assert list(study.nodes.set_index("node")[model.up][list(model.floors)]) == approx(HEIGHTS[name])


def test_floors_pass_over_a_basement_and_a_roof_has_none(tmp_path):
    write_script(sac9(), tmp_path / "frame.py")
    assert load_model(tmp_path / "frame.py", length_unit="m", floors="auto").floors == sac9().floors
    for number, roof in enumerate((arch(), dome(3))):
        write_script(roof, script := tmp_path / f"roof{number}.py")
        with pytest.raises(InputError, match="No floors were found"):
            load_model(script, length_unit="m", floors="auto")


def bearing(element):
    """100 t on one bearing."""
    commands = [("model", "basic", "-ndm", 3, "-ndf", 6), ("node", 1, 0.0, 0.0, 0.0), ("fix", 1, *[1] * 6)]
    commands += [("node", 2, 0.0, 0.0, 0.25, "-mass", 1e5, 1e5, 1e5, 0.0, 0.0, 0.0), ("fix", 2, 0, 0, 0, 1, 1, 1)]
    commands += [("element", element, 1, 1, 2, 7e4, 0.12, 7e5, 2e9, 0.1, 0.55, 0.003, 0.009, 18, 0, 0, 1, 1, 0, 0)]
    return [*commands, ("rayleigh", 0.1, 0.0, 0.0, 0.0)]


def damper(*material):
    commands = list(shear_building([40.0], [("Steel01", 100.0, 4000.0, 0.03)]).commands)
    commands += [("uniaxialMaterial", material[0], 9, *material[1:])]
    return [*commands, ("element", "zeroLength", 9, 0, 1, "-mat", 9, "-dir", 1), ("rayleigh", 0.2, 0.0, 0.0, 0.0)]


@pytest.mark.parametrize(
    "commands",
    [bearing("LeadRubberX"), bearing("ElastomericX"), damper("Maxwell", 3e4, 150.0, 1.0, 1.0), damper("ViscousDamper", 3e4, 60.0, 0.4)],
    ids=["lead-rubber", "elastomeric", "Maxwell", "nonlinear damper"],
)  # fmt: skip
def test_bearings_and_dampers_give_a_plain_newton_scripts_peak(run, commands):
    ops, top = opensees(), [command[1] for command in commands if command[0] == "node"][-1]
    ops.wipe()
    for name, *arguments in commands:
        getattr(ops, name)(*arguments)
    ops.timeSeries("Path", 1, "-dt", SHORT.dt, "-values", *SHORT.acceleration.tolist(), "-factor", 2.0)
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.system("FullGeneral")
    ops.test("NormDispIncr", 1e-10, 50)
    ops.analysis("Transient")
    plain = max(abs(ops.nodeDisp(top, 1)) for _ in range(1596) if ops.analyze(1, 0.005) == 0)
    study = run.compare(Model("device", tuple(commands)), SHORT, scales=2, time_step=0.005)
    assert peaks(study, "tha", "displacement_x") == approx(plain, rel=0.005)
    assert study.failures.empty


def test_a_pushover_falls_through_a_snap_back(run):
    """The lower spring drops from 2 to 0.6 faster than the upper one can unload, and then hardens."""
    law = 2.0, 0.02, 0.6, 0.022, 0.7, 0.5
    model = shear_building([1, 1], [("Hysteretic", *law, *(-value for value in law), 1.0, 1.0, 0.0, 0.0), 30.0])
    study = run.pushover(model, patterns=["uniform"], to=0.2)
    after = study.capacity.iloc[study.capacity.base_shear.idxmax() + 2 :]
    lower = after.control_displacement - after.base_shear / 2 / 30
    assert study.failures.empty and len(after) > 20
    assert list(after.base_shear) == approx(list(np.interp(lower, law[1::2], law[::2])), rel=0.01)


def test_an_absurd_drift_is_not_plain_ok_but_an_isolators_is(run):
    for height, absurd in ((2.0, True), (0.3, True), (0.0, False)):
        model = shear_building([1.0], [("Steel01", 0.5, 40.0, 0.01)], height)
        study = run.compare(model, SHORT, scales=8)
        said = study.runs.query("analysis in ('tha', 'mpa')").message.str.contains("implausible")
        assert list(said) == [absurd] * 2 and any("`collapse_drift`" in note for note in study.notes) == absurd

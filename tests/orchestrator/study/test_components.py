"""Two and three components at once."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from toys import ACROSS, SHORT, peaks, plan_building

from ground_motions import InputError, design_spectrum
from models import arch, rayleigh
from orchestrator.driver.engine import opensees
from orchestrator.post.combination import cqc3, thirty_percent

PAIR = dict(pair=[SHORT, ACROSS], direction="xy")
ECCENTRIC = dict(centre=(1.0, 0.8), strength=1.2)
SETTINGS = dict(damping=rayleigh(0.05, periods=(0.6, 0.2)), time_step=0.01)


@pytest.mark.slow
def test_a_symmetric_elastic_building_gives_each_axis_its_own_answer(run):
    methods = ["rsa", "mpa", "modal-rha"]
    both = run.compare(plan_building(), **PAIR, methods=methods, **SETTINGS)
    padded = replace(ACROSS, acceleration=np.append(ACROSS.acceleration, np.zeros(99)))
    for axis, record in zip("xy", (SHORT, padded), strict=True):
        alone = run.compare(plan_building(), record, direction=axis, methods=methods, **SETTINGS)
        for method in ("tha", *methods):
            for quantity in ("storey_drift_ratio", "storey_shear", "base_shear"):
                assert peaks(both, method, f"{quantity}_{axis}") == approx(
                    peaks(alone, method, quantity), rel=0.004
                )
            edge = peaks(both, method, f"left_edge_drift_ratio_{axis}")
            assert edge == approx(peaks(alone, method, "storey_drift_ratio"), rel=0.004)
    assert peaks(both, "tha", "floor_rotation") == approx(0, abs=1e-7)
    assert list(both.motions[["component_x", "component_y"]].iloc[0]) == ["short", "across"]


@pytest.mark.slow
def test_turning_the_building_and_the_record_together_changes_nothing(run):
    settings = dict(methods="modal-rha", modes=range(1, 7), **SETTINGS)
    plain, square, askew = (
        run.compare(plan_building(turn=turn, **ECCENTRIC), **PAIR, angle=turn, **settings) for turn in (0, 90, 35)
    )
    for method in ("tha", "modal-rha"):
        for name in ("storey_drift_ratio", "storey_shear"):
            assert peaks(plain, method, f"{name}_x") == approx(peaks(square, method, f"{name}_y"), rel=0.003)
            assert peaks(plain, method, f"{name}_y") == approx(peaks(square, method, f"{name}_x"), rel=0.003)
        left = peaks(plain, method, "left_edge_drift_ratio_x")
        assert left == approx(peaks(square, method, "left_edge_drift_ratio_y"), rel=0.003)
        twist = peaks(plain, method, "floor_rotation")
        assert twist.min() > 1e-3 and twist == approx(peaks(askew, method, "floor_rotation"), rel=0.003)


def test_tha_agrees_with_a_script_that_has_two_uniform_excitations(run):
    ops = opensees()
    ops.wipe()
    plan_building(ops, **ECCENTRIC)
    for axis, record in enumerate((SHORT, ACROSS), 1):
        ops.timeSeries("Path", axis, "-dt", record.dt, "-values", *record.acceleration)
        ops.pattern("UniformExcitation", axis, axis, "-accel", axis)
    first, second = 2 * np.pi / 0.6, 2 * np.pi / 0.2
    ops.rayleigh(0.1 * first * second / (first + second), 0.0, 0.1 / (first + second), 0.0)
    ops.constraints("Transformation")
    ops.test("NormDispIncr", 1e-10, 50)
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    rows = []
    for step in range(1, 799):
        assert ops.analyze(1, 0.01) == 0
        ground = np.interp(0.01 * step, ACROSS.time, ACROSS.acceleration, right=0)
        edges = ops.nodeDisp(14, 1) / 3, ops.nodeDisp(12, 2) / 3
        rows.append([*(ops.nodeDisp(20, dof) for dof in (1, 2, 6)), *edges, ops.nodeAccel(20, 2) + ground])
    ops.wipe()

    study = run.history(plan_building(**ECCENTRIC), **PAIR, quantity="floor_acceleration", **SETTINGS)
    roof = "floor_displacement_x", "floor_displacement_y", "floor_rotation"
    ours = [peaks(study, "tha", quantity, location=2).item() for quantity in roof]
    ours += [
        peaks(study, "tha", f"{edge}_edge_drift_ratio_{axis}")[0] for edge, axis in (("left", "x"), ("right", "y"))
    ]
    ours.append(peaks(study, "tha", "floor_acceleration_y")[-1])
    assert ours == approx(np.abs(rows).max(axis=0), rel=0.003)


def test_with_one_component_still_mpa_is_mpa(run):
    model, still = plan_building(**ECCENTRIC), replace(SHORT, acceleration=0 * SHORT.acceleration, name="still")
    both = run.estimate(model, pair=[SHORT, still], direction="xy", **SETTINGS)
    alone = run.estimate(model, SHORT, **SETTINGS)
    assert peaks(both, "mpa", "storey_drift_ratio_x") == approx(
        peaks(alone, "mpa", "storey_drift_ratio"), rel=0.002
    )


def test_the_rules_for_components():
    assert thirty_percent(np.ones((2, 1))) == approx([1.3])
    rho, x, y = np.array([[1, 0.3], [0.3, 1]]), np.array([3, 1]), np.array([-1, 4])
    sizes = np.sqrt(x @ rho @ x), np.sqrt(y @ rho @ y)
    assert cqc3(*sizes, x @ rho @ y, 0.6) ** 2 == approx(20.846, abs=1e-3)
    assert cqc3(*sizes, x @ rho @ y, 1.0) == approx(np.hypot(*sizes))


def test_cqc3_is_the_worst_of_all_angles(run):
    """A building that is turned under SRSS of a major and a minor spectrum passes through CQC3's twist, and no more."""
    spectrum, settings = design_spectrum("ec8:ag=0.3,ground=C"), dict(modes=range(1, 7), damping="modal:0.05")
    model = plan_building(centre=(1.0, 0.8))
    rules = ["rsa", "rsa:components=100/30", "rsa:components=cqc3,minor=0.5"]
    study = run.estimate(model, spectrum, direction="xy", methods=rules, **settings)
    roof = study.modal_peaks.query("method == 'rsa' and quantity == 'floor_rotation' and location == 2")
    x, y = (roof[roof.direction == axis].value.to_numpy() for axis in "xy")
    rho = study.correlation.coefficient.to_numpy().reshape(6, 6)

    def size(angle):
        modal = np.cos(angle) * x + np.sin(angle) * y
        return np.sqrt(modal @ rho @ modal)

    worst = max(np.hypot(size(angle), 0.5 * size(angle + np.pi / 2)) for angle in np.radians(np.arange(180)))
    small, large = sorted([size(0), size(np.pi / 2)])
    expected = [np.hypot(small, large), large + 0.3 * small, worst]
    assert [peaks(study, rule, "floor_rotation")[-1] for rule in rules] == approx(expected, rel=1e-3)


@pytest.mark.slow
@pytest.mark.whole
def test_a_roof_takes_the_vertical_component_too(run):
    """While it is elastic, modal RHA of both components is THA."""
    settings = dict(pair=[SHORT, ACROSS], direction="xy", modes=range(1, 13), scales=0.1, time_step=0.002)
    study = run.compare(arch(), methods=["modal-rha", "coupled"], **settings)
    errors = study.summary.set_index("quantity").mean_abs_error
    assert errors[["displacement_x", "displacement_y"]].max() < 0.02


@pytest.mark.slow
@pytest.mark.whole
def test_every_method_takes_a_pair(run):
    methods = (
        "rsa modal-rha umrha mpa mpa2 multimodal:patterns=single phase:phases=1 csm fema440 n2:tc=0.5 coefficient"
    )
    methods += (
        " ellipsoid mmpa extended-n2:tc=0.5 adaptive coupled quick-tha mpa:oscillator=cyclic mpa:components=cqc3"
    )
    study = run.compare(plan_building(**ECCENTRIC), **PAIR, methods=methods.split(), scales=0.6, **SETTINGS)
    drifts = study.summary[study.summary.quantity.str.contains("drift")]
    assert study.failures.empty and set(drifts.method) == set(methods.split())
    assert drifts["mean"].between(0.4, 2.5).all()
    assert drifts[drifts.method.isin(["quick-tha", "coupled"])].mean_abs_error.max() < 0.05


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        (dict(demand=SHORT, direction="xy"), "`pair`"),
        (dict(pair=[SHORT, ACROSS]), "direction='xy'"),
        (dict(pair=[SHORT, ACROSS], direction="xyz"), "takes 3 records"),
        (dict(demand=SHORT, angle=30), "pair of horizontal"),
        (dict(demand=SHORT, direction="xx"), "Unknown direction"),
    ],
)
def test_refusals(run, asked, message):
    with pytest.raises(InputError, match=message):
        run.history(plan_building(), **asked)

"""Estimates that looked plausible and were wrong."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from toys import ACROSS, SHORT, exact_history, exact_sd, oscillator, peaks, plan_building, shear_building

from modalpush import Estimate, InputError, Method, design_spectrum
from orchestrator.methods import METHODS

pytestmark = pytest.mark.slow
EC8 = design_spectrum("ec8:ag=0.2,ground=B")


@pytest.mark.parametrize("mass", [0.0, 1e-9])
def test_a_massless_floor_has_the_acceleration_of_its_displacement(run, mass):
    """Floor 1 lies between two equal springs, so it moves half as far as the mass above it."""
    k = (2 * np.pi / 0.5) ** 2
    model = shear_building([mass, 1.0], [2 * k, 2 * k])
    study = run.history(model, SHORT, quantity="floor_acceleration", damping=1e-9, time_step=0.002, histories=True)
    u = exact_history(np.eye(1), [[0.0]], [[k]], SHORT)[:, 0]
    ground = np.interp(np.arange(len(u)) * 0.002, SHORT.time, SHORT.acceleration)
    exact = (-k * u + ground) / 2
    found = study.histories.query("quantity == 'floor_acceleration' and location == 1").value.to_numpy()
    assert found[:-1] == approx(exact[:-1], abs=0.02 * np.abs(exact).max())
    assert peaks(study, "tha", "floor_acceleration", location=1) == approx(np.abs(exact).max(), rel=0.01)


def test_extended_n2_corrects_in_plan_where_only_the_diaphragms_node_has_mass(run):
    model = plan_building(centre=(0.0, 1.2), storeys=1)
    study = run.estimate(model, EC8, direction="xy", methods=["rsa", "n2", "extended-n2"], modes=[1, 2, 3])
    centre = "storey_drift_ratio_x"
    corrections = []
    for edge in ("left_edge_drift_ratio_x", "right_edge_drift_ratio_x"):
        right = peaks(study, "n2", centre) * max(1, peaks(study, "rsa", edge) / peaks(study, "rsa", centre))
        assert peaks(study, "extended-n2", edge) == approx(right, rel=0.01)
        corrections.append(right / peaks(study, "n2", edge))
    assert max(corrections) > 1.2


@pytest.mark.parametrize("name", ["n2", "extended-n2", "coefficient", "csm", "fema440"])
def test_a_code_procedure_says_that_it_takes_the_models_damping_and_can_take_the_codes(run, name):
    model = oscillator(0.8, 0.2, 0.02)
    study = run.estimate(model, EC8, damping=0.02, methods={"own": name, "code": f"{name}:damping=0.05"})
    at_five = run.estimate(model, EC8, damping=0.05, methods=name)
    assert peaks(study, "code") == approx(peaks(at_five, name))
    assert peaks(study, "own", "floor_displacement") > 1.03 * peaks(study, "code", "floor_displacement")
    assert sum("model's own 2.0% damping" in note for note in study.notes) == 1
    assert not any("model's own" in note and "codes" in note for note in at_five.notes)


@pytest.mark.parametrize("name", ["rsa", "mpa", "umrha", "adaptive", "multimodal"])
def test_while_elastic_a_method_with_its_own_damping_gives_the_spectrum_at_that(run, name):
    study = run.estimate(oscillator(0.7), SHORT, methods={"own": name, "more": METHODS[name](damping=0.15)})
    assert peaks(study, "more", "floor_displacement") == approx(exact_sd(0.7, 0.15, SHORT), rel=0.005)
    assert peaks(study, "own", "floor_displacement") == approx(exact_sd(0.7, 0.05, SHORT), rel=0.005)


@pytest.mark.parametrize("record", [SHORT, ACROSS], ids=lambda record: record.name)
def test_while_elastic_adaptives_drifts_have_rsas_shape_under_a_record_too(run, record):
    model = shear_building([1.0] * 5, [400.0, 350.0, 300.0, 200.0, 120.0])
    study = run.estimate(
        model, record, methods=["rsa", "adaptive"], modes=range(1, 6), combination="srss", damping=0.02
    )
    ratios = peaks(study, "adaptive", "storey_drift_ratio") / peaks(study, "rsa", "storey_drift_ratio")
    assert np.ptp(ratios) < 0.005 * ratios.mean()


@pytest.mark.parametrize(
    ("attributes", "cure"),
    [
        (dict(takes=("record",)), "records"),
        (dict(gives="floor_acceleration"), "acceleration"),
        (dict(colour="red"), "palette"),
    ],
)
def test_a_mistyped_method_is_refused_where_it_is_defined(attributes, cure):
    with pytest.raises(InputError, match=cure):
        type("Mine", (Method,), attributes)


@pytest.mark.parametrize(
    ("answer", "cure"),
    [
        (lambda case: Estimate(0.01), "a peak for each"),
        (lambda case: None, "a peak for each"),
        (lambda case: Estimate(-case.combine(case.modal_peaks)), "negative"),
        (lambda case: case.responses.of_kind("accel"), "acceleration"),
        (lambda case: case.responses.of_quantity("storey_drifts"), "Did you mean"),
    ],
)
def test_a_users_slip_is_refused_under_two_components_too(run, answer, cure):
    with pytest.raises(InputError, match=cure):
        run.estimate(replace(plan_building(), name="slip"), pair=[SHORT, ACROSS], direction="xy", methods=answer)

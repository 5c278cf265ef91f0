import numpy as np
import pandas as pd
import pytest
from pytest import approx
from toys import SHORT, peaks, shear_building

from ground_motions import InputError, Oscillator
from orchestrator.driver.engine import opensees
from orchestrator.post import estimation_ratios, modal_coordinates, read_recorder, recorded_peaks, summarise
from orchestrator.post.suites import dispersion

MODEL = shear_building([2, 1], [500, 200])


def table(*rows):
    return pd.DataFrame(rows, columns=["method", "motion", "location", "value"]).assign(
        scale=1.0, quantity="q", unit="m"
    )


def test_ratios_divide_means_over_the_motions_that_both_sides_have():
    rows = table(
        ("tha", "a", 1, 1.0),
        ("tha", "b", 1, 3.0),
        ("tha", "c", 1, 8.0),
        ("m", "a", 1, 2.0),
        ("m", "b", 1, 3.0),
        ("m", "d", 1, 99.0),
        ("s", "design", 1, 2.0),
    )
    ratios = estimation_ratios(rows, pooled=["design"])
    assert ratios[["method", "estimate", "tha", "ratio", "motions"]].values.tolist() == [
        ["m", 2.5, 2, 1.25, 2],
        ["s", 2, 4, 0.5, 3],
    ]
    assert dispersion(rows, ratios)[["median", "dispersion"]].values.tolist() == [
        approx([1.5, np.log(2) / np.sqrt(2)])
    ]


def test_the_summary_leaves_out_negligible_responses():
    tha, estimates = [10.0, 5.0, 0.05, 0.0], [11.0, 3.5, 1.0, 1.0]
    ratios = estimation_ratios(
        table(*[(m, "a", k, v) for m, values in (("tha", tha), ("m", estimates)) for k, v in enumerate(values)])
    )
    assert list(ratios.ratio) == approx([1.1, 0.7, 20, np.nan], nan_ok=True)
    assert list(summarise(ratios).iloc[0, 3:]) == approx([2, 0.9, 0.4 / np.sqrt(2), 0.7, 1.1, 0.2])
    assert summarise(ratios, {"q": 6})["count"][0] == 1


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    """The files of a user's own undamped THA."""
    folder, ops = tmp_path_factory.mktemp("recorders"), opensees()
    ops.wipe()
    for name, *arguments in MODEL.commands:
        getattr(ops, name)(*arguments)
    ops.timeSeries("Path", 1, "-dt", SHORT.dt, "-values", *SHORT.acceleration.tolist())
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    for kind in ("file", "xml", "binary"):
        ops.recorder("Node", f"-{kind}", str(folder / kind), "-time", "-node", 1, 2, "-dof", 1, "disp")
    ops.recorder("Element", "-xml", str(folder / "element"), "-ele", 1, 2, "force")
    ops.analysis("Transient")
    ops.analyze(3990, 0.002)
    ops.wipe()
    return folder


@pytest.mark.parametrize("kind", ["file", "xml", "binary"])
@pytest.mark.slow
def test_users_recorder_files_go_through_the_post_processors(run, recorded, kind):
    frame = read_recorder(recorded / kind, *(() if kind == "xml" else ("displacement_x", [1, 2])))
    study = run.compare(MODEL, SHORT, methods="modal-rha", damping=0, time_step=0.002)
    theirs = recorded_peaks(frame, "short", unit="m", end=7.98)
    assert list(theirs.value) == approx(peaks(study, "tha", "displacement_x"), rel=1e-4)
    assert list(estimation_ratios(pd.concat([theirs, study.peaks.query("method != 'tha'")])).ratio) == approx(
        [1, 1], abs=0.005
    )
    exact = Oscillator(study.modes.period[0], 0).history(SHORT, 10).displacement.to_numpy()[1:]
    assert modal_coordinates(frame, study.mode_shapes)[1].to_numpy() == approx(exact, abs=0.01 * abs(exact).max())


def test_element_xml_labels_itself(recorded):
    forces, moves = read_recorder(recorded / "element"), read_recorder(recorded / "xml")
    assert forces.xs(1, axis=1, level="location").iloc[:, 1].to_numpy() == approx(
        500 * moves["displacement_x", 1].to_numpy(), rel=1e-4, abs=1e-6
    )


def test_bad_recorder_files_are_refused(recorded, tmp_path):
    with pytest.raises(InputError, match="stops at"):
        recorded_peaks(read_recorder(recorded / "xml"), "short", unit="m", end=30)
    for kind in ("file", "xml", "binary"):
        (tmp_path / kind).write_bytes((recorded / kind).read_bytes()[:-40])
        with pytest.raises(InputError):
            read_recorder(tmp_path / kind, ["a", "b"], [1, 2, 3])

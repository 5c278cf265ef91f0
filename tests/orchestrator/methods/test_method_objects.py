"""Methods as objects: ours, and a user's own."""

import inspect
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from toys import ACROSS, SHORT, exact_sd, oscillator, peaks, shear_building

import modalpush
from modalpush import CSM, MPA, THA, Case, Collapse, Estimate, InputError, Method, Study, displacement, drift
from orchestrator.methods import METHODS, as_methods

pytestmark = pytest.mark.slow
FRAME = shear_building([2, 1], [("Steel01", 4.0, 400.0, 0.05), ("Steel01", 2.0, 200.0, 0.05)])


def test_a_name_is_shorthand_for_an_object(run):
    assert as_methods("csm:behaviour=b") == {"csm:behaviour=b": CSM(behaviour="B")}
    by_name = run.estimate(FRAME, SHORT, methods=["mpa", "csm:behaviour=B"])
    by_object = run.estimate(FRAME, SHORT, methods=[MPA(), CSM(behaviour="B")])
    assert by_name.peaks.equals(by_object.peaks)


@pytest.mark.parametrize("name", METHODS)
def test_every_method_is_public_and_its_label_gives_it_back(name):
    kind = METHODS[name]
    assert getattr(modalpush, kind.__name__) is kind and inspect.getdoc(kind)
    assert as_methods(kind().label) == {name: kind()}


def test_a_bad_option_is_refused_when_the_object_is_made():
    with pytest.raises(InputError, match="Did you mean cyclic"):
        MPA(oscillator="cyclc")


class Spectral(Method):
    """An elastic oscillator's peaks, whose acceleration is its pseudo-acceleration when it has no damping."""

    title = "My spectral method"
    gives = ("acceleration",)

    def estimate(self, case):
        found = case.combine(case.modal_peaks)
        found[case.responses.of_kind("acceleration")] = case.psa[0]
        return Estimate(found)


def test_a_users_method_gives_accelerations_and_has_its_own_title(run, tmp_path):
    model = replace(oscillator(0.5), quantities=("floor_acceleration",))
    study = run.compare(model, SHORT, methods=[Spectral(), "rsa"], damping=0.0001, time_step=0.002)
    ours, tha = (peaks(study, method, "floor_acceleration", location=1) for method in ("Spectral", "tha"))
    assert len(ours) == 1 and ours == approx(tha, rel=0.01)
    assert study.peaks.query("method == 'rsa' and quantity == 'floor_acceleration'").empty
    study.save(tmp_path / "study")
    assert "My spectral method" in (tmp_path / "study/report.html").read_text("utf-8")
    assert Study.open(tmp_path / "study").legend("Spectral").title == "My spectral method"


def test_a_method_is_prepared_once_with_the_whole_suite(run):
    suites = []

    @dataclass
    class MeanOfSuite(Method):
        mean: float = np.nan

        def prepare(self, suite):
            suites.append(suite)
            return MeanOfSuite(suite.demand.sd(1.0, 0.05))

        def estimate(self, case):
            return Estimate(np.full(len(case.responses), self.mean))

    study = run.estimate(oscillator(1.0), [SHORT, ACROSS], scales=[1, 2], methods=MeanOfSuite())
    mean = 2 * (exact_sd(1.0, 0.05, SHORT) + exact_sd(1.0, 0.05, ACROSS)) / 2
    assert len(suites) == 1
    assert peaks(study, "MeanOfSuite", "floor_displacement") == approx([mean] * 4, rel=0.005)


def test_a_users_method_can_shake_the_full_model_and_find_a_collapse(run):
    class Shaken(Method):
        all_components = True

        def run(self, cases):
            return Case.shake(cases)

    def falls(case):
        raise Collapse("It fell.")

    study = run.compare(FRAME, SHORT, methods=[Shaken(), falls])
    assert list(study.ratios.ratio) == approx([1] * len(study.ratios))
    assert list(study.failures[["analysis", "status"]].iloc[0]) == ["falls", "collapsed"]
    assert isinstance(THA(), Method)


def test_our_methods_use_only_what_a_case_documents():
    folder = Path(inspect.getfile(Case)).parent
    sources = [path.read_text("utf-8") for path in folder.glob("*.py") if path.name != "case.py"]
    used = {name for text in sources for name in re.findall(r"\b(?:case|suite|part)\.(\w+)", text)}
    assert {"push", "reduced_model"} <= used
    assert [name for name in used if name == "structure" or name.startswith("_")] == []
    manual = (Path(__file__).parents[3] / "docs/extending.md").read_text("utf-8")
    members = [name for name in (*dir(Case), *Case.__annotations__) if name in used]
    assert [name for name in members if not re.search(rf"`{name}\b", manual)] == []


def test_a_responses_name_does_not_change_an_estimate(run):
    def estimated(name):
        responses = (replace(displacement(2, "x"), quantity=name), drift(0, 1, "x"))
        return run.estimate(replace(FRAME, responses=responses), SHORT, scales=2, methods="coupled").peaks.value

    assert list(estimated("roof_drift")) == list(estimated("roof"))

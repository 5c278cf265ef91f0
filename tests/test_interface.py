"""What a Python user, and their editor, can see and say."""

import inspect
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx
from toys import ACROSS, FALLING, SHORT, exact_sd, oscillator, peaks, plan_building, shear_building

import ground_motions
import modalpush
import models
import orchestrator
import orchestrator.post
from ground_motions.errors import Cause, Doubt
from modalpush import InputError, ModalpushWarning, Study, write_record

ANALYSES = [getattr(modalpush, name) for name in ("modes", "pushover", "history", "estimate", "compare", "ida")]


def test_modalpush_gives_every_public_name():
    for package in (ground_motions, models, orchestrator, orchestrator.post):
        assert all(getattr(modalpush, name) is getattr(package, name) for name in package.__all__)
    assert len(set(modalpush.__all__)) == len(modalpush.__all__)


@pytest.mark.parametrize("analysis", ANALYSES, ids=lambda analysis: analysis.__name__)
def test_help_explains_every_argument(analysis):
    arguments = [p.name for p in inspect.signature(analysis).parameters.values() if p.kind is not p.VAR_KEYWORD]
    assert "store" in arguments
    assert [name for name in arguments if f"    {name}:" not in inspect.getdoc(analysis)] == []


@pytest.mark.slow
@pytest.mark.whole
def test_a_type_checker_knows_options_choices_and_tables(tmp_path):
    """An editor completes what a type checker can check."""
    pytest.importorskip("mypy")
    (tmp_path / "user.py").write_text(
        "import modalpush as mp\n"
        "mp.MPA(oscillator='cyclic')\n"
        "mp.MPA(oscillator='cyclc')\n"
        "mp.MPA(oscilator='cyclic')\n"
        "study = mp.compare(mp.sac3(), 'motion.AT2', combination='srss')\n"
        "mp.compare(mp.sac3(), mp.el_centro(), combination='rss')\n"
        "study.summary\n"
    )
    root = Path(__file__).parents[1]
    command = [sys.executable, "-m", "mypy", tmp_path / "user.py"]
    said = subprocess.run(command, cwd=root, capture_output=True, text=True).stdout
    assert [line.split("user.py:")[1][0] for line in said.splitlines() if ": error:" in line] == ["3", "4", "6"]
    assert "summary" in dir(Study)


@pytest.mark.slow
def test_a_path_serves_as_a_record_and_as_a_component(run, tmp_path):
    write_record(SHORT, tmp_path / "one.AT2")
    write_record(ACROSS, tmp_path / "two.AT2")
    study = run.estimate(oscillator(1.0), tmp_path / "one.AT2", methods="rsa")
    assert peaks(study, "rsa", "floor_displacement") == approx(exact_sd(1.0, 0.05, SHORT), rel=0.003)
    asked = dict(direction="xy", methods="rsa")
    by_path = run.estimate(plan_building(), pair=[str(tmp_path / "one.AT2"), tmp_path / "two.AT2"], **asked)
    by_record = run.estimate(plan_building(), pair=[SHORT, ACROSS], **asked)
    assert list(by_path.peaks.value) == approx(list(by_record.peaks.value), rel=1e-4, abs=1e-9)


@pytest.mark.slow
def test_an_error_names_the_argument_in_python_and_the_flag_on_the_command_line(run, cli):
    with pytest.raises(InputError, match="cyclic=True") as caught:
        run.pushover(oscillator(1.0), amplitudes=[0.1])
    assert "--" not in str(caught.value)
    status, _, errors = cli("pushover", "sac3", "--amplitudes", "0.1")
    assert status and "--cyclic" in errors and "cyclic=True" not in errors


@pytest.mark.slow
def test_a_doubt_has_a_cause_that_is_warned_of_and_saved(run, tmp_path):
    with pytest.warns(ModalpushWarning) as caught:
        study = run.history(shear_building([1.0], [FALLING]), SHORT, scales=3)
    assert Cause.COLLAPSED_RUN in [getattr(warning.message.args[0], "cause", None) for warning in caught]
    study.save(tmp_path / "study")
    causes = [note.cause for note in Study.open(tmp_path / "study").notes if isinstance(note, Doubt)]
    assert causes == [note.cause for note in study.notes if isinstance(note, Doubt)] != []

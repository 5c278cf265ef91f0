"""The choice between the builds of OpenSees. Tests that need both skip where only one is installed."""

import json
import os
import subprocess
import sys
from contextlib import closing
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from toys import SHORT, oscillator

from ground_motions import InputError
from orchestrator import Study, history, load_model, modes
from orchestrator.driver import analysis
from orchestrator.driver import engine as engines
from orchestrator.driver.eigen import Eigen
from orchestrator.driver.engine import CHOICE, Engine, engine, installed
from orchestrator.execution.cluster import Cluster
from orchestrator.execution.store import Store

ROOT = Path(__file__).parents[3]
COMMAND = [sys.executable, "-c", "import sys; from orchestrator.cli import main; sys.exit(main())"]
both_builds = pytest.mark.skipif(len(installed()) < 2, reason="only one build of OpenSees is installed")

# Its mass tells which build it was given: 4 on conda-forge's and 1 on the wheel, which makes periods of 2 and 1 s.
TELLTALE = """
{statement}
import math
ops.model("basic", "-ndm", 1, "-ndf", 1)
ops.node(1, 0.0); ops.node(2, 0.0); ops.fix(1, 1)
ops.mass(2, 1.0 if "openseespy" in ops.__file__ else 4.0)
ops.uniaxialMaterial("Elastic", 1, 4 * math.pi**2)
ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
"""


@pytest.fixture
def searched(monkeypatch):
    """Gives the builds that are found with a folder first on Python's path."""

    def search(folder):
        monkeypatch.setattr(sys, "path", [str(folder), *sys.path])
        return installed.__wrapped__()

    return search


def conda_prefix(prefix, name="opensees", listed=True):
    """A conda environment's record of a package, and the compiled module that it may list."""
    site = prefix / "lib/site-packages"
    library = site / f"opensees{EXTENSION_SUFFIXES[-1]}"
    site.mkdir(parents=True)
    library.touch()
    files = [library.relative_to(prefix).as_posix()] if listed else []
    (prefix / "conda-meta").mkdir()
    record = json.dumps(dict(name=name, version="9.9", files=files))
    (prefix / "conda-meta" / f"{name}-9.9-0.json").write_text(record)
    return library


def test_conda_forges_build_is_known_by_condas_record_and_comes_first(tmp_path, searched):
    library = conda_prefix(tmp_path)
    (library.parent / "opensees").mkdir()  # PyPI's package of that name, which an import would prefer
    (library.parent / "opensees/__init__.py").touch()
    assert next(iter(searched(library.parent).values())) == Engine("conda", "9.9", library)


@pytest.mark.parametrize("record", [dict(listed=False), dict(name="opensees-extras")])
def test_a_module_that_is_only_named_opensees_is_no_engine(tmp_path, searched, record):
    assert searched(conda_prefix(tmp_path, **record).parent) == installed()


def test_a_choice_that_cannot_be_met_is_refused_with_its_cure(monkeypatch, cli):
    monkeypatch.setenv(CHOICE, "fast")
    assert cli("--version")[0] == 2
    with pytest.raises(InputError, match="'fast'. Set it to wheel or conda"):
        modes(oscillator(1.0))
    monkeypatch.setattr(engines, "installed", lambda: {"wheel": Engine("wheel", "1")})
    monkeypatch.setenv(CHOICE, " Conda")
    status, _, errors = cli("modes", "sac3")
    assert status == 2 and "conda install -c conda-forge opensees" in errors


def test_the_command_and_a_saved_study_name_the_engine(run, cli, tmp_path):
    run.modes(oscillator(1.0)).save(tmp_path)
    for text in (cli("--version")[1], cli("inspect", "sac3")[1], Study.open(tmp_path).versions["engine"]):
        assert engine().build in text and engine().version in text


def test_an_entry_of_an_earlier_release_serves_on_its_own_wheel_alone(monkeypatch):
    """Earlier releases wrote the version of `openseespy` into the key, after the revision of the driver."""
    job = Eigen(oscillator(1.0), 16, ())

    def key(*which):
        monkeypatch.setattr(analysis, "engine", lambda: Engine(*which))
        return job.key()

    released = analysis.hashlib.sha256(f"{analysis.REVISION} 3.7.1.2".encode())
    analysis._feed(released, job)
    assert key("wheel", "3.7.1.2") == released.hexdigest()
    assert released.hexdigest() not in (key("wheel", "3.8.0.0"), key("conda", "3.7.1.2"))


@pytest.mark.slow
def test_a_cluster_refuses_a_worker_with_another_engine(monkeypatch):
    monkeypatch.setattr("orchestrator.execution.cluster.engine", lambda: Engine("conda", "0.1"))
    with closing(Cluster("local", 1, 60)) as cluster:
        ((_, run),) = cluster.run([Eigen(oscillator(1.0), 1, ())])
    assert run.status == "crashed" and "OpenSees 0.1 (conda-forge)" in run.message and str(engine()) in run.message


@pytest.mark.parametrize("build", installed())
@pytest.mark.parametrize(
    "statement",
    [
        "import openseespy.opensees as ops",
        pytest.param("from openseespy import opensees as ops", marks=pytest.mark.slow),
        pytest.param("import openseespylinux.opensees as ops", marks=pytest.mark.slow),
        pytest.param("import opensees as ops", marks=pytest.mark.slow),
    ],
)
def test_a_script_is_given_the_engine_though_another_opensees_is_installed(
    tmp_path, monkeypatch, build, statement
):
    (tmp_path / "site/opensees").mkdir(parents=True)
    (tmp_path / "site/opensees/__init__.py").write_text("raise SystemExit('the other program ran')")
    monkeypatch.syspath_prepend(tmp_path / "site")
    monkeypatch.setenv(CHOICE, build)
    (tmp_path / "work").mkdir()
    (tmp_path / "work/spring.py").write_text(TELLTALE.format(statement=statement))
    study = modes(load_model(tmp_path / "work/spring.py", length_unit="m"))
    assert study.modes.period[0] == approx({"conda": 2.0, "wheel": 1.0}[build])


@pytest.mark.slow
def test_a_scripts_own_module_named_opensees_stays_its_own(tmp_path, run):
    (tmp_path / "opensees.py").write_text("import openseespy.opensees as real")
    (tmp_path / "spring.py").write_text(TELLTALE.format(statement="from opensees import real as ops"))
    period = run.modes(load_model(tmp_path / "spring.py", length_unit="m")).modes.period[0]
    assert period == approx({"conda": 2.0, "wheel": 1.0}[engine().build])


@both_builds
def test_the_builds_share_no_entry_of_a_store(tmp_path, monkeypatch):
    counts = []
    for build in (*installed(), *installed()):
        monkeypatch.setenv(CHOICE, build)
        history(oscillator(1.0), SHORT, store=tmp_path)
        counts.append(len(list(Store(tmp_path).folder.glob("*.npz"))))
    assert np.divide(counts, counts[0]).tolist() == [1, 2, 2, 2]


@both_builds
def test_the_readmes_first_example_has_the_same_peaks_on_both_builds(tmp_path):
    (line,) = [
        line
        for line in (ROOT / "README.md").read_text("utf-8").splitlines()
        if line.startswith("modalpush compare")
    ]
    peaks = {}
    for build in installed():
        words = [*COMMAND, *line.split()[1:-1], tmp_path / build]  # its last word is the folder
        subprocess.run(words, cwd=ROOT, env=os.environ | {CHOICE: build}, check=True, capture_output=True)
        study = Study.open(tmp_path / build)
        assert build in study.versions["engine"]
        peaks[build] = study.peaks
    pd.testing.assert_frame_equal(*peaks.values(), rtol=1e-5, atol=1e-9)

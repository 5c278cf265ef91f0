"""The store, interruption, the cluster, and suites."""

import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from pytest import approx
from toys import SHORT, oscillator, peaks

from ground_motions import G, InputError, p695
from models import dome, sac3
from orchestrator import compare, history
from orchestrator.driver import analysis
from orchestrator.driver.engine import Engine
from orchestrator.execution.runner import Runner

POSIX = pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
COMMAND = [str(Path(sys.executable).with_name("modalpush"))]


def stamps(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("*.npz")}


def wait_for(condition, seconds=120):
    end = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < end
        time.sleep(0.02)
    return found


@pytest.mark.slow
def test_a_stored_study_runs_nothing_again_and_mends_damage(run, tmp_path, monkeypatch):
    first = run.compare(oscillator(0.8, 0.2), SHORT, store=tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr("orchestrator.execution.runner.progress", None)  # reached only when something must run
        pd.testing.assert_frame_equal(
            run.compare(oscillator(0.8, 0.2), SHORT, store=tmp_path).peaks, first.peaks, check_exact=True
        )
    for k, path in enumerate(sorted(tmp_path.glob("*.npz"))):
        data = path.read_bytes()
        start = data.index(b"\x93NUMPY") + 130  # within the first array's values
        path.write_bytes(data[:100] if k % 2 else data[:start] + bytes([data[start] ^ 1]) + data[start + 1 :])
    again = run.compare(oscillator(0.8, 0.2), SHORT, store=tmp_path)
    assert sum("damaged" in note for note in again.notes) == len(stamps(tmp_path))
    pd.testing.assert_frame_equal(again.peaks, first.peaks, check_exact=True)


@pytest.mark.slow
def test_the_key_covers_what_decides_a_result(run, tmp_path, monkeypatch):
    def adds(model=None, record=SHORT, **settings):
        before = len(stamps(tmp_path))
        run.history(model or oscillator(1.0), record, store=tmp_path, **settings)
        return len(stamps(tmp_path)) > before

    assert adds() and not adds(workers=1)
    assert (
        adds(oscillator(1.01)) and adds(record=SHORT.scaled(1 + 1e-12)) and adds(scales=2) and adds(damping=0.02)
    )
    assert adds(time_step=0.004) and adds(histories=True) and adds(oscillator(1.0, length_unit="cm"))
    monkeypatch.setattr(analysis, "engine", lambda: Engine("wheel", "99"))
    assert adds()


def test_a_full_disk_costs_only_the_saving(run, tmp_path, monkeypatch):
    def full(file, **_):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(np, "savez", full)
    study = run.history(oscillator(1.0), SHORT, store=tmp_path)
    assert len(study.peaks) and any("No space" in note for note in study.notes) and not list(tmp_path.iterdir())


def interrupt(command, scratch, when, stop):
    """Signal the command once `when()` holds, and see that no process or temporary file outlives it."""
    scratch.mkdir()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job, and so its children, ignores it
    process = psutil.Popen(command, env={"TMPDIR": str(scratch)}, stderr=subprocess.PIPE, text=True)
    wait_for(when)
    children = process.children(recursive=True)
    process.send_signal(signal.Signals[stop])
    assert "Traceback" not in process.communicate(timeout=60)[1] and process.returncode != 0
    wait_for(lambda: all(map(ended, children)) and not list(scratch.iterdir()), 20)


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.slow
@POSIX
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_worker_stuck_in_compiled_code_ends_with_its_study(tmp_path, stop):
    """Like OpenSees, this call holds Python's lock, so the worker can do nothing for itself."""
    script = tmp_path / "stuck.py"
    script.write_text("import ctypes\nprint('stuck', flush=True)\nctypes.PyDLL(None).sleep(100)\n")
    scratch = tmp_path / "scratch"

    def stuck():
        return any("stuck" in log.read_text() for log in scratch.glob("*/*/log"))

    interrupt([*COMMAND, "modes", script, "--length-unit=m"], scratch, stuck, stop)


@pytest.mark.slow
@POSIX
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_an_interrupted_study_leaves_nothing_behind_and_resumes(tmp_path, stop):
    store = tmp_path / "store"
    study = [*COMMAND, "history", "sac3", "--record=elcentro", "--csv", "--workers=2"]
    study += ["--time-step=0.02", *(f"--scale={k / 2}" for k in range(1, 7))]
    interrupt([*study, "--store", store], tmp_path / "with a space", lambda: len(stamps(store)) >= 3, stop)
    kept = stamps(store)
    # Two at once, as they may share a store.
    resumed = [subprocess.Popen([*study, "--store", store], stdout=subprocess.PIPE) for _ in range(2)]
    assert {one.communicate()[0] for one in resumed} == {
        subprocess.run(study, capture_output=True, check=True).stdout
    }
    assert kept.items() < stamps(store).items()


@pytest.mark.slow
def test_a_cluster_gives_the_same_numbers_though_a_worker_is_killed(monkeypatch):
    from distributed import Client, LocalCluster

    scales = [0.5, 1, 1.5, 2]
    expected, run_analyses, killed = compare(sac3(), SHORT, scales=scales).peaks, Runner.run, []
    options = {
        "n_workers": 2,
        "threads_per_worker": 2,
        "host": "127.0.0.1",
        "scheduler_port": 0,
        "dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(**options) as cluster, Client(cluster) as client:

        def kill_a_busy_worker():
            pids = client.run(lambda: psutil.Process().pid)
            killed.append(wait_for(lambda: [where for where, tasks in client.processing().items() if tasks])[0])
            psutil.Process(pids[killed[0]]).kill()

        def run(self, analyses, label=""):
            if label == "THA":
                threading.Thread(target=kill_a_busy_worker).start()
            return run_analyses(self, analyses, label)

        with monkeypatch.context() as patch:
            patch.setattr(Runner, "run", run)
            pd.testing.assert_frame_equal(
                compare(sac3(), SHORT, scales=scales, cluster=client).peaks, expected, rtol=1e-9
            )
        assert killed
        for where in (cluster.scheduler_address, "local"):
            assert peaks(history(sac3(), SHORT, cluster=where), "tha") == approx(
                expected.query("method == 'tha' and scale == 1").value.to_numpy()
            )


def test_a_bad_cluster_address_is_refused():
    with pytest.raises(InputError, match="No Dask scheduler"):
        history(oscillator(1), SHORT, cluster="nonsense://127.0.0.1")


@pytest.mark.slow
def test_p695_has_the_reports_median_spectrum():
    """FEMA P695, Table A-3: the normalised set's geometric mean is 0.348 g at 1 s and 0.148 g at 2 s."""
    records = p695()
    assert len(records) == 44
    assert np.exp(np.mean([np.log(record.psa([1, 2]) / G) for record in records], axis=0)) == approx(
        [0.348, 0.148], rel=0.02
    )


@pytest.mark.slow
def test_a_large_model_takes_the_sparse_path_to_the_same_answers(run):
    study = run.compare(dome(6, inelastic=False), SHORT, methods=["modal-rha", "mpa", "rsa"], time_step=0.004)
    assert max(study.settings["modes"]) > 30
    assert peaks(study, "mpa", "displacement_x") == approx(peaks(study, "rsa", "displacement_x"), rel=1e-5)
    assert study.summary.query("method == 'modal-rha'")["mean"].between(0.93, 1.05).all()

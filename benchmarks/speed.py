"""Speed and memory, as ratios measured in one run on an idle machine. The spectrum's peer needs `pip install gmspy`.

python benchmarks/speed.py [tha[:BUILDING,…]] [patterns] [coupled[:BUILDING,…]] [spectrum] [start] [growth] [suite]
"""

import multiprocessing
import os
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from baseline import GRID, TIGHT, baseline
from buildings import building
from measure import command, timed, watched
from reference import RECORDS, SCALES, cpu, reference

from ground_motions import el_centro, p695, write_record
from models import sac9
from orchestrator import estimate, history
from orchestrator.driver.engine import CHOICE, engine, installed, opensees
from orchestrator.structure import Settings, opened

RECORD = el_centro()
SUITE = [RECORD, *RECORDS[1:3]]
STEPS = dict(time_step=0.01, workers=1)


def disagreement(ours, theirs, quantities):
    """The largest difference, as a share of the largest response of its quantity."""
    largest = pd.Series(theirs).groupby(np.asarray(quantities)).transform("max").to_numpy()
    return np.max(np.abs(ours - theirs) / np.maximum(largest, 1e-9))


def tha(*names):
    """`history` on one worker, start-up and all, against the fastest right plain script on each installed build.

    Times are the processor's. The contenders run at once and share one core, so that a machine whose speed wanders
    slows them all alike. Errors are against a tight run of the first record on our own build: the worst peak of any
    drift or displacement, each as a share of itself.
    """
    print(f"modalpush runs on {engine()}.")
    ours = engine().build
    ratios = {build: [] for build in installed()}
    for name in names or list(SCALES)[:-1]:
        model = building(name)
        scale = SCALES[name][-1]
        settings = dict(
            zip(ratios, at_once([(build, best_setting, model, scale) for build in ratios]), strict=True)
        )
        (tight,) = at_once([(ours, tight_peaks, model, scale)])
        scripts = [(build, script_seconds, model, scale, setting) for build, setting in settings.items()]
        (seconds, study), *theirs = at_once([(ours, history_seconds, model, scale), *scripts])

        first = study.peaks[study.peaks.motion == RECORD.name]
        moves = first.quantity.str.contains("drift|displacement_x|floor").to_numpy()
        error = np.abs(first.value.to_numpy()[moves] / tight[moves] - 1).max()
        print(f"{name}: {seconds:.1f} s, off by {error:.2%}, with {study.runs.retries.sum()} retries")
        for build, script in zip(ratios, theirs, strict=True):
            ratios[build].append(script / seconds)
            setting = ", ".join(map(str, settings[build]))
            print(f"  {build}: {script / seconds:.2f} times ({script:.1f} s for {setting})", flush=True)
    for build, each in ratios.items():
        print(
            f"Geometric mean against the script on {installed()[build]}: {np.exp(np.log(each).mean()):.2f} times"
        )


def best_setting(model, scale):
    """The fastest of the grid of solvers that gives the right answer, on 3 s of strong motion."""
    strong = replace(RECORD, acceleration=RECORD.acceleration[50:200])
    with opened(model, Settings(**STEPS)) as structure:
        right = baseline(structure, strong, scale, *TIGHT)
        trials = {}
        for setting in GRID:
            seconds, peaks = cpu(partial(baseline, structure, strong, scale, *setting))
            if peaks is not None and disagreement(peaks, right, structure.labels.quantity) < 0.005:
                trials[setting] = seconds
    return min(trials, key=trials.get)


def tight_peaks(model, scale):
    with opened(model, Settings(**STEPS)) as structure:
        return baseline(structure, RECORD, scale, *TIGHT)


def script_seconds(model, scale, setting):
    with opened(model, Settings(**STEPS)) as structure:
        opensees()  # loading it is not timed
    return cpu(lambda: [baseline(structure, record, scale, *setting) for record in SUITE])[0]


def history_seconds(model, scale):
    RECORD.psa(1.0)  # nor is loading numba, which a process does once
    return cpu(partial(history, model, SUITE, scales=scale, **STEPS))


def at_once(jobs):
    """The results of jobs, each a build of OpenSees, a function and its arguments, in new processes on one core."""
    with ProcessPoolExecutor(len(jobs), multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        return [future.result() for future in [pool.submit(on_one_core, *job) for job in jobs]]


def on_one_core(build, function, *arguments):
    os.environ[CHOICE] = build
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    return function(*arguments)


def patterns():
    """The methods that push many patterns, as shares of THA's time under the same records."""
    for name in ("sac9", "arch"):
        whole = reference(name, 1.5).settings["cpu"]
        for method in ("multimodal:loads=suite", "phase:loads=suite", "phase:loads=suite,phases=4"):
            seconds = cpu(partial(estimate, building(name), RECORDS, scales=1.5, methods=method, workers=1))[0]
            print(
                f"{method} on {name}: {seconds / whole:.0%} of THA ({seconds:.1f} s against {whole:.0f})",
                flush=True,
            )


def coupled(*names):
    """For 44 records at 8 intensities, fit included. THA's time is 352 times the mean of the reference's runs."""
    for name in names or list(SCALES)[:-2]:
        scales = SCALES[name][-1] * np.arange(1, 9) / 8
        whole = 352 * np.mean([reference(name, scale).settings["cpu"] for scale in SCALES[name]]) / len(RECORDS)
        seconds = cpu(partial(estimate, building(name), p695(), scales=scales, methods="coupled"))[0]
        print(f"coupled on {name}: {seconds / whole:.1%} of THA ({seconds:.0f} s against {whole:.0f})", flush=True)


def spectrum():
    from gmspy import elas_resp_spec

    periods = np.geomspace(0.02, 10, 200)
    ours, psa = timed(lambda: RECORD.psa(periods), 30)
    theirs, table = timed(lambda: elas_resp_spec(RECORD.dt, RECORD.acceleration, periods.copy(), 0.05), 30)
    fine = np.interp(np.arange((RECORD.npts - 1) * 100 + 1) / 100, np.arange(RECORD.npts), RECORD.acceleration)
    # The peer, sampled a hundred times finer.
    exact = elas_resp_spec(RECORD.dt / 100, fine, periods.copy(), 0.05)[:, 0]
    errors = (np.abs(values / exact - 1).max() for values in (psa, table[:, 0]))
    print(
        f"Spectrum: {theirs / ours:.1f} times ({1e3 * ours:.1f} ms against {1e3 * theirs:.1f}); worst errors",
        *(f"{e:.2%}" for e in errors),
    )


def start():
    for arguments in (
        ["--help"],
        ["modes", "sac9"],
        ["estimate", "arch", "--spectrum", "mlit:intensity=6.25", "--method", "multimodal"],
    ):
        print(f"modalpush {' '.join(arguments)}: {timed(lambda a=arguments: command(*a), 3)[0]:.2f} s")


def growth():
    with tempfile.TemporaryDirectory() as folder:
        write_record(
            replace(RECORD, acceleration=np.tile(RECORD.acceleration, 10)), long := Path(folder, "long.AT2")
        )
        short = ["--record", "elcentro"]
        base, *grown = (
            watched("compare", "sac3", "--workers", 2, *records)
            for records in (short * 2, short * 20, ["--record", long] * 2)
        )
    for name, (seconds, memory) in zip(("records", "length"), grown, strict=True):
        print(
            f"Ten times the {name}: {seconds / base[0]:.1f} times the time, {memory / base[1]:.2f} times the memory"
        )


def suite():
    """THA runs at one of the eight intensities, the mildest, which is its quickest."""
    records, scales = p695(), np.arange(1, 9) / 4
    ours = timed(lambda: estimate(sac9(), records, scales=scales))[0]
    theirs = len(scales) * timed(lambda: history(sac9(), records, scales=scales[0]))[0]
    print(
        f"MPA for 44 records at 8 intensities: {ours / theirs:.2%} of THA's time ({ours:.1f} s against {theirs:.0f})"
    )


if __name__ == "__main__":
    for name in sys.argv[1:] or ("tha", "patterns", "coupled", "spectrum", "start", "growth", "suite"):
        function, _, buildings = name.partition(":")
        globals()[function](*filter(None, buildings.split(",")))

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
from typing import NamedTuple

import numpy as np
import pandas as pd
from baseline import GRID, TIGHT, baseline
from buildings import building
from measure import command, timed, watched
from reference import RECORDS, SCALES, cpu, reference

from ground_motions import el_centro, p695, write_record
from models import sac9
from orchestrator import estimate, history
from orchestrator.driver.engine import CHOICE, engine, installed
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

    Times are the processor's. Errors are against a tight run of the first record on our own build: the worst peak of
    any drift or displacement, each as a share of itself.
    """
    print(f"modalpush runs on {engine()}.")
    ratios = {build: [] for build in installed()}
    for name in names or list(SCALES)[:-1]:
        model = building(name)
        scale = SCALES[name][-1]
        scripts = {build: on_build(build, best_script, model, scale) for build in ratios}
        ours, study = cpu(partial(history, model, SUITE, scales=scale, **STEPS))
        first = study.peaks[study.peaks.motion == RECORD.name]
        moves = first.quantity.str.contains("drift|displacement_x|floor").to_numpy()
        tight = scripts[engine().build].tight
        error = np.abs(first.value.to_numpy()[moves] / tight[moves] - 1).max()
        print(f"{name}: {ours:.1f} s, off by {error:.2%}, with {study.runs.retries.sum()} retries")
        for build, script in scripts.items():
            ratios[build].append(script.seconds / ours)
            setting = ", ".join(map(str, script.setting))
            print(
                f"  {build}: {script.seconds / ours:.2f} times ({script.seconds:.1f} s for {setting})", flush=True
            )
    for build, each in ratios.items():
        print(
            f"Geometric mean against the script on {installed()[build]}: {np.exp(np.log(each).mean()):.2f} times"
        )


class Script(NamedTuple):
    """The best plain script's `setting`, its `seconds` for the suite, and a `tight` run's peaks."""

    setting: tuple
    seconds: float
    tight: np.ndarray


def best_script(model, scale):
    """The grid of solvers is tried on 3 s of strong motion, and its winner then runs the suite."""
    strong = replace(RECORD, acceleration=RECORD.acceleration[50:200])
    with opened(model, Settings(**STEPS)) as structure:
        run = partial(baseline, structure)
        right = run(strong, scale, *TIGHT)
        trials = {}
        for setting in GRID:
            seconds, peaks = cpu(partial(run, strong, scale, *setting))
            if peaks is not None and disagreement(peaks, right, structure.labels.quantity) < 0.005:
                trials[setting] = seconds
        best = min(trials, key=trials.get)
        tight = run(RECORD, scale, *TIGHT)
    seconds, _ = cpu(lambda: [run(record, scale, *best) for record in SUITE])
    return Script(best, seconds, tight)


def on_build(build, function, *arguments):
    """What `function` returns in a new process whose OpenSees is `build`."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        pool.submit(choose, build).result()
        return pool.submit(function, *arguments).result()


def choose(build):
    os.environ[CHOICE] = build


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

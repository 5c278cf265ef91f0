"""Speed and memory, as ratios measured in one run on an idle machine. The spectrum's peer needs `pip install gmspy`.

python benchmarks/speed.py [tha[:BUILDING,…]] [patterns] [coupled[:BUILDING,…]] [spectrum] [start] [growth] [suite]
"""

import sys
import tempfile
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
from orchestrator.structure import Settings, opened

RECORD = el_centro()


def disagreement(ours, theirs, quantities):
    """The largest difference, as a share of the largest response of its quantity."""
    largest = pd.Series(theirs).groupby(np.asarray(quantities)).transform("max").to_numpy()
    return np.max(np.abs(ours - theirs) / np.maximum(largest, 1e-9))


def tha(*names):
    """`history` on one worker, start-up and all, against the fastest right plain script. Times are the processor's.

    The grid is tried on 3 s of strong motion, and its winner then runs the suite. Errors are against a tight run of
    the first record: the worst peak of any drift or displacement, each as a share of itself.
    """
    suite, strong = [RECORD, *RECORDS[1:3]], replace(RECORD, acceleration=RECORD.acceleration[50:200])
    ratios = []
    for name in names or list(SCALES)[:-1]:
        model, scale, steps = building(name), SCALES[name][-1], dict(time_step=0.01, workers=1)
        with opened(model, Settings(**steps)) as structure:
            run, quantities = partial(baseline, structure), structure.labels.quantity
            right, trials = run(strong, scale, *TIGHT), {}
            for setting in GRID:
                seconds, peaks = cpu(partial(run, strong, scale, *setting))
                if peaks is not None and disagreement(peaks, right, quantities) < 0.005:
                    trials[setting] = seconds
            best, tight = min(trials, key=trials.get), run(suite[0], scale, *TIGHT)
        theirs = cpu(lambda r=run, k=scale, b=best: [r(record, k, *b) for record in suite])[0]
        ours, study = cpu(partial(history, model, suite, scales=scale, **steps))
        peaks = study.peaks[study.peaks.motion == RECORD.name].value.to_numpy()
        moves = quantities.str.contains("drift|displacement_x|floor").to_numpy()
        ratios.append(theirs / ours)
        print(
            f"{name}: {theirs / ours:.2f} times ({ours:.1f} s against {theirs:.1f} for {', '.join(map(str, best))}); "
            f"off by {np.abs(peaks[moves] / tight[moves] - 1).max():.2%}, or in any quantity by "
            f"{disagreement(peaks, tight, quantities):.2%} of its largest; {study.runs.retries.sum()} retries",
            flush=True,
        )
    print(f"Geometric mean: {np.exp(np.log(ratios).mean()):.2f} times")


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

"""Speed and memory, as ratios measured in one run on an idle machine. The spectrum's peer needs `pip install gmspy`.

python benchmarks/speed.py [tha] [commands] [spectrum] [start] [growth] [suite]
"""

import io
import sys
import tempfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from baseline import baseline
from measure import command, timed, watched

from ground_motions import el_centro, p695, write_record
from models import arch, sac9
from orchestrator import estimate, history
from orchestrator.execution.workers import Workers
from orchestrator.structure import Settings, opened
from orchestrator.structure.tha import shake

RECORD = el_centro()


def disagreement(ours, theirs, quantities):
    """The largest difference, as a share of the largest response of its quantity."""
    largest = pd.Series(theirs).groupby(np.asarray(quantities)).transform("max").to_numpy()
    return np.max(np.abs(ours - theirs) / np.maximum(largest, 1e-9))


def tha():
    for model, scale in ((sac9(), 1.5), (arch(), 3.0)):
        with closing(Workers(1, 600)) as pool, opened(model, Settings(cluster=pool)) as structure:
            ours, ((_, peaks, _),) = timed(lambda s=structure, k=scale: shake(s, [(RECORD, k)]), 3)
            theirs, expected = timed(lambda s=structure, k=scale: baseline(s, RECORD, k), 3)
        error = disagreement(peaks, expected, structure.labels.quantity)
        print(
            f"THA of {model.name} on one core: {theirs / ours:.2f} times ({ours:.2f} s against {theirs:.2f}); differs by {error:.1e}"
        )


def commands():
    scales = np.arange(1, 13) / 4
    flags = ["sac9", "--record", "elcentro", "--workers", 2, "--csv", *(f"--scale={scale}" for scale in scales)]
    with opened(sac9(), Settings()) as structure:
        theirs, expected = timed(lambda: np.concatenate([baseline(structure, RECORD, scale) for scale in scales]))
    ours, printed = timed(lambda: command("history", *flags))
    peaks = pd.read_csv(io.StringIO(printed))
    error = disagreement(peaks.value.to_numpy(), expected, peaks.quantity + peaks.scale.astype(str))
    print(
        f"12 THAs, whole command: {theirs / ours:.2f} times ({ours:.1f} s against {theirs:.1f}); differs by {error:.1e}"
    )
    ours = timed(lambda: command("estimate", *flags), 2)[0]
    print(f"MPA for those 12, whole command: {theirs / ours:.1f} times ({ours:.2f} s)")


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
    for name in sys.argv[1:] or ("tha", "commands", "spectrum", "start", "growth", "suite"):
        globals()[name]()

"""What the two arch papers share: their spectrum, and the figures of modes and of artificial motions."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ground_motions import Record, design_spectrum

from ..study import Study
from .sheet import Paper, line

INTENSITY = 6.25  # both papers' tables show this, whatever their text says
SPECTRUM = design_spectrum("mlit", ground=2, intensity=INTENSITY)
MOTIONS, SEED, TIME_STEP = 10, 0, 0.01
OTHER = "The truss is a reconstruction, and the paper's motions are not available."


def draw_modes(sheet: Paper, number: int, study: Study, modes: Sequence[int]) -> None:
    shapes = study.mode_shapes[study.mode_shapes["mode"].isin(modes)][["mode", "node", "dof", "shape"]]
    for ax, mode in zip(
        sheet.panels(number, "The dominant modes.", shapes, len(modes), 1, (8, 2.6)), modes, strict=True
    ):
        study.plot("mode", ax=ax, mode=mode)


def draw_spectra(sheet: Paper, number: int, motions: Sequence[Record]) -> None:
    periods = np.geomspace(0.05, 4, 120)
    rows = []
    axes = ("Period (s)", "Pseudo-acceleration (m/s²)")
    for damping in (0.02, 0.05, 0.10):
        panel = f"h = {damping:g}"
        spectra = np.array([motion.psa(periods, damping) for motion in motions])
        rows.append(line(panel, "Design", periods, SPECTRUM.psa(periods, damping), *axes))
        for name, ordinates in {
            "Mean": spectra.mean(0),
            "Greatest": spectra.max(0),
            "Least": spectra.min(0),
        }.items():
            rows.append(line(panel, f"{name} of the motions", periods, ordinates, *axes))
    for ax in sheet.lines(
        number, "The design spectrum, and the spectra of the ten artificial motions.", pd.concat(rows)
    ):
        ax.set_ylim(0, 30)
        for extreme in ax.lines[2:]:
            extreme.set_linewidth(0.6)

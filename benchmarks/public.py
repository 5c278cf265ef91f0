"""Other people's buildings, from the folder that MODALPUSH_BUILDINGS names. None of them is part of this project.

The folder has the scripts, and `buildings.csv` with a row for each:

    name,script,length_unit,floors,scale_to,seconds,held_out
    frame,frame/model.tcl,in,1 11 21,"psa=1,period=T1",12,no

`floors` may be `auto`. Each building is shaken by all 44 P695 records, scaled by `scale_to`. With `seconds`, each record is
first cut to that much of its strongest part. A building that is `held_out` took no part in any calibration.
"""

import csv
import os
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from ground_motions import p695
from orchestrator import load_model

FOLDER = Path(os.environ.get("MODALPUSH_BUILDINGS", "absent"))
FADE = 0.5  # s, over which a cut record starts


def listed():
    if not (FOLDER / "buildings.csv").exists():
        return {}
    with (FOLDER / "buildings.csv").open(encoding="utf-8") as file:
        return {row["name"]: row for row in csv.DictReader(file)}


PUBLIC = listed()


@cache
def public_building(name):
    row = PUBLIC[name]
    floors = "auto" if row["floors"] == "auto" else [int(node) for node in row["floors"].split()]
    return load_model(FOLDER / row["script"], length_unit=row["length_unit"], floors=floors)


def public_shaking(name):
    """The keywords that give an analysis this building's records."""
    row = PUBLIC[name]
    records = [strongest_part(record, float(row["seconds"])) if row["seconds"] else record for record in p695()]
    return dict(demand=records, scale_to=row["scale_to"])


def strongest_part(record, seconds):
    """The stretch of that length with most Arias intensity."""
    count = min(round(seconds / record.dt), record.npts)
    energy = np.convolve(record.acceleration**2, np.ones(count), mode="valid")
    start = int(energy.argmax())
    fade = np.minimum(np.arange(count) * record.dt / FADE, 1)
    return replace(record, acceleration=fade * record.acceleration[start : start + count])

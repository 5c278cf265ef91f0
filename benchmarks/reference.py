"""THA of our buildings under 22 P695 records, and of the public ones under 44. Accuracy is measured against it.

It takes about two hours of one core, so each study is saved in benchmarks/results, and opened from there the next time.

python benchmarks/reference.py [BUILDING …]
"""

import os
import sys
import warnings
from pathlib import Path

from buildings import building
from public import PUBLIC, public_shaking

from ground_motions import ModalpushWarning, p695
from orchestrator import Study, history

RESULTS = Path(os.environ.get("MODALPUSH_RESULTS", Path(__file__).with_name("results")))
RECORDS = p695()[::2]  # the first component of each pair
# Moderate and severe. They ask of the concrete, steel, braced, infilled and twisting buildings about 1.5 and 3 times
# their strength, and were fixed before any error was looked at.
SCALES = {
    "concrete": (1.2, 2.4),
    "steel": (1.5, 3.0),
    "infilled": (0.5, 1.0),
    "isolated": (1.0, 2.0),
    "sac9": (1.5, 3.0),
    "sac20": (1.5, 3.0),
    "braced": (0.8, 1.6),
    "twisting": (1.1, 2.2),
    "arch": (1.5,),
    "dome:3": (1.5,),
} | dict.fromkeys(PUBLIC, (1.0,))
warnings.simplefilter("ignore", ModalpushWarning)


def cpu(work):
    """The processor time that `work` and its workers take, and what it returns."""
    before, result = os.times(), work()
    return sum(os.times()[:4]) - sum(before[:4]), result


def shaking(name):
    """The keywords that give an analysis this building's records."""
    return public_shaking(name) if name in PUBLIC else dict(demand=RECORDS)


def kept(name, method):
    """The file in which accuracy.py keeps a method's processor time and tables, for within.py to replay."""
    return RESULTS / f"{name}-{method}.pkl".replace(":", "-")


def reference(name, scale):
    """Its settings gain the `cpu` time that it took."""
    folder = RESULTS / f"{name.replace(':', '')}-{scale:g}"
    if not (folder / "report.html").exists():
        model = building(name)
        seconds, study = cpu(lambda: history(model, scales=scale, **shaking(name)))
        study.settings["cpu"] = seconds
        study.save(folder)
    return Study.open(folder)


if __name__ == "__main__":
    for name in sys.argv[1:] or SCALES:
        for scale in SCALES[name]:
            study = reference(name, scale)
            print(name, scale, f"{study.settings['cpu']:.0f} s", study.collapses.iloc[0].to_dict(), flush=True)

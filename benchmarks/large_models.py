"""How time and memory grow with the dome's size. The shaking is the first 4 s of El Centro, times 1.5; THA steps by 0.01 s.

The commands share a store, so each time after the first leaves out the eigen analysis.

python benchmarks/large_models.py [RINGS …]
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from measure import watched

from ground_motions import el_centro, write_record
from models import dome

with tempfile.TemporaryDirectory() as folder:
    record = el_centro()
    write_record(replace(record, acceleration=record.acceleration[:201]), file := Path(folder, "strong.AT2"))
    shaking = "--record", file, "--scale", 1.5, "--time-step", 0.01
    jobs = {
        "modes": ["modes"],
        "rsa": ["estimate", "--method=rsa", *shaking],
        "mpa": ["estimate", *shaking],
        "THA": ["history", *shaking],
    }
    for rings in map(int, sys.argv[1:] or (8, 24)):
        names = [command[0] for command in dome(rings).commands]
        size = 3 * (names.count("node") - names.count("fix"))
        for name, (verb, *flags) in jobs.items():
            seconds, memory = watched(verb, f"dome:{rings}", "--store", Path(folder, "store"), *flags)
            print(f"{size} degrees of freedom, {name}: {seconds:.1f} s, {memory:.0f} MB", flush=True)

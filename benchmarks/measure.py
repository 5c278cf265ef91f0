"""Timing, and the memory of a command's processes."""

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

COMMAND = str(Path(sys.executable).with_name("modalpush"))


def timed(work, repeats=1):
    """The least wall time of `work`, and what it returns."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def command(*arguments):
    """What a whole `modalpush` command prints."""
    return subprocess.run([COMMAND, *map(str, arguments)], capture_output=True, text=True, check=True).stdout


def watched(*arguments):
    """A whole command's wall time, and the peak memory in MB of the largest of its processes."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen([COMMAND, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, *(one.memory_info().rss for one in (process, *process.children(recursive=True))))
        time.sleep(0.05)
    if process.returncode:
        raise RuntimeError(f"modalpush {arguments} failed.")
    return time.perf_counter() - start, peak / 1e6

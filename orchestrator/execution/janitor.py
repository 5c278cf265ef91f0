"""A small process that ends the workers and removes their folder, however the study ends.

The study cannot do this after `kill -9`, nor can a worker while OpenSees is busy in it. This file is also the
janitor's program, so it imports the standard library alone.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import uuid
from pathlib import Path


class Janitor:
    """Looks after a new temporary `folder`, and after every process that joins the process `group`."""

    def __init__(self) -> None:
        self.folder = Path(tempfile.gettempdir(), f"modalpush-{uuid.uuid4().hex[:12]}")
        program = [sys.executable, "-I", "-S", __file__, str(self.folder)]
        self.process = subprocess.Popen(program, stdin=subprocess.PIPE, process_group=0)
        self.group = self.process.pid
        self.folder.mkdir(mode=0o700)  # only now, so that it never exists unwatched

    def close(self) -> None:
        self.process.communicate(b"\n")


def join(group: int, study: int) -> None:
    """Put this worker, started by the process `study`, in the janitor's care."""
    if os.name == "posix":
        signal.signal(signal.SIGTERM, signal.SIG_DFL)  # a Python handler would wait for OpenSees to return
        os.setpgid(0, group)
        if os.getppid() != study:  # the janitor may have swept already
            os._exit(1)


def _sweep(folder: Path) -> None:
    """The janitor's program: wait for the study to end, then end its workers and remove `folder`."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    os.read(0, 1)  # returns when the study writes, or dies
    if os.name == "posix":
        os.killpg(os.getpid(), signal.SIGTERM)
    for _ in range(50):  # a dying worker may yet add a file
        shutil.rmtree(folder, ignore_errors=True)
        if not folder.exists():
            return
        time.sleep(0.1)


if __name__ == "__main__":
    _sweep(Path(sys.argv[1]))

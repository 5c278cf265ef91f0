"""Finished runs on disk: one NumPy `.npz` archive each, named by the analysis's key, with no pickle."""

import json
import os
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ground_motions.errors import Cause, Doubt, InputError

from ..driver.analysis import Run
from ..post.outcomes import End, Status

FORMAT = 1
ABANDONED = 600  # s, after which a half-written entry's writer must have been killed
# Entries of release 0.2.0 and earlier have no `end`. These are the words with which they told of one.
EARLIER_ENDS = {
    "The structure lost all its strength.": End.STRENGTH_LOST,
    "The pushover did not converge": End.NOT_CONVERGED,
    "The first step did not converge.": End.NOT_CONVERGED,
    "The control node hardly moves": End.CONTROL_STILL,
}


class Store:
    """A `folder` of runs. Entries appear whole or not at all, so studies may share a store, and may be killed at any time."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder)
        self.notes: list[Doubt] = []
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"The store {folder} cannot be made ({error.strerror}). Name a folder.") from None
        for part in self.folder.glob(".*.part"):
            with suppress(OSError):
                if part.stat().st_mtime < time.time() - ABANDONED:
                    part.unlink()

    def get(self, key: str) -> Run | None:
        """The run with this key; or None if it is absent or damaged."""
        path = self.folder / f"{key}.npz"
        if not path.exists():
            return None
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
                about = json.loads(str(archive["about"]))
                arrays = {name: archive[name] for name in about["arrays"]}
            if (about["format"], about["key"]) != (FORMAT, key):
                raise ValueError("it belongs to another analysis or format")
            return Run(Status(about["status"]), arrays, about["retries"], about["message"], _end(about))
        except Exception:  # damage takes many forms, and the zip's checksums catch the quiet ones
            self.notes.append(
                Doubt(Cause.STORE, f"The stored run {path.name} is damaged, so it was computed again.")
            )
            return None

    def put(self, key: str, run: Run) -> None:
        """Keep `run`. If the disk refuses it, the study goes on, with a doubt."""
        about = dict(
            format=FORMAT,
            key=key,
            status=run.status,
            retries=run.retries,
            message=run.message,
            end=run.end,
            arrays=list(run.arrays),
        )
        contents: dict[str, Any] = run.arrays | {"about": np.array(json.dumps(about))}
        part = self.folder / f".{uuid.uuid4().hex}.part"
        try:
            with part.open("wb") as file:
                np.savez(file, **contents)
                file.flush()
                os.fsync(file.fileno())
            part.replace(self.folder / f"{key}.npz")
        except OSError as error:
            lost = f"Some runs could not be saved in the store ({error.strerror}). They will be computed again."
            self.notes.append(Doubt(Cause.STORE, lost))
        finally:
            with suppress(OSError):
                part.unlink()


def _end(about: dict[str, Any]) -> End:
    """Why an entry's pushover could go no further."""
    if "end" in about:
        return End(about["end"])
    return next((end for words, end in EARLIER_ENDS.items() if about["message"].startswith(words)), End.OPEN)

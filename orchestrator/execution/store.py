"""Finished runs on disk: one NumPy `.npz` archive each, named by the analysis's key, with no pickle."""

import json
import os
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ground_motions.errors import Doubt, InputError

from ..driver.analysis import Run

FORMAT = 1


class Store:
    """Entries appear whole or not at all, so studies may share a store, and may be killed at any time."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder)
        self.notes: list[Doubt] = []
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"The store {folder} cannot be made ({error.strerror}). Name a folder.") from None
        for part in self.folder.glob(".*.part"):
            with suppress(OSError):
                if part.stat().st_mtime < time.time() - 600:  # its writer was killed
                    part.unlink()

    def get(self, key: str) -> Run | None:
        path = self.folder / f"{key}.npz"
        if not path.exists():
            return None
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
                about = json.loads(str(archive["about"]))
                arrays = {name: archive[name] for name in about["arrays"]}
            if (about["format"], about["key"]) != (FORMAT, key):
                raise ValueError("it belongs to another analysis or format")
            return Run(about["status"], arrays, about["retries"], about["message"])
        except Exception:  # damage takes many forms, and the zip's checksums catch the quiet ones
            self.notes.append(Doubt(f"The stored run {path.name} is damaged, so it was computed again."))
            return None

    def put(self, key: str, run: Run) -> None:
        about = dict(format=FORMAT, key=key, status=run.status, retries=run.retries, message=run.message)
        contents: dict[str, Any] = run.arrays | {
            "about": np.array(json.dumps(about | {"arrays": list(run.arrays)}))
        }
        part = self.folder / f".{uuid.uuid4().hex}.part"
        try:
            with part.open("wb") as file:
                np.savez(file, **contents)
                file.flush()
                os.fsync(file.fileno())
            part.replace(self.folder / f"{key}.npz")
        except OSError as error:
            lost = f"Some runs could not be saved in the store ({error.strerror}). They will be computed again."
            self.notes.append(Doubt(lost))
        finally:
            with suppress(OSError):
                part.unlink()

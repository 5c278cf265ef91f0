"""The runner takes analyses, and gives their runs from the store, from local workers or from a cluster."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ground_motions import InputError
from ground_motions.files import FilePath

from ..driver.analysis import Analysis, AnalysisError, Run
from .cluster import Cluster
from .store import Store
from .workers import Workers


class Runner:
    """Processes start when the first analysis needs one, and end on `close`."""

    def __init__(self, workers: int, timeout: float, store: FilePath | None = None, cluster: Any = None) -> None:
        self.workers, self.timeout, self.cluster = workers, timeout, cluster
        self.store = Store(store) if store else None
        # Many small studies may share one set of `Workers`, given as their cluster. It is then not ours to close.
        self.shared = isinstance(cluster, Workers)
        self.pool: Workers | Cluster | None = cluster if self.shared else None

    def run(self, analyses: Sequence[Analysis], label: str = "") -> list[Run]:
        keys = [analysis.key() for analysis in analyses] if self.store else []
        runs = {index: run for index, key in enumerate(keys) if self.store and (run := self.store.get(key))}
        if missing := [index for index in range(len(analyses)) if index not in runs]:
            missing.sort(key=lambda index: -analyses[index].cost)  # so that no core idles at the end
            if self.pool is None and self.cluster is None:
                self.pool = Workers(self.workers, self.timeout)
            self.pool = self.pool or Cluster(self.cluster, self.workers, self.timeout)
            for position, run in progress(self.pool.run([analyses[i] for i in missing]), label, len(missing)):
                runs[missing[position]] = run
                if run.status == "refused":
                    raise InputError(run.message)
                if self.store and run.repeatable:
                    self.store.put(keys[missing[position]], run)
        return [runs[index] for index in range(len(analyses))]

    def keep(self, analysis: Analysis) -> Run:
        """The run of an analysis that is arithmetic alone, and so needs no worker; but it is stored like any other."""
        key = analysis.key() if self.store else ""
        if self.store and (run := self.store.get(key)):
            return run
        run = analysis.run(Path())
        if self.store:
            self.store.put(key, run)
        return run

    def require(self, analysis: Analysis, label: str) -> Run:
        """One run that must succeed."""
        (run,) = self.run([analysis], label)
        if run.status != "ok":
            raise AnalysisError(f"The {label} analysis failed. {run.message}")
        return run

    def close(self) -> None:
        if self.pool and not self.shared:
            self.pool.close()
            self.pool = None


def progress(items: Any, label: str, total: int) -> Any:
    """`items`, with a progress bar in terminals and notebooks once they have taken a while."""
    if not sys.stderr or not (sys.stderr.isatty() or type(sys.stderr).__module__.startswith("ipykernel")):
        return items
    from tqdm import tqdm

    return tqdm(items, label, total, leave=False, delay=1, unit="run")

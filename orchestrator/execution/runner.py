"""The runner takes analyses, and gives their runs from the store, from local workers or from a cluster."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ground_motions import InputError
from ground_motions.files import FilePath

from ..driver.analysis import Analysis, AnalysisError, Run
from ..post.outcomes import Status
from .cluster import Cluster
from .store import Store
from .workers import Workers


class Runner:
    """Runs analyses. Its processes start when the first analysis needs one, and end on `close`."""

    def __init__(self, workers: int, timeout: float, store: FilePath | None = None, cluster: Any = None) -> None:
        self.workers = workers
        self.timeout = timeout
        self.cluster = cluster
        self.store = Store(store) if store else None
        # Many small studies may share one set of `Workers`, given as their cluster. It is then not ours to close.
        self.shared = isinstance(cluster, Workers)
        self.pool: Workers | Cluster | None = cluster if self.shared else None

    def run(self, analyses: Sequence[Analysis], label: str = "") -> list[Run]:
        """Each analysis's run, in their order. `label` names them in the progress bar."""
        keys = [analysis.key() if self.store else "" for analysis in analyses]
        runs = {index: run for index, run in enumerate(map(self._stored, keys)) if run is not None}
        missing = [index for index in range(len(analyses)) if index not in runs]
        # The longest go first, so that no core idles at the end.
        missing.sort(key=lambda index: -analyses[index].cost)
        if missing:
            finished = self._started_pool().run([analyses[index] for index in missing])
            for position, run in progress(finished, label, len(missing)):
                if run.status is Status.REFUSED:
                    raise InputError(run.message)
                runs[missing[position]] = run
                self._keep(keys[missing[position]], run)
        return [runs[index] for index in range(len(analyses))]

    def run_here(self, analysis: Analysis) -> Run:
        """The run of an analysis that is arithmetic alone, and so needs no worker. It is stored like any other."""
        key = analysis.key() if self.store else ""
        run = self._stored(key)
        if run is None:
            run = analysis.run(Path())
            self._keep(key, run)
        return run

    def require(self, analysis: Analysis, label: str) -> Run:
        """The run of an analysis that must succeed. `label` names it in the error."""
        (run,) = self.run([analysis], label)
        if run.status is not Status.OK:
            raise AnalysisError(f"The {label} analysis failed. {run.message}")
        return run

    def close(self) -> None:
        if self.pool and not self.shared:
            self.pool.close()
            self.pool = None

    def _started_pool(self) -> Workers | Cluster:
        if self.pool is None and self.cluster is None:
            self.pool = Workers(self.workers, self.timeout)
        elif self.pool is None:
            self.pool = Cluster(self.cluster, self.workers, self.timeout)
        return self.pool

    def _stored(self, key: str) -> Run | None:
        return self.store.get(key) if self.store else None

    def _keep(self, key: str, run: Run) -> None:
        if self.store and run.repeatable:
            self.store.put(key, run)


def progress(items: Any, label: str, total: int) -> Any:
    """`items`, with a progress bar in terminals and notebooks once they have taken a while."""
    if not sys.stderr or not (sys.stderr.isatty() or type(sys.stderr).__module__.startswith("ipykernel")):
        return items
    from tqdm import tqdm

    return tqdm(items, label, total, leave=False, delay=1, unit="run")

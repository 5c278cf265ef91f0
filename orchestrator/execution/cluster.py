"""Running analyses on Dask."""

import multiprocessing
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from typing import Any

from ground_motions import InputError

from ..driver.analysis import Analysis, Run
from ..driver.engine import Engine, engine, installed
from ..post.outcomes import Status
from .workers import Workers


class Cluster:
    """Dask's workers. `cluster` is "local", a scheduler's address, or a `distributed.Client`, which is left open."""

    def __init__(self, cluster: Any, size: int, timeout: float) -> None:
        try:
            from distributed import Client, LocalCluster
        except ImportError:
            raise InputError("A cluster needs Dask. Run: pip install distributed") from None
        self.timeout = timeout
        self.client = cluster
        self.owned = ExitStack()  # what was started here, and so is closed here
        if cluster == "local":
            # Threads suffice, since each analysis gets a process of its own; and they need no __main__ guard.
            private = dict(host="127.0.0.1", protocol="tcp://", scheduler_port=0, dashboard_address="127.0.0.1:0")
            quiet = dict(scheduler_kwargs={"dashboard": False}, silence_logs=50)
            cluster = LocalCluster(n_workers=size, threads_per_worker=1, processes=False, **private, **quiet)
            self.owned.enter_context(cluster)
        if not isinstance(cluster, Client):
            try:
                self.client = self.owned.enter_context(Client(cluster, timeout=10, set_as_default=False))
            except (OSError, ValueError, TypeError) as error:
                raise InputError(
                    f"No Dask scheduler answers at {cluster!r} ({error}). Give `local`, or tcp://HOST:PORT."
                ) from None

    def run(self, analyses: Sequence[Analysis]) -> Iterator[tuple[int, Run]]:
        """Each analysis's index and its run, as it finishes."""
        from distributed import as_completed

        pending = {}
        for index, analysis in enumerate(analyses):
            future = self.client.submit(_isolated, _Parcel(analysis), self.timeout, engine(), pure=False)
            pending[future] = index
        try:
            for future in as_completed(pending, loop=self.client.loop):
                try:
                    run = future.result()
                except Exception as error:  # Dask has already retried it on other workers
                    run = Run(Status.CRASHED, reason=f"The cluster failed it: {type(error).__name__}: {error}")
                yield pending.pop(future), run
                future.release()
        finally:
            if pending:
                self.client.cancel(list(pending))

    def close(self) -> None:
        self.owned.close()


class _Parcel:
    """Keeps Dask from walking through an analysis's fields in search of futures."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis


def _isolated(parcel: _Parcel, timeout: float, wanted: Engine) -> Run:
    """Run in a process of its own: OpenSees holds one model a process, and may end it, but Dask workers have threads."""
    own = installed().get(wanted.build)
    if own is None or own.key != wanted.key:
        present = " and ".join(map(str, installed().values())) or "no OpenSees"
        cure = "Install the same on all, or set MODALPUSH_ENGINE to a build that all have."
        return Run(Status.CRASHED, reason=f"The study runs on {wanted}, but a worker has {present}. {cure}")
    multiprocessing.current_process().daemon = False  # a daemon, as Dask's workers are, may not start a process
    with closing(Workers(1, timeout, own)) as workers:
        return dict(workers.run([parcel.analysis]))[0]

"""Hands partitions to the workers of a Dask cluster. Only names and counts travel: the rows stay on shared storage."""

import logging
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from threading import Lock
from typing import Any
from uuid import uuid4

from ...errors import InputError, PlanarOracleError, printable, quoted
from ...jobs.index import Index
from ...support.extras import require
from ...support.parallel import thread_count
from ..lookup import Unknown
from .folders import Partition
from .job import Job, fingerprint

LOCAL = "local"
_SAME_PATHS = "Every worker needs the same oracle, pairs and output folder at the same paths."
_opening = Lock()


@dataclass(frozen=True)
class SharedOracle:
    """The oracle that a worker must find."""

    path: Path
    fingerprint: int
    check: bool


class Cluster:
    """`Cluster.connect` makes one."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address

    @classmethod
    @contextmanager
    def connect(cls, address: str, threads: int | None, partitions: int) -> Iterator["Cluster"]:
        """The address "local" starts a worker for each thread, for the length of the block."""
        distributed = _distributed()
        for name in ("distributed", "distributed.client"):  # What matters reaches us as an exception.
            logging.getLogger(name).setLevel(logging.CRITICAL)
        with ExitStack() as stack:
            scheduler = address
            if address == LOCAL:
                try:
                    scheduler = stack.enter_context(_local_cluster(min(thread_count(threads), partitions)))
                except (RuntimeError, OSError, ValueError, TypeError) as error:
                    cause = printable(str(error).partition("\n")[0].rstrip("."))
                    raise InputError(
                        f"Dask cannot start here ({cause}). Check its configuration, or leave out --scheduler."
                    ) from None
            try:
                client = stack.enter_context(distributed.Client(scheduler, set_as_default=False))
            except (RuntimeError, OSError, ValueError, TypeError) as error:
                cause = str(error).partition("\n")[0].rstrip(".")
                raise InputError(
                    f"no Dask scheduler answers at {quoted(address)} ({cause}). "
                    "Give its address as tcp://HOST:PORT, or pass --scheduler local."
                ) from None
            yield cls(client, address)

    def answer(
        self, oracle: Path, check: bool, job: Job, partitions: Sequence[Partition], warn: Callable[[str], object]
    ) -> Iterator[tuple[Partition, Unknown]]:
        """Yield each partition once, as it is finished, however often it was tried."""
        distributed, shared = _distributed(), SharedOracle(oracle, fingerprint(oracle), check)
        # Dask already runs a task on each core.
        job = replace(job, threads=1 if self._address == LOCAL else job.threads or 1)
        keys = [f"pdo-{uuid4().hex}" for _ in partitions]
        by_key = dict(zip(keys, partitions, strict=True))
        try:
            if not self._client.nthreads():
                warn(f"the scheduler at {quoted(self._address)} has no workers. Waiting for one.")
            # Dask would look for tasks within a tuple, so each partition travels inside an object.
            tasks = [_Task(shared, job, partition) for partition in partitions]
            futures = self._client.map(_Task.run, tasks, key=keys)
            for future in distributed.as_completed(futures, loop=self._client.loop):
                result = future.result()
                future.release()  # Or else the death of its worker would have it answered again.
                if isinstance(result, PlanarOracleError):
                    raise result
                yield by_key[future.key], result
        except distributed.KilledWorker as error:
            name = printable(str(by_key[error.task].source))
            raise InputError(f"{name}: every worker that tried it died. See the workers' logs.") from None
        except (CancelledError, OSError):
            raise InputError(f"the scheduler at {quoted(self._address)} was lost, or cancelled the run.") from None
        except (ImportError, RuntimeError) as error:
            if not isinstance(error, ImportError) and "deserialization" not in str(error):
                raise
            raise InputError("the scheduler and every worker need this release of planar-oracle installed.") from None


@dataclass(frozen=True)
class _Task:
    oracle: SharedOracle
    job: Job
    partition: Partition

    def run(self) -> Unknown | PlanarOracleError:
        """On a worker. An expected failure is returned, so that it is not taken for one of the cluster."""
        try:
            with _opening:
                index = _open(self.oracle)
            return self.job.answer(index, self.partition)
        except PlanarOracleError as error:
            cause = str(error)
        except OSError as error:
            cause = f"{error.filename or self.partition.source}: {error.strerror or error}."
            cause += f" {_SAME_PATHS}" if isinstance(error, FileNotFoundError) else ""
        return InputError(f"worker {_distributed().get_worker().address}: {cause}")


@lru_cache(maxsize=1)
def _open(oracle: SharedOracle) -> Index:
    """A worker maps the file once, for all its threads and partitions."""
    index = Index(oracle.path)
    if fingerprint(oracle.path) != oracle.fingerprint:
        raise InputError(f"{printable(str(oracle.path))} is not the oracle that this run began with. {_SAME_PATHS}")
    if oracle.check:
        index.check()
    return index


@contextmanager
def _local_cluster(workers: int) -> Iterator[Any]:
    """Worker processes on loopback.

    Dask finds its own address by routing towards a public one if it is given no host, or the protocol inproc.
    Its HTTP servers cannot be turned off, so they get a port on loopback and nothing to serve.
    """
    no_pages: dict[str, list[str]] = {"distributed.scheduler.http.routes": [], "distributed.worker.http.routes": []}
    with (
        require("dask.config", "dask", "--scheduler").set(no_pages),
        _distributed().LocalCluster(
            host="127.0.0.1",
            protocol="tcp",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            processes=True,
            n_workers=workers,
            threads_per_worker=1,
            memory_limit=0,  # Dask would count the mapped oracle against each worker, though they share its pages.
            silence_logs=logging.CRITICAL,
            preload=[__name__],
        ) as cluster,
    ):
        yield cluster


def dask_setup(worker: object) -> None:
    """Dask calls this in each local worker. Ctrl-C reaches them all, but it is for their parent to end them."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _distributed() -> Any:
    return require("distributed", "dask", "--scheduler")

"""Where a study's tasks are done: in this process, in worker processes, or on a Dask cluster."""

import logging
import os
import pickle
import re
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import lru_cache
from importlib.metadata import version
from importlib.util import find_spec
from typing import Any, TypeVar

from combcompare.errors import InputError, missing_extra, quoted
from combcompare.messages import naming, using
from combcompare.study.worker_process import serve

_Shared = TypeVar("_Shared")
_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
_WORTH_PROCESSES = 16_000  # cases: fewer are done before new processes have started
_CONNECT_SECONDS = 3
_WAIT_FOR_WORKERS_SECONDS = 30


class WorkersLost(InputError):
    """The workers failed, and not the study. The finished blocks must be kept, so that the run can go on."""


class Pool:
    """This pool has no workers, and does each task itself."""

    def map(
        self, function: Callable[[_Shared, _Task], _Result], shared: _Shared, tasks: Iterable[_Task]
    ) -> Iterator[_Result]:
        """Yield the result of each task, in order. All tasks get the same `shared` argument.

        An input error or an error of the disk is raised here, wherever it arose.
        """
        return (function(shared, task) for task in tasks)


HERE = Pool()


def check_jobs(jobs: int | None) -> None:
    """Refuse a number of worker processes that cannot be meant."""
    if jobs is not None and jobs not in (-1, *range(1, 1025)):
        raise InputError("jobs must be a whole number from 1 to 1024. Leave it out to use every core.")


@contextmanager
def pool_for(cases: int, jobs: int | None = None, scheduler: str | None = None) -> Iterator[Pool]:
    """Give the pool that suits a study of so many cases, unless the user has chosen one."""
    check_jobs(jobs)
    if scheduler:
        with closing(connect(scheduler)) as client:
            yield Cluster(client)
    elif jobs == 1 or (jobs is None and cases < _WORTH_PROCESSES):
        yield HERE
    else:
        import joblib

        count = joblib.effective_n_jobs(jobs or -1)
        yield HERE if count == 1 else Processes(count)


def _packed(value: object) -> bytes:
    """Pickle a value that may hold a user's own functions. As bytes, it passes a scheduler unread."""
    import cloudpickle

    return cloudpickle.dumps(value)


def _do(function_and_shared: bytes, task: bytes) -> tuple[Any, Exception | None]:
    """Return a task's result, or the error that the user must see. Any other error is the pool's own."""
    function, shared = _unpacked_once(function_and_shared)
    try:
        return function(shared, pickle.loads(task)), None
    except (InputError, OSError) as error:
        return None, error


_unpacked_once = lru_cache(maxsize=1)(pickle.loads)


def _results(outcomes: Iterable[tuple[Any, Exception | None]]) -> Iterator[Any]:
    for result, error in outcomes:
        if error:
            raise error
        yield result


@dataclass(frozen=True)
class Processes(Pool):
    """Does the tasks in worker processes on this machine, which stay alive from one `map` to the next."""

    jobs: int

    def map(
        self, function: Callable[[_Shared, _Task], _Result], shared: _Shared, tasks: Iterable[_Task]
    ) -> Iterator[_Result]:
        import joblib

        sent, tied = _packed((function, shared)), {"initializer": serve, "initargs": (os.getpid(),)}
        parallel = joblib.Parallel(self.jobs, return_as="generator", batch_size=1, max_nbytes=None, **tied)
        try:
            # joblib warns of the tasks that an interruption drops.
            with (
                warnings.catch_warnings(action="ignore"),
                closing(parallel(joblib.delayed(_do)(sent, _packed(task)) for task in tasks)) as outcomes,
            ):
                yield from _results(outcomes)
        except BrokenExecutor:
            fewer = using("resume") + " and fewer " + naming("jobs")
            raise WorkersLost(
                "a worker process died, perhaps because there was too little memory. Run the study again "
                + fewer
                + "."
            ) from None


def connect(address: str) -> Any:
    """Return a client of the Dask scheduler at this address."""
    if find_spec("distributed") is None:
        raise missing_extra(naming("scheduler"), "cluster")
    from distributed import Client

    for chatty in ("distributed", "distributed.client"):  # they log tracebacks for faults that we report
        logging.getLogger(chatty).setLevel(logging.CRITICAL)
    if not re.fullmatch(r"((tcp|tls)://)?[^/\s]+:\d{1,5}/?", address):
        raise InputError(
            f"{quoted(address)} is not the address of a scheduler. Write one like tcp://127.0.0.1:8786."
        )
    try:
        return Client(address.rstrip("/"), timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError):
        raise InputError(
            f"no Dask scheduler answers at {address}. Start one with 'dask scheduler', or check the address."
        ) from None


@dataclass(frozen=True)
class Cluster(Pool):
    """Does the tasks on a Dask cluster.

    A few tasks for each worker are under way at a time. Dask gives a lost worker's tasks to another.
    """

    client: Any

    def map(
        self, function: Callable[[_Shared, _Task], _Result], shared: _Shared, tasks: Iterable[_Task]
    ) -> Iterator[_Result]:
        return _results(self._outcomes(_packed((function, shared)), tasks))

    def _outcomes(self, sent: bytes, tasks: Iterable[object]) -> Iterator[tuple[Any, Exception | None]]:
        threads, counted = self._await_workers(), time.monotonic()
        self._check_versions()
        under_way: deque[Any] = deque()
        for task in tasks:
            under_way.append(self.client.submit(_do, sent, _packed(task), pure=False, retries=2))
            if time.monotonic() > counted + 1:  # workers may come and go
                threads, counted = self._await_workers(), time.monotonic()
            while len(under_way) > 3 * threads:
                yield self._outcome(under_way.popleft())
        while under_way:
            yield self._outcome(under_way.popleft())

    def _await_workers(self) -> int:
        deadline = time.monotonic() + _WAIT_FOR_WORKERS_SECONDS
        try:
            while not (threads := sum(self.client.nthreads().values())):
                if time.monotonic() > deadline:
                    raise _lost("it has no workers; start some with 'dask worker ADDRESS'")
                time.sleep(0.2)
        except (OSError, RuntimeError, AttributeError):
            raise _lost("the scheduler is gone") from None
        return int(threads)

    def _check_versions(self) -> None:
        ours = version("combcompare")
        for address, theirs in self.client.run(version, "combcompare", on_error="return").items():
            if theirs != ours and not isinstance(theirs, OSError):
                raise WorkersLost(
                    f"the worker at {address} does not have combcompare {ours}. Install that version there."
                )

    def _outcome(self, future: Any) -> tuple[Any, Exception | None]:
        while True:
            try:
                return future.result(timeout=5)
            except TimeoutError:
                self._await_workers()
            except Exception as error:  # whatever a remote worker or the network raised
                raise _lost(f"{type(error).__name__}: {error}".splitlines()[0]) from None


def _lost(cause: object) -> WorkersLost:
    return WorkersLost(
        f"the cluster failed ({cause}). The cases that are already solved are kept. Get the cluster"
        " working, and then run the study again " + using("resume") + "."
    )

"""Where replications run: in this process, on the local cores, or on a Dask cluster."""

import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from itertools import islice
from typing import Any

from ...models.errors import InputError, UnreachableError
from ...models.schema.comparison import Replication
from .trials import Trial, replicate

# Each result with its trial's key, as they finish. Closing it stops the work.
Results = Generator[tuple[str, Replication], None, None]

_CONNECT_SECONDS = 10


def run_locally(trials: Mapping[str, Trial], workers: int) -> Results:
    if min(workers, len(trials)) <= 1:
        yield from ((key, replicate(trial)) for key, trial in trials.items())
        return
    # Unlike multiprocessing, loky can send a user's lambda, and does not run the user's script again.
    from loky import ProcessPoolExecutor

    def new_pool() -> Any:
        pools.append(ProcessPoolExecutor(1, initializer=_follow_parent, initargs=(os.getpid(),)))
        return pools[-1]

    # A worker that dies fails all the work of its pool. So each has a pool of its own, with one trial at a time.
    pools: list[Any] = []
    running: dict[Any, tuple[str, Any]] = {}
    waiting = iter(trials)
    try:
        for key in islice(waiting, workers):
            pool = new_pool()
            running[pool.submit(replicate, trials[key])] = key, pool
        while running:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                key, pool = running.pop(future)
                if (following := next(waiting, None)) is not None:
                    pool = new_pool() if isinstance(future.exception(), BrokenExecutor) else pool
                    running[pool.submit(replicate, trials[following])] = following, pool
                yield _result(future, key, trials)
    finally:
        for pool in pools:
            pool.shutdown(kill_workers=True)


def run_on_cluster(trials: Mapping[str, Trial], address: str) -> Results:
    try:
        import distributed
    except ImportError:
        raise InputError("a cluster needs Dask: install retakt with its 'cluster' extra") from None
    try:
        client = _in_time(lambda: distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False))
    except ValueError as error:
        raise InputError(f"'{address}' is no address of a Dask scheduler, such as tcp://host:8786: {error}") from None
    except OSError as error:
        raise UnreachableError(f"cannot reach the Dask scheduler at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=6 * _CONNECT_SECONDS)
        except TimeoutError:
            raise UnreachableError(f"the Dask scheduler at {address} has no workers") from None
        futures = {client.submit(replicate, trial, pure=False): key for key, trial in trials.items()}
        for future in distributed.as_completed(futures, loop=client.loop):
            yield _result(future, futures.pop(future), trials)


def _in_time(connect: Callable[[], Any]) -> Any:
    """Dask's own timeout does not cover a port that accepts the connection and stays silent."""
    outcome = Future[Any]()

    def work() -> None:
        try:
            outcome.set_result(connect())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    if not wait([outcome], 2 * _CONNECT_SECONDS).done:
        raise TimeoutError("it does not answer")
    return outcome.result()


def _result(future: Any, key: str, trials: Mapping[str, Trial]) -> tuple[str, Replication]:
    try:
        return key, future.result()
    except Exception as error:  # its worker died, or could not be given it
        return key, trials[key].failed(error)


def _follow_parent(parent: int) -> None:
    """Ctrl-C is for the parent to handle. If that is killed, its workers would wait for it for ever."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # elsewhere a launcher stands between the two, and an orphan gets no new parent
        threading.Thread(target=watch, daemon=True).start()

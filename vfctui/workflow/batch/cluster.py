"""The same jobs on a Dask cluster whose workers see the files under the same paths."""

import logging
import time
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import CancelledError as FutureCancelledError
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

from vfctui.errors import InputError, UsageError
from vfctui.workflow.batch.job import Job, Outcome, run_job, worker_died
from vfctui.workflow.processes import HEARTBEAT_S
from vfctui.workflow.stamps import program_stamp

CONNECT_S = 20.0
NO_WORKERS_S = 300.0  # long enough for a worker to restart, or for a queue to start one
_IN_FLIGHT, _IN_FLIGHT_PER_THREAD = 16, 8  # jobs sent ahead, which bounds every side's memory
_CENSUS_S = 2.0


def on_cluster(jobs: Iterable[Job], address: str) -> Generator[list[Outcome], None, None]:
    """Lists of outcomes in any order, some empty. The scheduler reruns a lost worker's jobs."""
    with _client(address) as client:
        waiting, pending = iter(jobs), dict[Any, Job]()
        threads, counted, staffed = 0, 0.0, time.monotonic()
        while True:
            if time.monotonic() >= counted + _CENSUS_S:
                threads, counted = sum(client.nthreads().values()), time.monotonic()
                staffed = counted if threads else staffed
                if counted - staffed > NO_WORKERS_S:
                    raise InputError(f"{address}: no workers for {NO_WORKERS_S:g} s")
            room = _IN_FLIGHT + _IN_FLIGHT_PER_THREAD * threads - len(pending)
            if sent := list(islice(waiting, max(room, 0))):
                futures = client.map(_run_checked, sent, stamp=program_stamp(), pure=False)
                pending |= zip(futures, sent, strict=True)
            if not pending:
                return
            outcomes = list(_collect(pending, address))
            if not outcomes:
                time.sleep(HEARTBEAT_S / 4)
            yield outcomes


def _run_checked(job: Job, stamp: str) -> Outcome | None:
    """None from a worker with other code, whose numbers might differ."""
    return run_job(job) if stamp == program_stamp() else None


def _collect(pending: dict[Any, Job], address: str) -> Iterator[Outcome]:
    from distributed import KilledWorker

    for future in [future for future in pending if future.done()]:
        try:
            outcome = future.result(timeout=_CENSUS_S)
        except TimeoutError:
            return  # its worker died with the result, and it is being computed again
        except KilledWorker:
            outcome = worker_died(pending[future], "on the cluster")
        except (FutureCancelledError, OSError):
            raise
        except Exception as error:
            hint = "install this vfctui on the scheduler and on every worker"
            raise InputError(f"{address}: cannot run the job ({error!r:.120}); {hint}") from error
        if outcome is None:
            raise InputError(f"{address}: a worker has another version of vfctui")
        del pending[future]
        future.release()
        yield outcome


@contextmanager
def _client(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise UsageError("--scheduler needs Dask: pip install 'dask[distributed]'") from None
    log = logging.getLogger("distributed")
    level = log.level
    log.setLevel(logging.CRITICAL + 1)  # it prints tracebacks for what our errors say in a line
    try:
        try:
            client = Client(address, timeout=CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"{address}: cannot reach a Dask scheduler ({error})") from error
        try:
            yield client
        except Exception as error:
            if client.status == "running" and not isinstance(error, OSError | FutureCancelledError):
                raise
            raise InputError(f"{address}: lost the scheduler; run again to resume") from error
        finally:
            with suppress(OSError):
                client.close(timeout=CONNECT_S)
    finally:
        log.setLevel(level)

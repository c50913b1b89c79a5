"""A real Dask scheduler and two workers, as processes of this test on the loopback interface."""

import os
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.support import ROOT
from tests.workflow.batch_support import column, write_recording
from vfctui.errors import InputError, UsageError
from vfctui.workflow.batch import cluster
from vfctui.workflow.batch.run import Batch, run_batch

FILES = 24
OUT = Path("out.csv")

_SCHEDULER = """
import asyncio, sys
from distributed import Scheduler

async def serve():
    async with Scheduler(
        host="127.0.0.1", port=0, dashboard=False, dashboard_address="127.0.0.1:0"
    ) as scheduler:
        print(scheduler.address, flush=True)
        await asyncio.to_thread(sys.stdin.read)

asyncio.run(serve())
"""

# The doomed worker stalls in its second job, and the other starts none before that. So one always
# dies holding work, however the machine shares out its time.
_WORKER = """
import asyncio, itertools, pathlib, sys, time
from distributed import Worker
from vfctui.workflow.batch import cluster

stalled, is_doomed = pathlib.Path(sys.argv[2]), sys.argv[3] == "doomed"

def paced(job, run=cluster.run_job, calls=itertools.count()):
    if is_doomed and next(calls):
        stalled.touch()
        time.sleep(3600)
    while not (is_doomed or stalled.exists()):
        time.sleep(0.01)
    return run(job)

async def serve():
    async with Worker(
        sys.argv[1], host="127.0.0.1", nthreads=1, memory_limit=0,
        dashboard=False, dashboard_address="127.0.0.1:0",
    ):
        print("ready", flush=True)
        await asyncio.to_thread(sys.stdin.read)

cluster.run_job, cluster.program_stamp = paced, lambda: "one version"
asyncio.run(serve())
"""


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cluster, "CONNECT_S", 120.0)  # the machine may be very busy
    monkeypatch.setattr(cluster, "program_stamp", lambda: "one version")  # even if a file is saved
    for number in range(FILES):
        write_recording(Path(f"study/{number:02}.txt"), 700 + number)


@pytest.fixture
def start(tmp_path):
    """Starts a process in another folder than the client's, and ends it with the test."""
    (tmp_path / "elsewhere").mkdir()
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
    with ExitStack() as stack:

        def process(code, *arguments):
            started = subprocess.Popen(
                [sys.executable, "-c", code, *map(str, arguments)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                cwd=tmp_path / "elsewhere",
                env=environment,
                text=True,
            )
            stack.enter_context(started)
            stack.callback(started.kill)
            return started

        yield process


def test_the_table_is_whole_when_one_of_two_workers_is_killed_midway(start, tmp_path, monkeypatch):
    address = start(_SCHEDULER).stdout.readline().strip()
    stalled = tmp_path / "stalled"
    doomed, survivor = (start(_WORKER, address, stalled, fate) for fate in ("doomed", "spared"))
    assert doomed.stdout.readline() == survivor.stdout.readline() == "ready\n"

    def kill_it_once_it_stalls(fraction):
        if stalled.exists() and doomed.poll() is None:
            assert fraction < 1
            doomed.kill()

    tally = run_batch(Batch(["study"], OUT, scheduler=address), kill_it_once_it_stalls)
    assert (doomed.wait(60), tally.failed) == (-9, 0)
    assert column(OUT, "mean_nn") == [f"{700 + number}.0" for number in range(FILES)]
    run_batch(Batch(["study"], Path("local.csv"), jobs=1))
    assert OUT.read_bytes() == Path("local.csv").read_bytes()

    monkeypatch.setattr(cluster, "program_stamp", lambda: "another version")
    with pytest.raises(InputError, match="another version of vfctui"):
        run_batch(Batch(["study"], OUT, scheduler=address, fresh=True))


def test_a_cluster_without_workers_or_one_that_is_lost_ends_the_run(start, monkeypatch):
    scheduler = start(_SCHEDULER)
    batch = Batch(["study"], OUT, scheduler=scheduler.stdout.readline().strip())
    with monkeypatch.context() as patch:
        patch.setattr(cluster, "NO_WORKERS_S", 0)
        with pytest.raises(InputError, match="no workers"):
            run_batch(batch)
    arriving = cluster.on_cluster([None], batch.scheduler)
    assert next(arriving) == []
    scheduler.kill()
    with pytest.raises(InputError, match="lost the scheduler"):
        list(arriving)
    assert not OUT.exists()


def test_a_scheduler_that_does_not_answer_is_one_line(cli, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_S", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, and never listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        status, _, errors = cli("batch", "study", "-o", OUT, "--scheduler", address)
    assert (status, errors.count("\n")) == (1, 1)
    assert "cannot reach a Dask scheduler" in errors


def test_without_dask_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(UsageError, match=r"pip install 'dask\[distributed\]'"):
        run_batch(Batch(["study"], OUT, scheduler="unused"))

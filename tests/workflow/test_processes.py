import os
import signal
import threading
from contextlib import closing
from pathlib import Path

import pytest

from vfctui.workflow.processes import in_processes


def square_unless_fatal(number):
    print("what a library prints is no answer")
    if number == 3:
        os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
    return number, number**2


def die_once(marker):
    if not Path(marker).exists():
        Path(marker).touch()
        os._exit(7)
    return "done"


def pid_or_hang(hang):
    if hang:
        threading.Event().wait()
    return os.getpid()


def results(work, items, workers):
    arriving = in_processes(work, items, workers, lambda item, cause: (item, cause))
    return [result for some in arriving for result in some]


def test_an_item_that_kills_its_worker_costs_only_itself():
    found = dict(results(square_unless_fatal, range(8), 2))
    assert found == {n: n**2 for n in range(8)} | {
        3: "signal 9" if os.name == "posix" else "exit status 15"
    }


def test_an_item_gets_a_second_worker(tmp_path):
    assert results(die_once, [str(tmp_path / "marker")], 1) == ["done"]


def test_closing_ends_a_worker_in_the_middle_of_an_item():
    with closing(in_processes(pid_or_hang, [False, True], 1, print)) as arriving:
        (pid,) = next(filter(None, arriving))
        assert next(arriving) == []  # the heartbeat goes on meanwhile
    assert not pytest.importorskip("psutil", exc_type=ImportError).pid_exists(pid)


def test_code_in_the_current_folder_is_not_run(tmp_path, monkeypatch):
    (tmp_path / "queue.py").write_text("raise SystemExit(3)")
    monkeypatch.chdir(tmp_path)
    assert results(abs, [-2], 1) == [2]

"""Fixtures for every test: the public data, and a home that is not the user's."""

import shutil
import sys
import tempfile

import pytest
from hypothesis import settings

from benchmarks.fetch_data import PARTIAL_MARK
from tests.support import DATA, DownloadedPath

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
# These need a pseudo-terminal or D-Bus.
collect_ignore = (
    ["tui/test_terminal.py", "tui/test_slow_link.py", "capture/test_strap.py"]
    if sys.platform == "win32"
    else []
)


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings. Tests only read it."""
    if not DATA.is_dir():
        pytest.skip(f"needs the public recordings in {DATA}: run make data")
    return DownloadedPath(DATA) if (DATA / PARTIAL_MARK).exists() else DATA


@pytest.fixture(autouse=True)
def private_home(monkeypatch):
    # Not under tmp_path, which tests list, and whose name is too long for a Unix socket.
    home = tempfile.mkdtemp(prefix="vfc")
    for name in ("CONFIG_HOME", "STATE_HOME", "CACHE_HOME", "DATA_HOME", "RUNTIME_DIR"):
        monkeypatch.setenv(f"XDG_{name}", home)
    monkeypatch.setenv("WIN_PD_OVERRIDE_LOCAL_APPDATA", home)  # platformdirs' own, for Windows
    monkeypatch.setenv("WT_SESSION", "tests")  # so that Windows draws as the other systems do
    # ``devices`` looks for straps, and no test may reach the machine's own Bluetooth.
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={home}/bus")
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    monkeypatch.setenv("TZ", "UTC")
    yield home
    shutil.rmtree(home, ignore_errors=True)


@pytest.fixture
def cli(capsys):
    """Run the command line in this process; gives (exit status, output, errors)."""
    from vfctui.cli.main import main

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return (status, *capsys.readouterr())

    return run

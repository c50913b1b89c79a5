"""What a lab does with the installed wheel, on a machine that has no PortAudio."""

import asyncio
import contextlib
import io
import json
import re
import subprocess
import sys
from pathlib import Path

import vfctui
from vfctui.cli.main import main
from vfctui.tui.app import Start, VfctuiApp
from vfctui.workflow.options import Options

THEMES = ("dark", "light", "high-contrast", "colour-blind", "monochrome")


def run(line: str, status: int = 0) -> str:
    out = io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(io.StringIO()) as errors:
        assert main(line.split()) == status, (line, errors.getvalue())
    return errors.getvalue() if status else out.getvalue()


async def show_demo(theme: str, screens: str) -> None:
    app = VfctuiApp(Options(overrides={"display.theme": theme}), Start(demo=True))
    async with app.run_test() as pilot, asyncio.timeout(120):
        for key in ("", *screens):
            before = app.tab
            await pilot.press(*key)
            while app.tab in ("", before) or not app.tasks.idle:
                await pilot.pause(0.05)
        assert app.theme == theme
    assert not app.farewell


assert Path(sys.prefix) in Path(vfctui.__file__).parents
assert "RMSSD" in subprocess.run(["vfctui", "demo"], capture_output=True, encoding="utf-8").stdout
for name in THEMES:
    asyncio.run(show_demo(name, "145672" if name == "dark" else ""))
result = json.loads(run("analyze examples/simulated-ecg.wav --protocol five-stage --format json"))
assert result["indices"]["rmssd"]["value"] > 0
assert len(result["segments"]) == 5
run("report examples/simulated-ecg.wav -o report.html")
assert "<svg" in Path("report.html").read_text(encoding="utf-8")
run("export examples/simulated-ecg.wav -o ecg.edf")
run("batch ecg.edf examples/simulated-rr.txt -o table.csv")
assert len(Path("table.csv").read_text().splitlines()) == 3
assert "rmssd" in run("study compare examples/infant-cohort.csv --format json")
if sys.platform != "win32":  # where sounddevice brings its own
    assert "PortAudio" in run("devices", status=1)
# A command with no argument but a folder opens the app, which needs a terminal.
for line in re.findall(r"(?m)^vfctui \w+ .*", Path("tutorial.md").read_text(encoding="utf-8")):
    subprocess.run(line.split(), check=True, stdout=subprocess.DEVNULL)
assert "<svg" in Path("study.html").read_text(encoding="utf-8")
print("the wheel works")

"""The manual agrees with the product: its commands run, and its tables and links are current."""

import re
import shlex
import shutil
import subprocess
from datetime import time

import pytest
import tomli

from tests.doc_tables import TABLES, fresh_page
from tests.support import ROOT, posix_only, write_rr, write_wav
from vfctui.cli.main import parse
from vfctui.engine.model.events import Event, Landmarks
from vfctui.engine.settings import OPTIONS
from vfctui.engine.simulator import Simulation
from vfctui.storage.folders import config_folder
from vfctui.storage.protocol import read_protocol
from vfctui.storage.themes import load_theme
from vfctui.tui.app import VfctuiApp
from vfctui.tui.keymap import check_keymap
from vfctui.workflow.options import Options

PAGES = [
    page for folder in (".", "docs", "examples") for page in sorted((ROOT / folder).glob("*.md"))
]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)

# These need a terminal, a card or a cluster. Their own tests have those; here they are only parsed.
_ONLY_PARSED = {"browse", "acquire", "attach", "devices", "record", "status", "stop"}
_ONLY_PARSED |= {"mark", "stage"}


def blocks(page, language):
    found = re.findall(r"(?ms)^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"))
    return [text for kind, text in found if kind == language]


@pytest.fixture
def lab(tmp_path, monkeypatch, cli):
    """A folder with the examples, and the files that the pages name as the reader's own."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    (tmp_path / "study" / "day1").mkdir(parents=True)
    write_wav(tmp_path / "rest.wav", Simulation(330, 128).ecg.read(), 128)
    write_rr(tmp_path / "night.txt", Simulation(900).beats.rr_ms)
    (tmp_path / "subjects.csv").write_text("file,subject,group\nrest.edf,S1,control\n")
    for copy in ("holter.edf", "stages.edf", "study/day1/rest.edf"):
        assert cli("export", "rest.wav", "-o", copy)[0] == 0
    saved = cli("study", "screen", "examples/infant-cohort.csv", "--save-reference", "norms.json")
    assert saved[0] == 0
    return tmp_path


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "vfctui " in "".join(blocks(page, ""))], ids=lambda p: p.name
)
def test_the_documented_commands_run(page, lab, cli):
    lines = re.findall(r"(?m)^(?:sudo .*/bin/)?vfctui (.*)$", "".join(blocks(page, "")))
    printed = ""
    for line in lines:
        words = shlex.split(line, comments=True)
        command, _ = parse(words)
        if command.__name__.split(".")[-1] not in _ONLY_PARSED and "--scheduler" not in words:
            status, output, errors = cli(*words)
            assert status == 0, f"{line}\n{errors}"
            printed += output
    if page.name == "tutorial.md":
        (shown,) = blocks(page, "text")
        assert shown in printed
        assert "<svg" in (lab / "study.html").read_text(encoding="utf-8")


def test_the_python_example_runs(lab, capsys):
    (code,) = blocks(ROOT / "docs" / "python.md", "python")
    exec(code, names := {})
    assert (names["beats"].labels == "ectopic").sum() == 2  # as examples/regenerate.py simulates


def test_the_toml_examples_are_valid(tmp_path):
    texts = [text for page in PAGES for text in blocks(page, "toml")]
    (path := config_folder() / "themes" / "example.toml").parent.mkdir(parents=True)
    for text in texts:
        path.write_text(text)
        if "segment" in tomli.loads(text):
            known = Landmarks(time(9), [Event(300, "stand")])
            assert read_protocol(str(path), landmarks=known, total_s=86_400)
        elif "colours" in text:
            assert load_theme("example").colours["trace"] in text
        else:
            check_keymap(Options(path).settings().keys, VfctuiApp)
    assert len(texts) >= 4


@posix_only
def test_the_readmes_make_targets_exist():
    targets = re.findall(r"(?m)^make (\w+)", "".join(blocks(ROOT / "README.md", "")))
    assert targets == ["run", "test"]
    assert subprocess.run(["make", "-n", *targets], cwd=ROOT, capture_output=True).returncode == 0


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text(encoding="utf-8")
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text(encoding="utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in ROOT.glob("docs/*.md") if f"docs/{page.name}" not in readme] == []


@pytest.mark.parametrize("page", TABLES, ids=lambda page: page.name)
def test_the_generated_tables_are_up_to_date(page):
    assert page.read_text(encoding="utf-8") == fresh_page(page), "run: python -m tests.doc_tables"


def test_the_methods_pages_name_real_settings_and_describe_every_method():
    page = "".join((ROOT / "docs" / f"{n}.md").read_text("utf-8") for n in ("methods", "indices"))
    assert set(re.findall(r"`([a-z]+\.[a-z_]+)`", page)) <= set(OPTIONS)
    for key in ("preset", "detector.method", "filter.method", "resample.method", "spectrum.method"):
        assert [name for name in OPTIONS[key].choices if f"`{name}`" not in page] == []

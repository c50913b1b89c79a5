"""Install vfctui on a computer that has no network.

On a computer that has one, in a clone:   python offline.py gather FOLDER --for windows
On the other, from the USB stick:         python FOLDER/offline.py install
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import venv
import zipfile
from email import message_from_bytes
from pathlib import Path

HERE = Path(__file__).resolve().parent
_GLIBC = ("2_28", "2_27", "2_24", "2_17", "2_5")  # as far as Debian 10 has them
# Each system's wheel tags, and its values of sys_platform, platform_system and platform_machine.
SYSTEMS = {
    "windows": (["win_amd64"], "win32", "Windows", "AMD64"),
    "linux": ([f"manylinux_{v}_x86_64" for v in _GLIBC], "linux", "Linux", "x86_64"),
    "pi": ([f"manylinux_{v}_aarch64" for v in _GLIBC], "linux", "Linux", "aarch64"),
}
_OLD_PROCESSORS = "numpy<2.4"  # later wheels die on a Core 2
_EXTRAS = ("xlsx", "strap")
_MADE_FOR = "made-for.txt"


def pip(*arguments: object, stderr: int | None = None) -> None:
    subprocess.run(
        [sys.executable, "-m", "pip", "--quiet", *map(str, arguments)], check=True, stderr=stderr
    )


def gather(folder: Path, system: str, python: str) -> None:
    """pip would choose what a package needs by this computer, so the needs are followed here."""
    from pip._vendor.packaging.requirements import Requirement
    from pip._vendor.packaging.utils import canonicalize_name

    tags, *values = SYSTEMS[system]
    tags = [*tags, *(f"manylinux2014_{values[2]}",) * (system != "windows")]
    markers = dict(
        zip(("sys_platform", "platform_system", "platform_machine"), values, strict=True)
    )
    markers |= {"os_name": "nt" if system == "windows" else "posix", "python_version": python}
    markers |= {"python_full_version": f"{python}.0"}
    target = ["--only-binary=:all:", "--python-version", python, *(f"--platform={t}" for t in tags)]
    asked = [f"vfctui[{','.join(_EXTRAS)}]", "pip"]
    asked += [_OLD_PROCESSORS] * (system != "pi" and tuple(map(int, python.split("."))) < (3, 15))
    needs = {line: Requirement(line) for line in asked}
    with tempfile.TemporaryDirectory() as work:
        pip("wheel", "--no-deps", "--wheel-dir", work, HERE)
        while True:
            wheels = {canonicalize_name(w.name.split("-")[0]): w for w in Path(work).glob("*.whl")}
            before, unmet = len(needs), set()
            for need in list(needs.values()):
                wheel = wheels.get(name := canonicalize_name(need.name))
                if not wheel or not need.specifier.contains(wheel.name.split("-")[1], True):
                    unmet.add(name)
                    continue
                extras = [markers | {"extra": extra} for extra in ("", *need.extras)]
                for one in map(Requirement, _requirements(wheel)):
                    if not one.marker or any(map(one.marker.evaluate, extras)):
                        needs[str(one)] = one
            for name in unmet & wheels.keys():
                wheels[name].unlink()
            if unmet:
                lines = [
                    f"{n.name}{n.specifier}"
                    for n in needs.values()
                    if canonicalize_name(n.name) in unmet
                ]
                _download(sorted(lines), Path(work), target)
            elif len(needs) == before:
                break
        (folder / "wheels").mkdir(parents=True, exist_ok=True)
        for wheel in wheels.values():
            shutil.copy(wheel, folder / "wheels")
    shutil.copy(__file__, folder)
    (folder / _MADE_FOR).write_text(f"{values[0]} {python}\n")
    print(f"Copy {folder} to the other computer, which needs 64-bit Python {python}.")
    print(f"There, run: python {Path(folder.name, 'offline.py').as_posix()} install")


def _download(lines: list[str], folder: Path, target: list[str]) -> None:
    """A package that publishes no wheel is built here, which will do if it is plain Python."""
    try:
        pip("download", "--no-deps", "--dest", folder, *target, *lines, stderr=subprocess.DEVNULL)
    except subprocess.CalledProcessError:
        names = dict.fromkeys(re.split("[<>=!~]", line)[0] for line in lines)
        if len(names) > 1:
            for name in names:
                own = [line for line in lines if re.split("[<>=!~]", line)[0] == name]
                _download(own, folder, target)
            return
        before = set(folder.iterdir())
        pip("wheel", "--no-deps", "--wheel-dir", folder, *lines)
        if not all(new.name.endswith("-none-any.whl") for new in set(folder.iterdir()) - before):
            sys.exit(f"There is no wheel of {lines[0]} for that system and version of Python.")


def _requirements(wheel: Path) -> list[str]:
    with zipfile.ZipFile(wheel) as archive:
        (name,) = (
            n for n in archive.namelist() if n.endswith(".dist-info/METADATA") and n.count("/") == 1
        )
        return message_from_bytes(archive.read(name)).get_all("Requires-Dist", [])


def install(into: Path | None) -> None:
    """Into a new virtual environment, or if there is none to make, into this Python."""
    if not (HERE / _MADE_FOR).is_file():
        sys.exit("Run the copy of offline.py that is in the folder which gather made.")
    made_for, own = (
        (HERE / _MADE_FOR).read_text().split(),
        [sys.platform, sysconfig.get_python_version()],
    )
    if made_for != own:
        sys.exit(
            "This folder is for Python {1} on {0}, but this is Python {3} on {2}.".format(
                *made_for, *own
            )
            + " Gather it again with --for and --python."
        )
    python, scripts = Path(sys.executable), Path(sysconfig.get_path("scripts"))
    if into:
        venv.create(into)  # without pip, which Debian leaves out of Python
        scripts = into / ("Scripts" if os.name == "nt" else "bin")
        python = scripts / "python"
    # As a module, since on Windows pip.exe may not replace itself.
    environment = os.environ | {"PYTHONPATH": str(max((HERE / "wheels").glob("pip-*.whl")))}
    wheel = max((HERE / "wheels").glob("vfctui-*.whl"), key=lambda path: path.stat().st_mtime)
    offline = ["--isolated", "--quiet", "--no-index", "--find-links", HERE / "wheels"]
    command = [python, "-m", "pip", "install", *offline, f"{wheel}[{','.join(_EXTRAS)}]"]
    subprocess.run(command, check=True, env=environment)
    print(f"vfctui is installed. Start it with: {scripts / 'vfctui'} demo")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    commands = parser.add_subparsers(dest="command", required=True)
    add = commands.add_parser("gather", help="download vfctui and all that it needs").add_argument
    add("folder", type=Path)
    add("--for", dest="system", choices=SYSTEMS, required=True, help="the other computer")
    add("--python", default="3.11", metavar="X.Y", help="its version of Python (default: 3.11)")
    add = (
        commands.add_parser("install", help="install from this folder")
        .add_mutually_exclusive_group()
        .add_argument
    )
    add(
        "--into",
        type=Path,
        default=Path.home() / "vfctui",
        metavar="FOLDER",
        help="default: ~/vfctui",
    )
    add("--this-python", action="store_true", help="make no virtual environment")
    arguments = parser.parse_args()
    try:
        if arguments.command == "gather":
            gather(arguments.folder, arguments.system, arguments.python)
        else:
            install(None if arguments.this_python else arguments.into)
    except subprocess.CalledProcessError:
        sys.exit("pip could not finish. Its message is above.")


if __name__ == "__main__":
    main()

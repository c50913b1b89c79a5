"""Say what to do, instead of dying with "Illegal instruction", on a processor too old for numpy.

From 2.4, numpy's wheels need x86-64-v2, which a Core 2 and a default KVM guest lack.
"""

import os
import sys

from vfctui.errors import VfctuiError

# What x86-64-v2 adds, by Linux's name and by its bit in register ECX of CPUID's leaf 1.
_V2_BITS = {"pni": 0, "ssse3": 9, "cx16": 13, "sse4_1": 19, "sse4_2": 20, "popcnt": 23}
_ECX = 2


def check_numpy_runs() -> None:
    if "numpy" not in sys.modules and _is_old() and _import_kills("numpy"):
        raise VfctuiError(
            "this processor is too old for the installed numpy; "
            f"run: {_pip_command()} install 'numpy<2.4'"
        )


def _is_old() -> bool:
    if sys.platform != "linux" or os.uname().machine != "x86_64":
        return False
    import ctypes  # numpy loads it anyway

    try:
        # glibc's <sys/platform/x86.h>. Unlike /proc/cpuinfo, it is right under an emulator too.
        leaf = ctypes.CDLL(None)["__x86_get_cpuid_feature_leaf"]
    except (AttributeError, OSError):
        return _lacks_flags()
    leaf.restype = ctypes.POINTER(ctypes.c_uint)
    return not all(leaf(0)[_ECX] >> bit & 1 for bit in _V2_BITS.values())


def _lacks_flags() -> bool:
    try:
        with open("/proc/cpuinfo") as lines:  # noqa: PTH123  (pathlib is slow to import)
            flags = next((line for line in lines if line.startswith("flags")), "")
    except OSError:
        return False
    return bool(flags) and not _V2_BITS.keys() <= set(flags.split())


def _import_kills(module: str) -> bool:
    """Try it in a copy of this process: the version does not tell how it was compiled."""
    if sys.platform == "win32":
        return False
    import resource
    import signal

    if (child := os.fork()) == 0:
        status = 0
        try:
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
            __import__(module)
        except RuntimeError:  # numpy's own refusal, where it gets that far
            status = 1
        finally:
            os._exit(status)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) in (1, -signal.SIGILL)


def _pip_command() -> str:
    import shlex
    from importlib.util import find_spec

    python = shlex.quote(sys.executable)
    return f"{python} -m pip" if find_spec("pip") else f"UV_PYTHON={python} uv pip"

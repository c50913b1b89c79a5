"""Finding chest straps, through bleak, and saying why there are none."""

import asyncio
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from vfctui.capture import control
from vfctui.engine.model.recorder import StrapDevice
from vfctui.errors import InputError
from vfctui.formats.heart_rate_service import SERVICE

SCAN_S = 3.0  # the least that is listened for, so that a second strap is noticed
_SEARCH_S = 10.0
_ANSWER_S = 5.0
_POLL_S = 0.05
# The first time, macOS asks the person whether the terminal may use Bluetooth, and bleak waits.
PERMISSION_S = 120.0 if sys.platform == "darwin" else 0.0
_NONE = "no strap was found: one sends only while worn, and may not while a phone or watch has it"
_UNAVAILABLE = {
    "NO_BLUETOOTH": "this computer has no Bluetooth adapter",
    "NO_BLE_CENTRAL_ROLE": "this computer's adapter has no Bluetooth Low Energy",
    "POWERED_OFF": "Bluetooth is switched off",
}
_NO_SERVICE = "straps need the Bluetooth service, which is not running (apt install bluez)"

Found = dict[StrapDevice, Any]  # with bleak's own handle for each


class StrapError(InputError):
    title = "Cannot use the strap"


def load() -> Any:
    """The bleak module."""
    try:
        import bleak
        from bleak import BleakAdapter  # noqa: F401 (an older bleak lacks it)
    except ImportError:
        raise StrapError("chest straps need the strap extra: pip install 'bleak>=3.1'") from None
    return bleak


@contextmanager
def explained(what: str) -> Iterator[None]:
    """Each system's Bluetooth raises errors of its own kinds, so all are caught."""
    errors = load().exc
    try:
        yield
    except StrapError:
        raise
    except errors.BleakBluetoothNotAvailableError as error:
        denied = f"Bluetooth may not be used: {error.args[0]}"
        raise StrapError(_UNAVAILABLE.get(error.reason.name, denied)) from error
    except (FileNotFoundError, ConnectionRefusedError) as error:
        raise StrapError(_NO_SERVICE) from error
    except TimeoutError as error:
        raise StrapError(f"{what}: there was no answer") from error
    except Exception as error:
        if getattr(error, "dbus_error", "").endswith(("ServiceUnknown", "NoSuchUnit")):
            raise StrapError(_NO_SERVICE) from error
        raise StrapError(f"{what}: {error}") from error


def list_straps() -> list[StrapDevice]:
    if found := asyncio.run(_scan(None, SCAN_S)):
        return list(found)
    raise StrapError(_NONE)


async def find(wanted: str | None) -> tuple[StrapDevice, Any]:
    """By address, name or part of a name; with none given, the only one. It never guesses, since
    another strap is another person's heart."""
    found = await _scan(wanted, _SEARCH_S)
    matches = _matching(found, wanted)
    if len(matches) == 1:
        return matches[0], found[matches[0]]
    if not found:
        raise StrapError(_NONE)
    cause = "several straps were found" if matches else f"there is no strap {wanted!r}"
    raise StrapError(f"{cause}; --device takes one of: {'; '.join(one.label for one in found)}")


def _matching(straps: Collection[StrapDevice], wanted: str | None) -> list[StrapDevice]:
    text = (wanted or "").casefold()
    exact = [one for one in straps if text in (one.address.casefold(), one.name.casefold())]
    return exact or [one for one in straps if text in one.name.casefold()]


async def _scan(wanted: str | None, longest_s: float) -> Found:
    """A strap that is connected does not advertise, and a killed recorder leaves it connected."""
    bleak, now_s = load(), asyncio.get_running_loop().time
    recorded = {status.strap for _, status in control.recorders() if status.running}
    with explained("cannot look for straps"):
        async with asyncio.timeout(longest_s + _ANSWER_S + PERMISSION_S):
            connected = []
            with suppress(NotImplementedError):
                connected = await (await bleak.BleakAdapter.get()).get_connected_devices([SERVICE])
            async with bleak.BleakScanner(service_uuids=[SERVICE]) as scanner:
                began_s = now_s()
                while True:
                    seen = {one.address: one for one in (*connected, *scanner.discovered_devices)}
                    found = {
                        StrapDevice(address, one.name or "strap", address in recorded): one
                        for address, one in sorted(seen.items())
                    }
                    certain = (wanted or "").casefold() in map(str.casefold, seen)
                    enough_s = SCAN_S if _matching(found, wanted) else longest_s
                    if certain or now_s() - began_s >= enough_s:
                        return found
                    await asyncio.sleep(_POLL_S)

"""Settings of the recorder."""

from dataclasses import dataclass

from vfctui.engine.settings.option import option


@dataclass(frozen=True)
class RecorderSettings:
    device: str | None = option(None, "text", "Sound card: its name or number", unset="default")
    rate_hz: int = option(1000, "whole", "Rate that is stored", limits=(250, 48_000))
    channels: int = option(1, "whole", "Number of channels that are stored", limits=(1, 64))
    card_rate_hz: int | None = option(
        None, "whole", "Rate at which the card is opened", limits=(250, 384_000), unset="auto"
    )

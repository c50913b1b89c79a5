"""Settings of the pulse and respiration channels."""

from dataclasses import dataclass

from vfctui.engine.settings.option import option


@dataclass(frozen=True)
class ChannelSettings:
    pulse: str | None = option(
        None, "text", "Pulse channel: its label, its number from 1, or none", unset="auto"
    )
    respiration: str | None = option(
        None, "text", "Respiration channel: its label, its number from 1, or none", unset="auto"
    )


@dataclass(frozen=True)
class PulseSettings:
    differentiated: bool = option(False, "flag", "The pulse channel is already a first derivative")
    reference: str | None = option(
        None, "text", "Named segment whose mean peak derivative counts as 1", unset="first"
    )

"""What was read, its quality and a recorder's state, in a line each. It loads no numerics."""

from vfctui.engine.model.protocol import MARK, CurrentStage
from vfctui.engine.model.recorder import BELOW_LEVEL, RecorderStatus
from vfctui.engine.model.strain import strain_in
from vfctui.engine.model.summary import KIND_NAMES, InputSummary, Quality
from vfctui.text import format_clock, plural, printable


def describe_input(read: InputSummary) -> str:
    """What the file was taken for: kind, channel, rate and unit."""
    parts = [KIND_NAMES[read.kind]]
    if read.channel is not None:
        parts += [f"channel {read.channel.removeprefix('channel ')}", f"{read.fs_hz:.6g} Hz"]
    elif read.unit:
        parts[0] += f" in {read.unit}"
    return printable(", ".join([read.format, *parts, format_clock(read.duration_s)]))


def describe_shares(quality: Quality) -> str:
    return f"{quality.edited_percent:.1f} % edited, {quality.usable_percent:.1f} % usable"


def describe_quality(quality: Quality) -> str:
    verdict = "acceptable" if quality.acceptable else "NOT ACCEPTABLE"
    return f"{plural(quality.beats, 'beat')}, {describe_shares(quality)}: {verdict}"


def status_line(status: RecorderStatus) -> str:
    """Plain ASCII, for a log."""
    rate = f"{status.heart_rate_bpm:3.0f}" if status.heart_rate_bpm else "  -"
    quality = "not yet judged" if status.warnings is None else ", ".join(status.warnings) or "good"
    quality = quality if quality.startswith(BELOW_LEVEL) else f"signal {quality}"
    parts = (format_clock(status.elapsed_s), f"HR {rate} bpm", quality, status.losses)
    return "  ".join(filter(None, (*parts, _stage_state(status))))


def _stage_state(status: RecorderStatus) -> str:
    if (stage := status.stage) is None:
        return ""
    left = format_clock(stage.segment.end_s - status.elapsed_s)
    return f"{stage.segment.name}: {'waiting' if stage.waits_for else f'{left} left'}"


def stage_line(stage: CurrentStage) -> str:
    """For a log: what begins or is waited for, what the subject is told, and what follows."""
    segment = stage.segment
    parts = [
        f"stage {stage.number} of {stage.count}: {segment.name}",
        format_clock(segment.duration_s),
    ]
    if segment.pace_hz:
        parts.append(f"{60 * segment.pace_hz:.3g} breaths a minute")
    if segment.test == "valsalva":
        parts.append(f"{strain_in(segment).length_s:g} s of strain")
    if stage.waits_for:
        parts.append(
            f"waits for {'vfctui mark or ' if stage.waits_for == MARK else ''}vfctui stage go"
        )
    parts.append(f"then {stage.next_name or 'the end'}")
    return f"{format_clock(segment.start_s)}  {', '.join(parts)}. {segment.prompt}".rstrip()


def heading(status: RecorderStatus) -> str:
    stored = "intervals only" if status.rr_only else f"{status.rate_hz} Hz"
    return f"recording to {status.file} ({stored}) from {status.source}"

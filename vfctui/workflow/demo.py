"""The simulated recording that ``vfctui demo`` shows."""

from dataclasses import replace

from vfctui.engine.model.events import Landmarks
from vfctui.engine.model.progress import Progress, no_progress
from vfctui.engine.simulator import Simulation
from vfctui.storage.sidecar import Sidecar
from vfctui.workflow.document import Document, assemble, beat_finder, protocol_segments
from vfctui.workflow.options import Options

DEMO = Simulation(ectopic_beats=3, hum_mv=0.02, noise_mv=0.015, wander_mv=0.05, seed=32)


_LONGEST_S = 86_400.0
_AFTER_PROTOCOL_S = 2.0  # so that the last stage ends among beats


def open_demo(options: Options, progress: Progress = no_progress) -> Document:
    """It has no file, so its edits are not saved. Its subject follows the protocol, if any."""
    simulation = DEMO
    if options.protocol:
        settings = options.settings()
        stages = protocol_segments(
            options, settings, Landmarks(settings.input.started_at), _LONGEST_S
        )
        duration_s = min(max(stage.end_s for stage in stages), _LONGEST_S) + _AFTER_PROTOCOL_S
        simulation = replace(DEMO, duration_s=duration_s, stages=stages)
    return assemble(None, simulation.recording("demo"), options, Sidecar(), beat_finder(progress))

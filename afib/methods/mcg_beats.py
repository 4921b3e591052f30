"""Our method for chest motion: find the beats, decide which to trust, and only then judge the rhythm."""

from afib.analysis import Measurement
from afib.methods.rr_episodes import VERDICT, RhythmModel, threshold_setting, with_rhythm
from afib.recording import Recording
from afib.steps import motion_beats
from afib.steps.step import cached


class McgBeatsSettings(motion_beats.MotionSettings):
    threshold: float = threshold_setting()


@cached("quality")
def _measure_rhythm(recording: Recording, settings: McgBeatsSettings) -> Measurement:
    return with_rhythm(motion_beats.measure(recording, settings))


class McgBeats(RhythmModel[McgBeatsSettings]):
    id = "mcg-beats"
    title = "Chest beats (afib)"
    summary = "Finds each heartbeat, checks that it can be trusted, and then judges the rhythm."
    signals = ("mcg",)
    settings_type = McgBeatsSettings
    steps = (*motion_beats.STEPS, VERDICT)

    def measure(self, recording: Recording, settings: McgBeatsSettings) -> Measurement:
        return _measure_rhythm(recording, settings)

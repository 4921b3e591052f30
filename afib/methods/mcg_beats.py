"""Our method for chest motion: find the beats, decide which to trust, and only then judge the rhythm."""

from afib.methods.rr_episodes import VERDICT_STEP, RhythmMethod, add_rhythm_features, make_threshold_setting
from afib.recording import Recording
from afib.results.measurement import Measurement
from afib.steps import motion_beats
from afib.steps.step import cached


class McgBeatsSettings(motion_beats.MotionSettings):
    threshold: float = make_threshold_setting()


@cached("quality")
def _measure_rhythm(recording: Recording, settings: McgBeatsSettings) -> Measurement:
    return add_rhythm_features(motion_beats.measure(recording, settings))


class McgBeats(RhythmMethod[McgBeatsSettings]):
    id = "mcg-beats"
    title = "Chest beats (afib)"
    summary = "Finds each heartbeat, checks that it can be trusted, and then judges the rhythm."
    signals = ("mcg",)
    settings_type = McgBeatsSettings
    steps = (*motion_beats.STEPS, VERDICT_STEP)

    def measure(self, recording: Recording, settings: McgBeatsSettings) -> Measurement:
        return _measure_rhythm(recording, settings)

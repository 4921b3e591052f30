"""Our method for chest motion: find the beats, decide which to trust, and only then judge the rhythm."""

from afib.methods.rr_episodes import RHYTHM_STEPS, EpisodeSettings, RhythmMethod, add_rhythm_features
from afib.recording import Recording
from afib.results.measurement import Measurement
from afib.steps import motion_beats
from afib.steps.step import cached


class McgBeatsSettings(EpisodeSettings, motion_beats.MotionSettings):
    """The fields of the last base come first, which gives the order of the steps."""


@cached("quality")
def _measure_beats(recording: Recording, settings: McgBeatsSettings) -> Measurement:
    return motion_beats.measure(recording, settings)


@cached("features")
def _measure_rhythm(recording: Recording, settings: McgBeatsSettings) -> Measurement:
    return add_rhythm_features(_measure_beats(recording, settings), settings.feature_options)


class McgBeats(RhythmMethod[McgBeatsSettings]):
    id = "mcg-beats"
    title = "Chest beats (afib)"
    summary = "Finds each heartbeat, checks that it can be trusted, and then judges the rhythm."
    signals = ("mcg",)
    settings_type = McgBeatsSettings
    steps = (*motion_beats.STEPS, *RHYTHM_STEPS)

    def measure(self, recording: Recording, settings: McgBeatsSettings) -> Measurement:
        return _measure_rhythm(recording, settings)

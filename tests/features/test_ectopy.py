"""The features that read the beats' types."""

from dataclasses import replace

import numpy as np

from afib.features import formula
from afib.features.ecg import ectopy
from afib.features.ecg.strips import Strips
from afib.recording import Beats, BeatType
from tests.features import signals
from tests.features.test_ecg import assert_features

# Beat 3 is supraventricular, and beat 7 ventricular.
TIMES_S = 0.1 + np.cumsum([0, 1, 1, 0.7, 1.1, 1, 1, 0.6, 1.4, 1])
TYPES = np.array([0, 0, 0, BeatType.SUPRAVENTRICULAR, 0, 0, 0, BeatType.VENTRICULAR, 0, 0])


def measure(times_s, types, untrusted=(), spans=((0.0, 10.0),)):
    """Return the features of the last strip, by name."""
    beats = replace(Beats.from_times(times_s), types=types)
    beats.trusted[list(untrusted)] = False
    strips = Strips(signals.as_ecg_beats(signals.make_ecg(times_s, 20), times_s), beats, np.array(spans))
    values = formula.evaluate(ectopy.FORMULAS, ectopy.Ectopy(strips))[-1]
    return dict(zip((feature.name for feature in formula.list_features(ectopy.FORMULAS)), values, strict=True))


def test_ectopic_beats_are_counted_and_the_rhythm_without_them_is_regular():
    expected = {"supraventricular_share": 10, "ventricular_share": 10, "unknown_share": 0, "nn_share": 100 * 5 / 9}
    expected |= {"supraventricular_coupling": 100 * np.log(0.7), "ventricular_coupling": 100 * np.log(0.6)}
    expected |= {"clear_ventricular": 1, "clear_ectopic": 2}
    expected |= dict.fromkeys(["nn_change", "nn_change_high", "nn_change_rms", "nn_spread"], 0)
    assert_features(measure(TIMES_S, TYPES), expected, abs=1e-6)


def test_a_ventricular_beat_beside_an_untrusted_interval_is_not_clear():
    assert_features(measure(TIMES_S, TYPES, untrusted=[7]), {"clear_ventricular": 0, "ventricular_share": 10})


def test_beats_without_types_count_as_normal():
    step = 100 * np.log(1.25)
    expected = {"nn_share": 100, "ventricular_coupling": 0, "nn_spread": step / 2}
    expected |= dict.fromkeys(["nn_change", "nn_change_high", "nn_change_rms"], step)
    assert_features(measure(0.5 + np.cumsum([0, *[1, 0.8] * 5]), None), expected, abs=1e-6)


def test_the_padding_of_a_strip_with_fewer_beats_has_no_type():
    times_s, types = np.append(TIMES_S, [11, 12, 13, 14, 15]), np.append(TYPES, [0, 0, 0, 0, BeatType.VENTRICULAR])
    assert_features(measure(times_s, types, spans=[(0.0, 10.0), (10.0, 20.0)]), {"ventricular_share": 20})

"""The settings of features and episodes that the three default methods share."""

from afib.features.options import DEFAULT_RHYTHM
from afib.results.judgement import MIN_EPISODE_S
from afib.settings import setting


def make_equal_setting() -> float:
    help_text = "Two intervals that differ by less than this count as equal. A steady pulse has many such intervals."
    return setting(
        DEFAULT_RHYTHM.equal_percent, "Equal within", help_text, step="features", unit="%", limits=(0.5, 12, 0.5)
    )


def make_early_setting() -> float:
    help_text = "A beat counts as early if its interval is this much shorter than the one before."
    return setting(DEFAULT_RHYTHM.early_percent, "Early by", help_text, step="features", unit="%", limits=(3, 40, 1))


def make_min_episode_setting() -> float:
    help_text = (
        "AF must last this long to make the verdict AF. In a recording under twice this length, half of it is enough."
    )
    return setting(MIN_EPISODE_S, "Shortest episode", help_text, step="verdict", unit="s", limits=(5, 300, 5))


def make_smoothing_setting() -> float:
    help_text = "More smoothing ignores brief changes of the score, and so joins or drops short runs. 0 turns it off."
    return setting(1.0, "Smoothing", help_text, step="verdict", unit="× usual", limits=(0, 3, 0.1))

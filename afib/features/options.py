"""The choices in measuring features that a user may change. The packaged models were fitted with the defaults."""

from dataclasses import dataclass

from afib.common.spans import Span


@dataclass(frozen=True)
class RhythmOptions:
    """How the rhythm of a window of intervals is measured."""

    # The length of the middle one of the three windows, in intervals. Origin: set on `ltafdb` and `nsrdb`.
    window_length: int = 48
    # Intervals that differ by less than this count as equal. Origin: set on `ltafdb` and `nsrdb`.
    equal_percent: float = 3.0
    # How much shorter than the interval before a premature beat's is. Origin: set on `ltafdb` and `nsrdb`.
    early_percent: float = 12.0
    # The longest repeating pattern that is looked for, in intervals. Origin: set on `ltafdb` and `nsrdb`.
    max_lag: int = 8

    @property
    def window_lengths(self) -> tuple[int, int, int]:
        """The short, middle and long window. Origin of their ratios: set on `ltafdb` and `nsrdb`."""
        return self.window_length // 3, self.window_length, 8 * self.window_length // 3


DEFAULT_RHYTHM = RhythmOptions()


@dataclass(frozen=True)
class EcgOptions:
    """How an ECG strip is measured. Its rhythm has one window, the strip itself."""

    rhythm: RhythmOptions = DEFAULT_RHYTHM
    # The times from the R peak at which a P wave is looked for. Origin: set on the even-numbered `cinc2017` strips.
    p_window_s: Span = (-0.28, -0.07)
    # The band in which f waves are measured. Origin: physiology; atrial rates of 210 to 600 a minute.
    f_wave_band_hz: Span = (3.5, 10.0)

    def move_with_p_window(self, window_s: Span) -> Span:
        """Move each end of another window for P waves by as much as that end of `p_window_s` is from its default."""
        (start_s, end_s), (default_start_s, default_end_s) = self.p_window_s, DEFAULT_ECG.p_window_s
        return window_s[0] + (start_s - default_start_s), window_s[1] + (end_s - default_end_s)


DEFAULT_ECG = EcgOptions()

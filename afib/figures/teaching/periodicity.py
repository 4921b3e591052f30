"""Two measures of how well a signal repeats."""

import numpy as np
import plotly.graph_objects as go
from scipy import signal

from afib.dsp.filters import Filtered, moving_mean
from afib.features.spectral import SpectralEntropy
from afib.figures.plot import ORANGE
from afib.figures.teaching.slide import Slide

HEIGHT_PX = 210
_ENVELOPE_WINDOW_S = 0.08
_MAX_LAG_S = 3.0
_ONE_BEAT_LAGS_S = (0.65, 1.05)  # around the mean interval of the lesson's simulated heart


def draw_spectrum(result: SpectralEntropy) -> go.Figure:
    """Draw the first segment's spectrum, within the band whose entropy is measured."""
    slide = Slide("Frequency (Hz)", ["Spectrum"], height=HEIGHT_PX, x_range=result.band_hz)
    slide.add_line(result.hz, result.power[0], width=2.5)
    slide.update_y_axis(range=[0, 1.05])
    return slide.to_figure()


def draw_autocorrelation(filtered: Filtered) -> tuple[float, go.Figure]:
    """Return the autocorrelation of the signal's envelope about one beat later, and its picture."""
    envelope = np.nan_to_num(moving_mean(np.abs(filtered.data[0]), filtered.fs, _ENVELOPE_WINDOW_S))
    envelope = envelope - envelope.mean()
    products = signal.correlate(envelope, envelope)[len(envelope) - 1 :][: round(_MAX_LAG_S * filtered.fs)]
    lags_s, correlation = np.arange(len(products)) / filtered.fs, products / products[0]
    is_one_beat = (lags_s > _ONE_BEAT_LAGS_S[0]) & (lags_s < _ONE_BEAT_LAGS_S[1])
    peak = int(np.where(is_one_beat, correlation, -1).argmax())
    slide = Slide("Shift (s)", ["Autocorrelation"], height=HEIGHT_PX)
    slide.add_line(lags_s, correlation, width=2.5)
    slide.add_markers(lags_s[[peak]], correlation[[peak]], colour=ORANGE, size=13, symbol="diamond")
    slide.point_at("One beat later", lags_s[peak], correlation[peak], right_px=20, up_px=22)
    slide.show_y_axis(range=[-0.6, 1.5], tickvals=[0, 1])
    return float(correlation[peak]), slide.to_figure()

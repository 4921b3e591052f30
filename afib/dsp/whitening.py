"""Flatten a multichannel spectrum, so that no loud axis or resonance drowns the rest."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, signal

from afib.common.arrays import Floats


def whiten(x: Floats, fs: float, window_s: float = 0.4, floor: float = 0.1) -> Floats:
    """Filter by the inverse square root of the cross-spectral matrix, with no delay.

    Turning the sensor only turns the result, so correlations between its pieces stay the same. The window is
    too short to see the rhythm. Directions weaker than `floor` times the mean are not lifted further.
    """
    size = 2 * int(window_s * fs / 2)
    taper = signal.get_window("hann", size)
    frames = fft.rfft(sliding_window_view(x, size, axis=1)[:, :: size // 2] * taper).transpose(2, 0, 1)
    power, directions = np.linalg.eigh(frames @ frames.conj().transpose(0, 2, 1))
    gains = (power + floor * power.mean()) ** -0.5
    response = (directions * gains[:, None, :]) @ directions.conj().transpose(0, 2, 1)
    kernel = np.roll(fft.irfft(response, size, axis=0), size // 2, axis=0) * taper[:, None, None]
    length = fft.next_fast_len(x.shape[1] + size, real=True)
    spectrum = np.einsum("ijf,jf->if", fft.rfft(kernel.transpose(1, 2, 0), length), fft.rfft(x, length))
    white = fft.irfft(spectrum, length)[:, size // 2 : size // 2 + x.shape[1]]
    return white / white.std()

"""Flatten a multichannel spectrum, so that no loud axis or resonance drowns the others."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, signal

from afib.common.arrays import Floats


@dataclass(frozen=True)
class WhiteningParameters:
    """How finely, and how far, the spectrum is flattened."""

    # The frames from which the spectrum is estimated: too short to see the rhythm.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    frame_s: float = 0.4
    # Added to each direction's power, as a fraction of the mean power, so that weak ones are not amplified without end.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    regularisation: float = 0.1


WHITENING = WhiteningParameters()


def whiten(x: Floats, fs: float, regularisation: float = WHITENING.regularisation) -> Floats:
    """Filter by the inverse square root of the cross-spectral matrix, with no delay, and scale to unit variance.

    Rotating the sensor only rotates the result, so correlations between its pieces stay the same.
    """
    half_frame = int(WHITENING.frame_s * fs / 2)
    frame_samples = 2 * half_frame
    taper = signal.get_window("hann", frame_samples)
    frames = sliding_window_view(x, frame_samples, axis=1)[:, ::half_frame]
    frame_spectra = fft.rfft(frames * taper).transpose(2, 0, 1)  # frequency, channel, frame
    power, directions = np.linalg.eigh(frame_spectra @ frame_spectra.conj().transpose(0, 2, 1))
    gains = (power + regularisation * power.mean()) ** -0.5
    response = (directions * gains[:, None, :]) @ directions.conj().transpose(0, 2, 1)
    kernel = np.roll(fft.irfft(response, frame_samples, axis=0), half_frame, axis=0) * taper[:, None, None]

    fft_length = fft.next_fast_len(x.shape[1] + frame_samples, real=True)
    spectrum = np.einsum("ijf,jf->if", fft.rfft(kernel.transpose(1, 2, 0), fft_length), fft.rfft(x, fft_length))
    whitened = fft.irfft(spectrum, fft_length)[:, half_frame : half_frame + x.shape[1]]
    return whitened / whitened.std()

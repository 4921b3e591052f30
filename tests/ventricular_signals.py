"""Hand-made ventricular waves."""

import numpy as np

from afib.dsp import filters
from tests.ecg_signals import FS


def draw_fibrillation(duration_s, seed=0):
    """Return waves of about 5 Hz and 1 mV, whose rate and size keep changing."""
    random = np.random.default_rng(seed)
    waves = filters.band_pass(random.normal(size=round(duration_s * FS)), FS, 3.5, 6.5)
    return 0.35 * waves / waves.std() + random.normal(0, 0.01, len(waves))

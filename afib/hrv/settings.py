"""The choices that a report of HRV must state."""

import math
from typing import Literal, Self

from pydantic import model_validator

from afib.settings import Settings, setting

HRV_SETTINGS_PREFIX = "hrv"  # in links and after --set
VLF_FROM_HZ = 0.003  # Task Force 1996
RESAMPLING_HZ = 4.0  # Kubios's default


class HrvSettings(Settings):
    # fmt: off
    intervals: Literal["normal", "all"] = setting("normal", "Intervals",
        "Normal leaves out AF, and the intervals around early or odd beats. All takes every trusted one.",
        step="intervals", choice_labels={"normal": "Normal only", "all": "All trusted"})
    correction: Literal["remove", "interpolate"] = setting("remove", "Missing intervals",
        "Leave them out, or draw a line across holes of a few beats.",
        step="intervals", choice_labels={"remove": "Leave them out", "interpolate": "Fill them in"})
    tolerance: float = setting(20.0, "Tolerance",
        "An interval this far from those around it is not normal, unless an ECG shows a real pause.",
        step="intervals", unit="%", limits=(5, 50, 1), active_when={"intervals": ("normal",)})
    detrending: Literal["none", "linear", "smooth"] = setting("none", "Trend",
        "Detrending takes out a straight line, or a smooth curve (smoothness priors). The mean stays.",
        step="intervals", choice_labels={"none": "Keep it", "linear": "Remove line", "smooth": "Remove curve"})
    smoothness: float = setting(500.0, "Smoothness",
        "The λ of the curve that is removed, as in Kubios. Changes slower than the cut-off are taken out, and a "
        "larger λ lowers the cut-off.",
        step="intervals", limits=(10, 2000, 10), active_when={"detrending": ("smooth",)})
    spectrum: Literal["welch", "lomb"] = setting("welch", "Spectrum",
        "Welch's method resamples the intervals to 4 Hz. Lomb and Scargle's takes them where they fall.",
        step="spectrum", choice_labels={"welch": "Welch (FFT)", "lomb": "Lomb-Scargle"})
    lf_from_hz: float = setting(0.04, "LF from", "Where the very low band ends.",
        step="spectrum", unit="Hz", limits=(0.02, 0.1, 0.005))
    hf_from_hz: float = setting(0.15, "HF from", "Where the low band ends.",
        step="spectrum", unit="Hz", limits=(0.08, 0.3, 0.01))
    hf_to_hz: float = setting(0.4, "HF to", "Raise it for fast breathing, as in exercise or in children.",
        step="spectrum", unit="Hz", limits=(0.25, 1, 0.05))
    # fmt: on

    @model_validator(mode="after")
    def _check_band_order(self) -> Self:
        self.require_below("lf_from_hz", "hf_from_hz")
        self.require_below("hf_from_hz", "hf_to_hz")
        return self

    @property
    def cutoff_hz(self) -> float:
        """The frequency of which smoothness priors leave half the power."""
        # Their gain is x / (1 + x), where x = λ² (2 sin(π f / fs))⁴. It is 1 / √2 at x = 1 + √2.
        sine = ((1 + math.sqrt(2)) / self.smoothness**2) ** 0.25 / 2
        return RESAMPLING_HZ * math.asin(sine) / math.pi

    @property
    def bands_hz(self) -> dict[str, tuple[float, float]]:
        return {
            "VLF": (VLF_FROM_HZ, self.lf_from_hz),
            "LF": (self.lf_from_hz, self.hf_from_hz),
            "HF": (self.hf_from_hz, self.hf_to_hz),
        }

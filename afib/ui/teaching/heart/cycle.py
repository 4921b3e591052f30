"""What happens when in one simulated beat: its events, its phases in words, and the movement of each drawn part."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

Rhythm = Literal["sinus", "af"]
Keyframes = list[tuple[float, float]]  # a time in seconds, and a value from 0 to 1

# Typical adult values, in seconds, which the simulator does not need.
_SINUS_NODE_TO_P_WAVE_S = 0.02
_AV_NODE_DELAY_S = 0.07  # the AH interval
_BUNDLE_TO_QRS_S = 0.04  # the HV interval
_R_PEAK_TO_INFLOW_CLOSING_S = 0.03
_ISOVOLUMIC_RELAXATION_S = 0.07
_RAPID_FILLING_S = 0.14
_VALVE_TRAVEL_S = 0.02
_AF_IMPULSE_INTERVALS_S = (0.11, 0.21)  # at the AV node: 300 to 550 a minute

_ATRIAL_SHARE_OF_FILLING = 0.2  # typical at rest


@dataclass(frozen=True)
class Beat:
    """The times of a beat, in seconds. Each wave of the ECG has a start and an end; AF has no P wave.

    The inflow valves are the mitral and the tricuspid; the outflow valves are the aortic and the pulmonary.
    """

    p_wave_s: tuple[float, float] | None
    qrs_s: tuple[float, float]
    t_wave_s: tuple[float, float]
    r_peak_s: float
    outflow_opens_s: float
    outflow_closes_s: float
    next_r_peak_s: float

    @property
    def bundle_starts_s(self) -> float:
        """When the impulse leaves the AV node."""
        return self.qrs_s[0] - _BUNDLE_TO_QRS_S

    @property
    def inflow_closes_s(self) -> float:
        return self.r_peak_s + _R_PEAK_TO_INFLOW_CLOSING_S

    @property
    def inflow_opens_s(self) -> float:
        return self.outflow_closes_s + _ISOVOLUMIC_RELAXATION_S

    @property
    def rapid_filling_ends_s(self) -> float:
        """An early next beat cuts the filling short."""
        return min(self.inflow_opens_s + _RAPID_FILLING_S, self.next_r_peak_s)


@dataclass(frozen=True)
class Phase:
    """A part of a beat, which lasts until the next one starts. A step stops at `still_s`, where it is best seen."""

    start_s: float
    still_s: float
    name: str
    sentence: str


def list_phases(beat: Beat) -> list[Phase]:
    """Return a beat's phases in order, ending with the filling that follows it."""
    qrs_start_s, t_peak_s = beat.qrs_s[0], sum(beat.t_wave_s) / 2
    # fmt: off
    if beat.p_wave_s:
        p_start_s, p_end_s = beat.p_wave_s
        before = [
            Phase(p_start_s - _SINUS_NODE_TO_P_WAVE_S, (p_start_s + p_end_s) / 2, "P wave",
                "The sinus node fires, and its impulse spreads over both atria."),
            Phase(p_end_s, beat.bundle_starts_s, "The atria contract",
                "They push more blood into the ventricles, while the AV node delays the impulse."),
        ]
        filling = "The mitral and tricuspid valves open, and blood flows from the atria into the relaxed ventricles."
    else:
        before = [
            Phase(beat.bundle_starts_s - _AV_NODE_DELAY_S / 2, qrs_start_s - _BUNDLE_TO_QRS_S / 2, "No P wave",
                "The AV node blocks most of the atria’s chaotic impulses, and passes one at a random moment."),
        ]
        filling = "The ventricles fill until the next impulse gets through; the atria only quiver, and do not push."
    return [
        *before,
        Phase(qrs_start_s, beat.r_peak_s, "QRS complex",
            "The impulse has run down the bundle branches, and spreads through both ventricles."),
        Phase(beat.inflow_closes_s, (beat.inflow_closes_s + beat.outflow_opens_s) / 2, "First heart sound",
            "The ventricles begin to contract, which closes the mitral and tricuspid valves."),
        Phase(beat.outflow_opens_s, (beat.outflow_opens_s + t_peak_s) / 2, "The ventricles pump",
            "The aortic and pulmonary valves open, and blood leaves for the body and the lungs."),
        Phase((beat.t_wave_s[0] + t_peak_s) / 2, t_peak_s, "T wave",
            "The ventricles recover electrically, while the last of this beat’s blood leaves."),
        Phase(beat.outflow_closes_s, beat.outflow_closes_s + _VALVE_TRAVEL_S / 2, "Second heart sound",
            "The ventricles relax, and the aortic and pulmonary valves close."),
        Phase(beat.inflow_opens_s, beat.inflow_opens_s + 2 * _VALVE_TRAVEL_S, "Filling", filling),
    ]
    # fmt: on


def list_keyframes(beat: Beat) -> dict[str, Keyframes]:
    """Return the course of each part of the drawing through a beat. `script/types.js` says what each one means."""
    qrs_start_s, qrs_end_s = beat.qrs_s
    t_start_s, t_end_s = beat.t_wave_s
    av_node_reached_s = sum(beat.p_wave_s) / 2 if beat.p_wave_s else beat.bundle_starts_s - _AV_NODE_DELAY_S
    unfilled_before = 0 if beat.p_wave_s else _ATRIAL_SHARE_OF_FILLING
    keyframes: dict[str, Keyframes] = {
        "avNode": _rise_and_fall(av_node_reached_s, av_node_reached_s + 0.02, qrs_start_s, beat.r_peak_s),
        "bundleFront": _advance(beat.bundle_starts_s, beat.r_peak_s, qrs_end_s + 0.04),
        "bundleGlow": _rise_and_fall(beat.bundle_starts_s - 0.01, beat.bundle_starts_s, qrs_end_s, qrs_end_s + 0.04),
        "ventricularFront": _advance(qrs_start_s, qrs_end_s, t_end_s),
        "ventricularGlow": _rise_and_fall(qrs_start_s - 0.01, qrs_start_s, t_start_s, t_end_s),
        "inflowClosed": _rise_and_fall(
            beat.inflow_closes_s - _VALVE_TRAVEL_S,
            beat.inflow_closes_s,
            beat.inflow_opens_s,
            beat.inflow_opens_s + _VALVE_TRAVEL_S,
        ),
        "outflowOpen": _rise_and_fall(
            beat.outflow_opens_s,
            beat.outflow_opens_s + _VALVE_TRAVEL_S,
            beat.outflow_closes_s - _VALVE_TRAVEL_S,
            beat.outflow_closes_s,
        ),
        "ventricularSqueeze": [
            (beat.outflow_opens_s, unfilled_before),
            (beat.outflow_closes_s, 1),
            (beat.inflow_opens_s, 1),
            (beat.rapid_filling_ends_s, _ATRIAL_SHARE_OF_FILLING),
        ],
    }
    if beat.p_wave_s:
        p_start_s, p_end_s = beat.p_wave_s
        fires_s, p_peak_s = p_start_s - _SINUS_NODE_TO_P_WAVE_S, (p_start_s + p_end_s) / 2
        keyframes["ventricularSqueeze"][:0] = [(p_peak_s, _ATRIAL_SHARE_OF_FILLING), (qrs_start_s, 0)]
        keyframes |= {
            "sinusNode": _rise_and_fall(fires_s, p_start_s, p_peak_s, p_end_s),
            "atrialFront": _advance(p_start_s, p_end_s, qrs_end_s),
            "atrialGlow": _rise_and_fall(fires_s, p_start_s, qrs_start_s, qrs_end_s),
            "atrialSqueeze": _rise_and_fall(p_peak_s, beat.bundle_starts_s, qrs_start_s, qrs_end_s),
        }
    return keyframes


def draw_blocked_impulses(duration_s: float, rng: np.random.Generator) -> Keyframes:
    """Return a brief rise for each impulse of AF that reaches the AV node and goes no further."""
    keyframes: Keyframes = []
    time_s = 0.0
    while (time_s := time_s + rng.uniform(*_AF_IMPULSE_INTERVALS_S)) < duration_s:
        keyframes += [(time_s - 0.07, 0), (time_s - 0.05, 1), (time_s, 0)]
    return keyframes


def _rise_and_fall(rises_s: float, risen_s: float, falls_s: float, fallen_s: float) -> Keyframes:
    return [(rises_s, 0), (risen_s, 1), (falls_s, 1), (fallen_s, 0)]


def _advance(starts_s: float, arrives_s: float, resets_s: float) -> Keyframes:
    """An impulse goes one way only, so it returns to its start at once, when its glow has gone."""
    return [(starts_s, 0), (arrives_s, 1), (resets_s, 1), (resets_s, 0)]

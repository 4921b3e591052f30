"""Lessons on an uneven pulse, and on how to measure it. Every picture comes from the real pipeline."""

import numpy as np

from afib.analysis import Analysis
from afib.figures.teaching import periodicity, pulse
from afib.recording import Signal
from afib.ui.shared import verdict
from afib.ui.teaching import examples, listen, simulated
from afib.ui.teaching.lessons.layout import Layout, fit_seconds

_SIGNALS: dict[str, Signal] = {"ECG": "ecg", "Chest motion": "mcg"}
_STRIP_START_S = 5
_LISTENING_S = 10
_AF_SCATTER_PERCENT = 22  # of the simulator's intervals in AF, at an irregularity of 1


def show_rhythms(layout: Layout) -> None:
    layout.introduce(
        "In **sinus rhythm** one pacemaker sets the pace. In **atrial fibrillation (AF)** impulses reach the "
        "ventricles at random. The electrocardiogram (ECG) loses its **P wave**, and its baseline quivers. The numbers "
        "are the milliseconds between beats."
    )
    signal = _SIGNALS[layout.choose("Switch to what a phone records.", list(_SIGNALS), "ECG")]
    rhythms = ("Sinus rhythm", "AF")
    is_real = layout.choose_real(*(examples.HEARTS[rhythm].case for rhythm in rhythms))
    sinus, af = (examples.analyze_heart(rhythm, signal, is_real=is_real) for rhythm in rhythms)
    view = _STRIP_START_S, _STRIP_START_S + fit_seconds(6)
    layout.draw(pulse.draw_two_rhythms(sinus, af, view), "Sinus rhythm over AF, with the time between beats")
    layout.report(f"afib calls the upper {verdict.format_badge(sinus)} and the lower {verdict.format_badge(af)}")
    layout.ask(
        "What gives AF away on the chest: the rate, the beats' strength, or their timing?",
        "The timing. The rate can be the same in both. The beats do differ in strength, but a longer wait does not "
        "reliably give a stronger beat. In real AF patients (Yang et al. 2021) that link is weak and varies: its "
        "rank correlation runs from −0.49 to 0.60, with a median of 0.24.",
    )


def show_intervals(layout: Layout) -> None:
    layout.introduce(
        "An **interval** is the time from one beat to the next. A **Poincaré plot** draws each interval against the "
        "one that follows it, so a steady pulse gives a small cluster. Compare that with early beats, and with "
        "**atrial fibrillation (AF)**."
    )
    rhythm = layout.choose("Switch the rhythm, and listen.", ["Sinus rhythm", "Early beats", "AF"], "Sinus rhythm")
    analysis = examples.analyze_heart(rhythm, "ecg", is_real=layout.choose_real(examples.HEARTS[rhythm].case))
    beats = analysis.measurement.beats
    assert beats is not None
    early_beat_s = beats.times_s[pulse.find_early_beat(beats)] if rhythm == "Early beats" else None
    middle_s = analysis.recording.duration_s / 2 if early_beat_s is None else early_beat_s
    with layout.controls:
        listen.show_button(analysis, pulse.choose_view(analysis, middle_s, _LISTENING_S), "lesson.listen")
    left, right = layout.picture.columns([3, 2])
    strip = pulse.draw_measured_beats(analysis, pulse.choose_view(analysis, middle_s, 4), early_beat_s)
    layout.draw(strip, "An electrocardiogram, with the time between its beats", left)
    layout.draw(pulse.draw_poincare_plot(beats), "Poincaré plot", right)
    layout.ask(
        "Early beats and AF both leave the cluster. How do they differ?",
        "With early beats most points stay in the cluster, and the rest form small groups, because the same pattern "
        "comes again. In AF one interval says almost nothing about the next, so the points form one wide cloud.",
    )


def show_breathing(layout: Layout) -> None:
    layout.introduce(
        "An uneven pulse need not be **atrial fibrillation (AF)**. A healthy heart beats **faster** as you breathe in "
        "and **slower** as you breathe out, most of all in the young. The phone tilts with each breath, so one "
        "recording shows both."
    )
    hearts = {"Sinus rhythm": "Deep breathing", "AF": "AF"}
    heart = hearts[layout.choose("Compare the intervals with the breathing.", list(hearts), "Sinus rhythm")]
    analysis = examples.analyze_heart(heart, "mcg", is_real=layout.choose_real(examples.HEARTS[heart].case))
    figure = pulse.draw_changing_pulse(analysis, fit_seconds(24), with_breathing=True)
    layout.draw(figure, "Chest motion, the time between its beats, and the breathing")
    layout.report(f"{_describe_breathing(analysis)} afib says {verdict.format_badge(analysis)}")
    layout.ask(
        "My pulse is uneven too, so why is it not AF?",
        "If it rises and falls smoothly with each breath, that is **respiratory sinus arrhythmia**, which is normal. "
        "In AF the intervals jump at random, whatever the breath does. Many healthy pulses follow the breathing only "
        "weakly, so that alone is no sign of AF. If yours worries you, ask for an electrocardiogram (ECG).",
    )


def _describe_breathing(analysis: Analysis) -> str:
    breathing = analysis.breathing
    if breathing is None or breathing.explained_share is None:
        return "The breathing is not clear in this recording."
    link = "follows" if breathing.pulse_follows_breathing else "does not follow"
    return f"The pulse **{link}** the breathing, which explains {breathing.explained_share:.0%} of its variation."


def show_periodicity(layout: Layout) -> None:
    layout.introduce(
        "A signal that repeats has sharp peaks in its **spectrum**, so its **spectral entropy** is low. It also "
        "matches itself one beat later, so its **autocorrelation** has a tall peak there. **Atrial fibrillation (AF)** "
        "spoils both."
    )
    scatter_percent = layout.choose(
        "Scatter the intervals.",
        [0, 5, 10, _AF_SCATTER_PERCENT],
        0,
        lambda percent: f"{percent}%, as in AF" if percent == _AF_SCATTER_PERCENT else f"{percent}%",
    )
    analysis = simulated.analyze_scenario(
        "hurnanen2017", rhythm="af", irregularity=scatter_percent / _AF_SCATTER_PERCENT, duration_s=120, seed=2
    )
    steps = analysis.measurement.steps
    correlation, autocorrelation = periodicity.draw_autocorrelation(steps["filter"])
    layout.draw(pulse.draw_signal(analysis, (0, fit_seconds(10)), "Chest motion", height=170), "The signal")
    left, right = layout.picture.columns(2)
    layout.draw(periodicity.draw_spectrum(steps["entropy"]), "Its spectrum", left)
    layout.draw(autocorrelation, "Its autocorrelation", right)
    layout.report(
        f"Spectral entropy **{np.median(steps['entropy'].entropy):.1f}** nats · correlation one beat later "
        f"**{correlation:.2f}** · Hurnanen 2017 says {verdict.format_badge(analysis)}"
    )
    layout.ask(
        "Neither measure needs a single beat to be found. What is the drawback?",
        "They say only that the signal does not repeat, and not why. Early beats, deep breathing, movement and noise "
        "also raise the entropy and lower the peak.",
    )
    layout.cite("Simulated.")

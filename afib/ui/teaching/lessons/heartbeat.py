"""Lessons on one beat: in the heart, on the chest and in the phone."""

from afib.figures.teaching import beat
from afib.simulate.scenario import Scenario
from afib.ui.teaching import examples, heart, placement, simulated
from afib.ui.teaching.lessons.layout import Layout


def show_heart(layout: Layout) -> None:
    layout.introduce(
        "In **sinus rhythm** each beat starts as an impulse in the sinus node. The atria contract, and then the "
        "ventricles. In **atrial fibrillation (AF)** the atria only quiver. The electrocardiogram (ECG) records the "
        "impulse, and a phone on the chest records the motion."
    )
    layout.suggest("Step through one beat. Then switch to AF, and watch the atria.")
    with layout.picture:
        heart.show(key="lesson.heart")
    layout.ask(
        "In AF the atria do not pump. Why is there still a pulse, and why is it uneven?",
        "The ventricles make the pulse, and they fill mostly without the atria's help. The atria send hundreds of "
        "impulses a minute. The atrioventricular (AV) node lets only some through, at irregular times.",
    )
    layout.cite("A diagram, with simulated signals.")


def show_placement(layout: Layout) -> None:
    layout.introduce(
        "Lie on your back, with the phone flat on your breastbone. Its **accelerometer** measures movement along three "
        "axes, and its **gyroscope** measures turning about them. Together they record the **mechanocardiogram (MCG)**."
    )
    layout.suggest("Hold your phone against your chest as in the picture, and point along x, y and z.")
    with layout.picture:
        placement.show()
    layout.ask(
        "Why must you lie still, and not talk?",
        "A heartbeat shakes the chest by only about a hundredth of gravity. Talking, a cough or a hand "
        "on the phone moves it far more, and hides the beats. Breathe quietly: that is slow, and can be filtered out.",
    )


def show_sensors(layout: Layout) -> None:
    layout.introduce(
        "The electrocardiogram (ECG) records the impulse to contract. Then the aortic valve opens, blood is pushed out "
        "(**ejection**), and the valve closes. A phone records the chest's shaking as the **seismocardiogram (SCG)** "
        "and its twist as the **gyrocardiogram (GCG)**. Together they are the mechanocardiogram (MCG)."
    )
    rate_bpm = layout.choose("Raise the heart rate.", [45, 60, 80, 100, 130], 60, lambda rate: f"{rate} bpm")
    scenario = {"rate_bpm": rate_bpm, "fs": 400, "duration_s": 10, "noise": 0.3, "breathing": 0.3, "seed": 1}
    ecg, motion = (
        simulated.simulate_cached(Scenario.parse({"signal": signal, **scenario})) for signal in ("ecg", "mcg")
    )
    layout.draw(beat.draw_sensors(ecg, motion), "ECG, SCG and GCG, with the times at which the valves open and close")
    layout.ask(
        "Why are fast beats harder to count on the chest?",
        "Each beat shakes the chest twice, at the start and the end of ejection. Then the mitral valve opens, and the "
        "heart refills. As the rate rises, that rest shrinks much faster than ejection does, until the end of one beat "
        "is easy to mistake for the next beat.",
    )
    layout.cite("Simulated, so the valves' times are known. On real beats afib names no valve event.")


def show_heartbeat(layout: Layout) -> None:
    layout.introduce(
        "This is the average of many beats. In the electrocardiogram (ECG), the **P wave** comes from the atria, the "
        "**QRS** makes the ventricles contract, and the **T wave** is their recovery. The chest vibrates twice: the "
        "**first sound** and the **second sound**. Compare sinus rhythm with **atrial fibrillation (AF)**."
    )
    rhythm = layout.choose("Switch the rhythm.", ["Sinus rhythm", "AF"], "Sinus rhythm")
    is_real = layout.choose_real(examples.HEARTS[rhythm].case)
    chest, ecg = (examples.analyze_heart(rhythm, signal, is_real=is_real) for signal in ("mcg", "ecg"))
    layout.draw(
        beat.draw_heartbeat(chest, ecg, has_p_wave=rhythm != "AF"), "The average beat, in the ECG and the chest"
    )
    if sounds := chest.heart_sounds:
        layout.report(f"The second sound comes **{sounds.systole_ms:.0f} ms** after the first.")
    else:
        layout.report("The two sounds do not repeat clearly in this recording, so they are not marked.")
    layout.ask(
        "Which wave is missing in AF, and can a phone see that?",
        "The P wave. The two sounds stay. The P wave is electrical, so a phone cannot record it. A phone must "
        "tell AF by the timing of many beats.",
    )

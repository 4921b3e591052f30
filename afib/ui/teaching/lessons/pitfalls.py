"""Lessons on what is irregular, and yet not AF."""

from afib.figures.teaching import pulse
from afib.models.file import load_packaged
from afib.ui.shared import verdict
from afib.ui.teaching import examples, listen
from afib.ui.teaching.lessons.layout import Layout, fit_seconds

# How each is drawn, and what to see in it.
_PITFALLS = {
    "Early beats": (
        pulse.draw_early_beat,
        "An **early beat** gives one short interval, and a pause may follow. Then the pulse is steady again, which in "
        "AF it never is.",
    ),
    "Deep breathing": (
        pulse.draw_changing_pulse,
        "With **deep breathing** a healthy heart beats faster and slower in turn. The intervals change smoothly.",
    ),
    "Movement": (
        pulse.draw_movement,
        "A **movement**, such as a cough, is many times stronger than a beat. It must be left out, and the rest can "
        "still be judged.",
    ),
    "A poor signal": (
        pulse.draw_noise,
        "**Noise** never repeats, and the false beats found in it fall anywhere. The only honest verdict is "
        "“unreadable”.",
    ),
}


def show_pitfalls(layout: Layout) -> None:
    pitfall = layout.choose("Look at each.", list(_PITFALLS), "Early beats")
    draw, explanation = _PITFALLS[pitfall]
    layout.introduce(
        f"**Atrial fibrillation (AF)** is irregular, but so are these four, and none is thought to be AF. {explanation}"
    )
    if case := examples.HEARTS[pitfall].case:
        is_real = layout.choose_real(case)
    else:
        is_real = False
        layout.cite("Simulated.")
    default = examples.analyze_heart(pitfall, "mcg", is_real=is_real)
    published = examples.analyze_heart(pitfall, "mcg", "hurnanen2017", is_real=is_real, quality_guard=False)
    figure = draw(default, fit_seconds(16))
    with layout.controls:
        listen.show_button(default, figure.layout.xaxis.range, "lesson.listen")
    layout.draw(figure, "Chest motion, and the time between its beats")
    layout.report(
        f"Hurnanen 2017, as published, says {verdict.format_badge(published)} "
        f"and afib says {verdict.format_badge(default)}"
    )
    layout.ask(
        "Why can the two methods disagree?",
        "Hurnanen's rule measures only how well the signal repeats, and all four of these make it repeat less well. "
        "afib first finds the beats, and leaves out what it cannot trust. Then it asks whether the intervals follow a "
        "pattern.",
    )


def show_young_hearts(layout: Layout) -> None:
    method_ids = ("hurnanen2017", "mcg-beats")
    hurnanen_alarms, default_alarms = (load_packaged(method).card.evaluation.false_alarms for method in method_ids)
    assert hurnanen_alarms is not None and default_alarms is not None
    layout.introduce(
        "Hurnanen's rule for **atrial fibrillation (AF)**, refitted to heart patients, finds AF in "
        f"**{hurnanen_alarms.count} of {hurnanen_alarms.total}** recordings of phone users who are presumed healthy. "
        f"afib finds it in **{default_alarms.count} of {default_alarms.total}** such recordings, from people on whom "
        "it was not tuned."
    )
    heart_by_name = {"A heart patient": "Sinus rhythm", "A phone user": "Deep breathing"}
    heart = heart_by_name[layout.choose("Compare two hearts in sinus rhythm.", list(heart_by_name), "A phone user")]
    is_real = layout.choose_real(examples.HEARTS[heart].case)
    hurnanen, default = (examples.analyze_heart(heart, "mcg", method, is_real=is_real) for method in method_ids)
    layout.draw(pulse.draw_changing_pulse(default, fit_seconds(24)), "Chest motion, and the time between its beats")
    layout.report(f"Hurnanen 2017 says {verdict.format_badge(hurnanen)} and afib says {verdict.format_badge(default)}")
    layout.ask(
        "Why does a rule made on old hearts fail on young ones?",
        "An old heart in sinus rhythm is very steady, so the rule learned that any unevenness means AF. A young heart "
        "beats faster and slower with each breath. A detector must be tested on the kind of people who will use it.",
    )

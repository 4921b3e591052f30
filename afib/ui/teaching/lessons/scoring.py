"""Lessons on judging a detector. The figures come from the packaged models' cards."""

from afib import methods
from afib.figures.teaching import people, scores
from afib.models.file import load_packaged
from afib.models.model import NEW_PATIENTS, SAME_PATIENTS
from afib.ui.shared import browser, verdict
from afib.ui.shared.escaping import escape, escape_model_card
from afib.ui.teaching import simulated
from afib.ui.teaching.lessons.layout import Layout

_SEGMENT_ACCURACY = 0.8  # an example, not a measurement


def show_voting(layout: Layout) -> None:
    layout.introduce(
        "One short segment is easily mistaken for **atrial fibrillation (AF)**. Here is a steady heart with a few "
        "**early beats**. Hurnanen 2017 scores each segment, and takes the majority of those that vote (ringed)."
    )
    votes = layout.choose("Let more segments vote.", ["1", "3", "5", "all"], "1")
    analysis = simulated.analyze_scenario("hurnanen2017", {"votes": votes}, rhythm="premature", duration_s=200, seed=10)
    layout.draw(scores.draw_votes(analysis), "The time between beats, and each segment's score")
    layout.report(f"{verdict.format_badge(analysis)} {escape(analysis.statement.summary)}")
    layout.ask(
        "Why does the vote help here, and what does it cost?",
        "Only a few segments are misjudged, and the others outvote them. The cost is a longer recording. A short "
        "episode of true AF can be outvoted too.",
    )
    layout.cite("Simulated.")


def show_majority(layout: Layout) -> None:
    layout.introduce(
        f"Suppose that a detector of **atrial fibrillation (AF)** judges {_SEGMENT_ACCURACY:.0%} of all segments "
        "right. If its mistakes are **independent**, a majority of many segments is almost always right. But some "
        "people may be misjudged in every segment."
    )
    percent = layout.choose("Change how many people are always misjudged.", [0, 5, 10, 20], 10, "{}%".format)
    layout.draw(scores.draw_voting_accuracy(_SEGMENT_ACCURACY, percent / 100), "Accuracy against the size of the vote")
    layout.report(f"However many segments vote, at most **{100 - percent}%** of recordings are judged right.")
    layout.ask(
        "Who might be misjudged in every segment?",
        "Someone whose pulse changes strongly with each breath, or who has early beats all the time. The same mistake "
        "comes in every segment, so no number of votes cancels it. Only a better measure helps.",
    )
    layout.cite("Calculated for an imagined detector.")


def _format_share(share: float) -> str:
    return f"{share:.1%}" if share < 0.1 else f"{share:.0%}"


def show_prevalence(layout: Layout) -> None:
    percent = layout.choose("Change how many have AF.", [0.1, 0.5, 2.0, 5.0, 20.0], 2.0, "{:g}%".format)
    evaluations = {name: load_packaged(name).card.evaluation for name in methods.REGISTRY}
    method = layout.controls.selectbox(
        "Method",
        [name for name, evaluation in evaluations.items() if evaluation.false_alarms],
        format_func=lambda name: methods.get(name).title,
        label_visibility="collapsed",
        width=220,
    )
    evaluation, prevalence = evaluations[method], percent / 100
    sensitivity, specificity, false_alarms = evaluation.sensitivity, evaluation.specificity, evaluation.false_alarms
    assert sensitivity is not None and specificity is not None and false_alarms is not None
    lowest_ppv, highest_ppv = people.compute_ppv_range(sensitivity, false_alarms, prevalence)
    layout.introduce(
        f"**Between {_format_share(lowest_ppv)} and {_format_share(highest_ppv)} of this method's alarms are true**, "
        f"if {percent:g}% of the people tested have **atrial fibrillation (AF)**. That share is the **positive "
        f"predictive value**. It is a range because a test has a limited size: this one had {false_alarms.count:,} "
        f"false alarms in {false_alarms.total:,} recordings, so the rate of false alarms may be as high as "
        f"{false_alarms.high:.1%}."
    )
    figure = people.draw_screened_people(sensitivity, false_alarms, prevalence, narrow=browser.is_narrow())
    layout.draw(figure, "1,000 people, by whether they have AF and get an alarm")
    unreadable_count = people.POPULATION * (1 - prevalence) * abs(1 - specificity.value - false_alarms.value)
    layout.ask(
        "What does an alarm mean in a room of young people?",
        "It may well be false, so it needs an electrocardiogram (ECG). **Sensitivity** is the share of AF that is "
        "found, and **specificity** the share of the rest that is cleared. Where AF is rare, even a high specificity "
        f"can leave more false alarms than true ones. Here, about {unreadable_count:.0f} people without AF must also "
        "record again, which is no alarm.",
    )
    layout.cite(
        f"{escape_model_card(sensitivity.label)}: {sensitivity}. {escape_model_card(false_alarms.label)}: "
        f"{false_alarms}. The range joins the ends of these 95% intervals, and takes a figure for recordings to hold "
        f"for people. {escape_model_card(evaluation.protocol)}"
    )


def show_leakage(layout: Layout) -> None:
    layout.introduce(
        "If some of a patient's beats are used for training and others for testing, a classifier can score by "
        "recognising the patient. Czabanski 2020 tested its detector of **atrial fibrillation (AF)** that way. Here "
        "it is again, tested on the **same patients** and on **new patients**."
    )
    aggregations = {"Single beats": "none", "Beats joined into episodes": "vote"}
    aggregation = aggregations[
        layout.choose("Change what is judged.", list(aggregations), "Beats joined into episodes")
    ]
    table = load_packaged("czabanski2020").card.evaluation.tables[0]
    rows = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    row_by_split = {row["Tested on"]: row for row in rows if row["Aggregation"].startswith(aggregation)}
    same_patients, new_patients = row_by_split[SAME_PATIENTS], row_by_split[NEW_PATIENTS]
    error_percents = {
        name: {"AF missed": 100 - float(row["Sensitivity"]), "False alarms": 100 - float(row["Specificity"])}
        for name, row in (("Same<br>patients", same_patients), ("New<br>patients", new_patients))
    }
    layout.draw(scores.draw_errors_by_protocol(error_percents), "Mistakes under the two ways of testing")
    same_patients_f1, new_patients_f1 = float(same_patients["F1"]), float(new_patients["F1"])
    layout.ask(
        f"The overall score, F1, falls only from {same_patients_f1:.1f}% to {new_patients_f1:.1f}%. Does that matter?",
        f"Yes: the mistakes are **{(100 - new_patients_f1) / (100 - same_patients_f1):.1f} times** as many. Every user "
        "is a new patient, so always ask whether the test was split by person.",
    )
    layout.cite("Measured with afib's version of the method, on the MIT-BIH Atrial Fibrillation Database (`afdb`).")

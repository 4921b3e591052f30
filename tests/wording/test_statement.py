from dataclasses import replace

import pytest

from afib.common import spans
from afib.findings.finding import Finding, Objection
from afib.wording.statement import Statement

NOT_AF = "No sign of atrial fibrillation"
AF = "Signs of atrial fibrillation"
PAUSE = ("pause", 10, 14)
FLUTTER = ("flutter", 0, 20)
WIDE_FAST = ("wide_fast", 50, 56)
PREMATURE = ("premature", 0, 100)
BRIEFLY_FAST = ("fast", 0, 30)


def make_statement(*findings, verdict="not_af", rhythm="normal", signal="ecg", episodes=(), lost_s=0, duration_s=100):
    findings = tuple(Finding(*finding, "") for finding in findings)
    return Statement(
        verdict, rhythm, "Model.", signal, findings, spans.from_pairs(episodes), duration_s - lost_s, duration_s
    )


def make_af_statement(*findings):
    return make_statement(*findings, verdict="af", rhythm="af", episodes=[(40, 100)])


@pytest.mark.parametrize(
    ("statement", "tone", "rhythm", "rhythm_name", "summary"),
    [
        (make_statement(), "clear", "normal", "Normal", "Model."),
        (make_statement(signal="rr"), "clear", "normal", "", "Model."),
        (make_statement(rhythm=None), "clear", None, "", "Model."),
        (make_statement(rhythm="other"), "qualified", "other", "Other", "Model."),
        (make_statement(PREMATURE), "qualified", "other", "Other", "This does not look like AF."),
        (make_statement(BRIEFLY_FAST), "qualified", "normal", "Normal", "This does not look like AF."),
        (make_statement(PREMATURE, rhythm="other", lost_s=50), "qualified", "other", "Other", "Model."),
        (
            make_statement(lost_s=19),
            "clear",
            "normal",
            "Normal where judged",
            "The part that was judged does not look like AF.",
        ),
        (make_statement(lost_s=20), "qualified", None, "", "The part that was judged does not look like AF."),
        (
            make_statement(PAUSE),
            "warning",
            "other",
            "Other",
            "This does not look like AF. But the recording shows a pause.",
        ),
        (make_statement(PAUSE, rhythm=None), "warning", "other", "Other", "Model. But the recording shows a pause."),
        (make_af_statement(), "warning", "af", "", "Model."),
        (make_af_statement(PAUSE), "warning", "af", "", "Model. It comes with a pause."),
        (make_statement(verdict="unreadable", rhythm="noisy"), "unknown", "noisy", "", "Model."),
        (make_statement(PAUSE, verdict="unreadable", rhythm="noisy"), "warning", "noisy", "", "Model."),
    ],
)
def test_findings_and_unjudged_time_qualify_the_models_result(statement, tone, rhythm, rhythm_name, summary):
    assert (statement.tone, statement.rhythm, statement.rhythm_name) == (tone, rhythm, rhythm_name)
    assert statement.summary == summary


@pytest.mark.parametrize(
    ("statement", "headline"),
    [
        (make_statement(PREMATURE), NOT_AF),
        (make_statement(PAUSE), f"A pause. {NOT_AF}"),
        (make_af_statement(("pause", 10, 16)), f"Urgent: a pause. {AF}"),
        (make_statement(PAUSE, signal="rr"), f"A possible pause. {NOT_AF}"),
        (make_statement(("slow", 0, 80), PAUSE, PAUSE), f"Pauses and a slow pulse. {NOT_AF}"),
        (make_statement(("slow", 0, 79)), NOT_AF),
        (make_statement(("fast", 0, 40), lost_s=50), f"A fast pulse. {NOT_AF} (50% not judged)"),
        (make_statement(("fast", 0, 100), WIDE_FAST), f"Urgent: fast, broad beats. {NOT_AF}"),
        (make_statement(BRIEFLY_FAST, episodes=[(0, 10)], signal="rr"), NOT_AF),
        (make_statement(episodes=[(0, 10)]), "Possible atrial fibrillation, too short to confirm"),
        (make_statement(("wide", 0, 100)), f"Broad beats. {NOT_AF}"),
        (make_statement(("paced", 0, 100)), "Paced beats. Atrial fibrillation cannot be ruled out"),
        (make_af_statement(WIDE_FAST, ("wide", 0, 100)), f"Urgent: fast, broad beats. {AF}"),
        (make_statement(FLUTTER), "Possible atrial flutter"),
        (make_statement(FLUTTER, verdict="unreadable", lost_s=100), "Possible atrial flutter. Unreadable: no verdict"),
        (make_af_statement(FLUTTER), f"{AF}, with possible atrial flutter"),
        (make_af_statement(BRIEFLY_FAST), AF),
        (make_af_statement(("fast", 15, 45)), f"{AF}, with a fast pulse"),
    ],
)
def test_the_headline_names_the_serious_findings(statement, headline):
    assert statement.headline == headline


@pytest.mark.parametrize(
    ("duration_s", "lost_s", "share"),
    [
        (100, 3.9, None),
        (100, 4, "4%"),
        (1000, 9.9, None),
        (1000, 10, "1%"),
        (10000, 29.9, None),
        (10000, 30, "under 1%"),
    ],
)
def test_unjudged_time_is_mentioned_from_one_percent_within_limits(duration_s, lost_s, share):
    statement = make_statement(lost_s=lost_s, duration_s=duration_s)
    assert statement.headline == (f"{NOT_AF} ({share} not judged)" if share else NOT_AF)
    assert statement.unjudged_warning.partition(" of ")[0] == (f"{lost_s} s" if share else "")


@pytest.mark.parametrize(
    ("statement", "start", "end"),
    [
        (make_statement(), "AF can come and go", "can be missed."),
        (make_statement(PREMATURE, BRIEFLY_FAST), "Exercise", "can be missed."),
        (make_statement(PREMATURE, verdict="unreadable"), "Early beats", "to a clinician."),
        (make_statement(FLUTTER, PAUSE), "Show the pause", "today."),
        (make_statement(PAUSE, signal="rr"), "If the sensor did not lose contact", "today."),
        (make_statement(("slow", 0, 100), BRIEFLY_FAST, signal="rr"), "Sleep", "soon."),
        (make_af_statement(), "Ask a clinician", "confirm it."),
        (make_af_statement(PREMATURE), "Early beats", "confirm it."),
        (make_af_statement(PAUSE), "Ask a clinician", "confirm it today."),
        (make_af_statement(PAUSE, WIDE_FAST), "This can be a life-threatening rhythm", "start CPR."),
        (make_af_statement(PAUSE, ("pause", 20, 26)), "A pause this long", "start CPR."),
        (make_statement(("pause", 20, 25.9)), "Show the pause", "today."),
        (make_statement(("pause", 20, 26), signal="rr"), "If the sensor", "today."),
        (make_statement(episodes=[(0, 10)]), "Short runs", "record for longer."),
    ],
)
def test_the_advice_is_for_the_most_urgent_finding(statement, start, end):
    assert statement.advice.startswith(start)
    assert statement.advice.endswith(end)


@pytest.mark.parametrize(
    ("findings", "opening", "tone"),
    [((), "", "qualified"), ((PAUSE,), "A pause. ", "warning"), ((FLUTTER,), "Possible atrial flutter. ", "warning")],
)
@pytest.mark.parametrize("rhythm", ["other", None])
def test_af_that_the_reader_rejected_is_never_worded_as_no_sign_of_af(findings, opening, tone, rhythm):
    statement = replace(make_statement(*findings, rhythm=rhythm), is_af_rejected=True)
    assert statement.headline == f"{opening}The model found AF, and the reader rejected it"
    assert (statement.tone, statement.verdict_name) == (tone, "AF rejected by the reader")
    assert statement.summary.startswith("Model.")


@pytest.mark.parametrize(("are_abnormal", "rhythm"), [((False,), None), ((False, True), "other")])
def test_an_objection_withholds_the_word_normal_and_gives_the_reason(are_abnormal, rhythm):
    objections = tuple(Objection(f"of {index}", is_abnormal) for index, is_abnormal in enumerate(are_abnormal))
    statement = replace(make_statement(), objections=objections)
    assert (statement.rhythm, statement.tone) == (rhythm, "qualified")
    assert "cannot be called normal, because of 0" in statement.summary
    assert ("and of 1" in statement.summary) == (len(objections) == 2)

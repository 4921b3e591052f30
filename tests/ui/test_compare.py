"""The Compare page: its rows, and what it says about disagreement."""

import re

import pytest

from afib import methods
from afib.common import spans
from afib.figures import comparison as figures
from afib.simulate import layouts, simulate
from afib.ui.notebook.disagreement import Answer, describe, find_stretches
from tests.app_driver import notebook_of, page_text, visit

VIEW = (0.0, 600.0)


def answer(title, af=(), judged=(VIEW,), verdict=None):
    af_spans = spans.from_pairs(af)
    not_af_spans = spans.intersect(spans.from_pairs(judged), spans.complement(af_spans, *VIEW))
    return Answer(title, verdict or ("af" if af else "not_af"), af_spans, not_af_spans)


def sentence(*answers):
    return " ".join(describe(answers, find_stretches(answers, VIEW))).strip()


def marks(row, mark):
    """Return the left edge and the width of each mark of one kind, in percent."""
    found = re.findall(rf'timeline-{mark}" [^>]*left:([\d.]+)%;width:([\d.]+)%', row)
    return [(float(left), float(width)) for left, width in found]


def rows(app):
    return [element.proto.body for element in app.get("html") if 'role="img"' in element.proto.body]


def test_different_verdicts_are_named_with_their_times():
    unreadable = answer("D", judged=(), verdict="unreadable")
    assert sentence(answer("A"), answer("B", [(60, 120)]), answer("C"), unreadable) == (
        "The methods disagree. B says AF; A and C say not AF; D finds it unreadable. "
        "They differ from 0:01:00 to 0:02:00."
    )


def test_the_same_verdict_at_different_times_is_a_disagreement():
    assert sentence(answer("A", [(60, 120)]), answer("B", [(60, 300)])) == (
        "Both methods that ran say AF, but they disagree on part of the recording. "
        "They differ from 0:02:00 to 0:05:00. There, B finds AF, but A does not."
    )
    many = sentence(answer("A", [(0, 40), (100, 130), (200, 290), (400, 420)]), answer("B", [(0, 40)]))
    assert "3 stretches, 2 min 20 s in all; the longest is from 0:03:20 to 0:04:50. In the longest, A finds AF" in many
    assert "A and B marked AF only part" in sentence(answer("A", [(0, 50)]), answer("B", [(50, 100)]))


def test_the_ends_of_an_episode_and_unjudged_time_are_no_disagreement():
    late = answer("C", [(100, 200)], judged=[(100, 600)])
    assert sentence(answer("A", [(60, 200)]), answer("B", [(64, 207)]), late) == "All 3 methods that ran say AF."
    assert "nothing to compare" in sentence(answer("A"))


def test_a_strip_of_ten_seconds_can_hold_a_disagreement():
    answers = [answer("A", [(1, 9)], judged=[(1, 9)]), answer("B", judged=[(0, 10)])]
    assert find_stretches(answers, (0, 10)).tolist() == [[1, 9]]


def test_a_row_places_its_marks_within_the_chosen_range():
    row = figures.draw_method_row("A", spans.from_pairs([(150, 200)]), spans.from_pairs([(100, 150)]), (100, 300))
    assert [marks(row, mark) for mark in ("not-af", "af", "unjudged")] == [[(0, 25)], [(25, 25)], [(50, 50)]]
    assert "A: AF for 50 s, not AF for 50 s, not judged for 1 min 40 s" in row


def test_a_day_stays_small_and_keeps_a_short_episode():
    not_af = spans.from_pairs((start_s, start_s + 9) for start_s in range(0, 86400, 10))
    row = figures.draw_method_row("A", spans.from_pairs([(43209, 43210)]), not_af, (0, 86400))
    assert (marks(row, "af"), len(row) < 1000) == ([(50, 0.2)], True)


def test_each_method_has_a_row_and_the_details_wait_until_unfolded():
    app = visit("compare", "deep-breathing", "hurnanen2017")
    text = page_text(app)
    assert re.search(r"The methods disagree\.\W+Hurnanen 2017.* says? AF; Chest beats.* They differ from 0:00:", text)
    assert re.search(r"Specificity \*\*\d+%\*\* \(mscardio\)", text)
    *method_rows, disputed = rows(app)
    assert len(method_rows) == len(methods.for_signal("mcg"))
    assert [bool(marks(row, "af")) for row in method_rows[:3]] == [False, False, True]
    assert marks(disputed, "disputed")
    assert "model-labelled" not in text

    notebook_of(app).change_setting("hurnanen2017", *changed_setting("hurnanen2017"))
    app.session_state["comparison-details"] = True
    text = page_text(app.run())
    assert all(words in text for words in ("(22 of 22, from 4 people;", "model-labelled", "different data"))
    assert text.count("its accuracy no longer applies") == text.count("These figures no longer apply") == 1

    app.button(key="open.mcg-beats").click().run()
    assert notebook_of(app).method == "mcg-beats"


def changed_setting(method):
    spec = next(spec for spec in methods.get(method).settings_type().specs().values() if spec.fitted and spec.limits)
    return spec.name, spec.default + spec.limits[2]


def test_a_method_that_cannot_run_says_why_and_the_others_go_on():
    app = visit("compare", recording=layouts.to_afib_csv(simulate().select_channels(("acc_z",))))
    assert "needs all three axes" in page_text(app)
    assert "Czabanski 2020: AF for" in "".join(rows(app))


@pytest.mark.parametrize("method", ["ecg-rhythm", "czabanski2020"])
def test_a_serious_finding_and_the_scope_stay_whichever_method_is_chosen(method):
    app = visit("compare", "ecg-flutter", method)
    assert "Flutter carries a risk of stroke" in page_text(app)
    assert "cannot detect or rule out a heart attack" in page_text(app)

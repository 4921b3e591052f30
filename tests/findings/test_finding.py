from afib.findings.finding import Finding, select_spans, sort_by_urgency, summarise_by_kind

FINDINGS = (
    Finding("premature", 1, 90, "Early."),
    Finding("pause", 10, 13, "Short pause."),
    Finding("slow", 20, 60, "Slow."),
    Finding("pause", 65, 70, "Long pause."),
    Finding("wide_fast", 80, 86, "Broad."),
)


def test_findings_sort_by_kind_and_then_by_length():
    texts = [finding.text for finding in sort_by_urgency(FINDINGS)]
    assert texts == ["Broad.", "Long pause.", "Short pause.", "Slow.", "Early."]


def test_each_kind_gets_one_line_that_counts_the_others():
    assert summarise_by_kind(FINDINGS) == [
        (FINDINGS[4], "Broad. It starts at 0:01:20."),
        (FINDINGS[3], "Long pause. The longest of 2, it starts at 0:01:05."),
        (FINDINGS[2], "Slow. It starts at 0:00:20."),
        (FINDINGS[0], "Early."),
    ]


def test_spans_are_of_the_named_kinds_only():
    assert select_spans(FINDINGS, "pause", "slow").tolist() == [[10, 13], [20, 60], [65, 70]]
    assert select_spans(FINDINGS, "flutter").shape == (0, 2)


def test_times_are_exported_to_the_millisecond_and_shown_with_what_came_before():
    finding = Finding("pause", 10.12345, 13.98765, "Pause.")
    assert finding.to_dict() == {"kind": "pause", "start_s": 10.123, "end_s": 13.988, "text": "Pause."}
    assert FINDINGS[1].view_start_s == 8

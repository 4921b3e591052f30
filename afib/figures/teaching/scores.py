"""How a detector's votes add up, and what it gets wrong."""

import numpy as np
import plotly.graph_objects as go
from scipy import stats

from afib.analysis import Analysis
from afib.common.arrays import Floats
from afib.figures.plot import BLUE, GREEN, GREY, ORANGE
from afib.figures.teaching import pulse
from afib.figures.teaching.slide import Slide


def draw_votes(analysis: Analysis) -> go.Figure:
    """Draw a recording's intervals over the score of each segment, with a ring around each segment that votes."""
    judgement, beats, view = analysis.judgement, analysis.available_beats, analysis.recording.span_s
    assert beats is not None
    slide = Slide("Time (s)", [pulse.INTERVALS_TITLE, "Score of each segment"], x_range=view)
    pulse.add_intervals(slide, beats, view, 0)
    early_beat = pulse.find_early_beat(beats)
    early_beat_s = beats.times_s[early_beat]
    right_px = 24 if early_beat_s < sum(view) / 2 else -24
    slide.point_at("Early beat", early_beat_s, beats.rr_ms[early_beat - 1], right_px=right_px, up_px=0)

    times_s, scores = judgement.judged_spans.mean(axis=1), judgement.timeline
    is_like_af = scores > judgement.boundary
    slide.add_markers(times_s[is_like_af], scores[is_like_af], colour=ORANGE, row=1, size=14, symbol="diamond")
    slide.add_markers(times_s[~is_like_af], scores[~is_like_af], row=1, size=13)
    voters = list(judgement.voting_rows) or list(range(len(scores)))
    slide.add_markers(times_s[voters], scores[voters], "Votes", GREEN, row=1, size=28, symbol="circle-open")
    slide.add_horizontal_line(judgement.boundary, row=1)
    slide.show_y_axis(1, range=[-0.2, 1.2], tickvals=[0, 1], ticktext=["Not AF", "AF"])
    return slide.to_figure()


def compute_majority_accuracy(voter_accuracy: float, voter_counts: Floats) -> Floats:
    """Return the chance that most of an odd number of independent voters are right."""
    return stats.binom.sf(voter_counts // 2, voter_counts, voter_accuracy)


def draw_voting_accuracy(segment_accuracy: float, misleading_fraction: float) -> go.Figure:
    """Draw how a vote helps, and how little it does if every segment misleads in a fraction of the people."""
    voter_counts = np.arange(1.0, 22, 2)
    independent_accuracy = compute_majority_accuracy(segment_accuracy, voter_counts)
    accuracy_in_other_people = min(segment_accuracy / (1 - misleading_fraction), 1)
    dependent_accuracy = (1 - misleading_fraction) * compute_majority_accuracy(accuracy_in_other_people, voter_counts)
    slide = Slide("Segments that vote", ["Recordings judged right"])
    slide.add_line(voter_counts, independent_accuracy, width=4)
    slide.add_line(voter_counts, dependent_accuracy, colour=ORANGE, dash="dash", width=4)
    last_count = voter_counts[-1]
    slide.write("Mistakes are independent", last_count, independent_accuracy[-1], xanchor="right", yanchor="bottom")
    name = f"{misleading_fraction:.0%} of people are always misjudged"
    slide.write(name, last_count, dependent_accuracy[-1], xanchor="right", yanchor="top", yshift=-4)
    slide.show_y_axis(tickformat=".0%", range=[0.7, 1.04], dtick=0.1)
    slide.update_x_axis(tickvals=voter_counts)
    return slide.to_figure()


def draw_errors_by_protocol(errors_by_protocol: dict[str, dict[str, float]]) -> go.Figure:
    """Draw the percentage of each kind of wrong beat as bars, for each of two ways of testing."""
    slide = Slide("", ["Beats judged wrongly"])
    for (protocol, percent_by_kind), colour in zip(errors_by_protocol.items(), (GREY, BLUE), strict=True):
        slide.add_trace(
            "bar",
            x=list(percent_by_kind),
            y=list(percent_by_kind.values()),
            text=[f"{protocol}<br><b>{percent:.1f}%</b>" for percent in percent_by_kind.values()],
            textposition="outside",
            constraintext="none",
            marker={"color": colour},
        )
    highest_percent = max(max(percent_by_kind.values()) for percent_by_kind in errors_by_protocol.values())
    slide.update_y_axis(range=[0, 1.4 * highest_percent])
    return slide.to_figure()

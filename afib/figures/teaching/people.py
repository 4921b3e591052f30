"""Who has AF, and who gets an alarm."""

import numpy as np
import plotly.graph_objects as go

from afib.figures.plot import BLUE, FAINT, GREY, ORANGE, PURPLE
from afib.figures.teaching.slide import Slide
from afib.models.model import Score

POPULATION = 1000
_PEOPLE_PER_ROW = 40
_NARROW_LEGEND_PX = 80
_PEOPLE_HEIGHT_PX = 324  # lower than other pictures, as its sources take more lines


def draw_af_by_age(percent_by_age: dict[int, float], chosen_age: int) -> go.Figure:
    slide = Slide("Age (years)", ["Men born in 1913 who had AF"])
    slide.add_trace(
        "bar",
        x=list(percent_by_age),
        y=list(percent_by_age.values()),
        marker={"color": [ORANGE if age == chosen_age else GREY for age in percent_by_age]},
    )
    for age, percent in percent_by_age.items():
        text = f"<b>1 in {100 / percent:.0f}</b><br>{percent}%" if age == chosen_age else f"{percent}%"
        slide.write(text, age, percent, yanchor="bottom")
    slide.update_y_axis(range=[0, 1.25 * max(percent_by_age.values())])
    return slide.to_figure()


def compute_ppv(sensitivity: float, false_alarm_rate: float, prevalence: float) -> float:
    """Return the share of alarms that are true, by Bayes' rule."""
    true_alarms = sensitivity * prevalence
    return true_alarms / (true_alarms + false_alarm_rate * (1 - prevalence))


def compute_ppv_range(sensitivity: Score, false_alarms: Score, prevalence: float) -> tuple[float, float]:
    """Return the share of alarms that are true at the worst ends of the scores' 95% intervals, and at the best."""
    return (
        compute_ppv(sensitivity.low, false_alarms.high, prevalence),
        compute_ppv(sensitivity.high, false_alarms.low, prevalence),
    )


def draw_screened_people(sensitivity: Score, false_alarms: Score, prevalence: float, *, narrow: bool) -> go.Figure:
    """Draw a mark for each person who is tested. `narrow` puts the legend under them."""
    with_af = round(POPULATION * prevalence)
    without_af = POPULATION - with_af
    found = round(with_af * sensitivity.value)
    measured_false, most_false = round(without_af * false_alarms.value), round(without_af * false_alarms.high)
    groups = (
        (found, "AF, and an alarm", ORANGE, "diamond", 11),
        (with_af - found, "AF, but no alarm", PURPLE, "x", 10),
        (measured_false, "false alarm, as measured", BLUE, "square", 9),
        (most_false - measured_false, "false alarm, possible at worst", BLUE, "square-open", 8),
        (without_af - most_false, "no AF, and no alarm", FAINT, "circle", 6),
    )
    slide = Slide("", [f"{POPULATION:,} people are tested"], height=_PEOPLE_HEIGHT_PX, x_range=(-1, _PEOPLE_PER_ROW))
    first_person = 0
    for count, name, colour, symbol, size in groups:
        rows, columns = np.divmod(np.arange(first_person, first_person + count), _PEOPLE_PER_ROW)
        x, y = (columns, rows) if count else ([np.nan], [np.nan])  # an empty trace would lose its legend
        marker_size = 0.7 * size if narrow else size
        slide.add_markers(x, y, f"<b>{count}</b> · {name}", colour, size=marker_size, symbol=symbol, hoverinfo="skip")
        first_person += count
    legend = {"x": 0, "y": 0, "yanchor": "top"} if narrow else {"x": 1, "y": 0.5, "yanchor": "middle"}
    slide.layout.update(showlegend=True, legend=legend | {"itemclick": False, "itemdoubleclick": False})
    slide.layout["margin"]["b"] = 0
    if narrow:
        slide.layout["height"] += _NARROW_LEGEND_PX
    slide.update_x_axis(visible=False)
    slide.update_y_axis(range=[POPULATION / _PEOPLE_PER_ROW, -1])
    return slide.to_figure()

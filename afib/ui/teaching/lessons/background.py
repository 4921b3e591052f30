"""Lessons on why AF is looked for, and on what others have done."""

import plotly.graph_objects as go

from afib.figures.teaching import papers, people
from afib.recording import MOTION_CHANNELS
from afib.simulate.scenario import Scenario
from afib.ui.teaching import simulated
from afib.ui.teaching.lessons.layout import Layout

# In the Study of Men Born in 1913: Mandalenakis et al. 2015, PMID 25842274.
_AF_PERCENT_BY_AGE = {50: 0.4, 60: 1.9, 70: 4.6, 80: 12.5, 90: 15.7}

_ONE_AXIS = "One accelerometer axis"
_SIX_AXES = "A phone's six axes"
_SHORT_ECG = "A short ECG"
_INTERVALS = "Hours of intervals"
# What each paper reads, and what it adds.
_PAPERS = {
    "Hurnanen 2017": (_ONE_AXIS, "tells AF from chest motion, by how well it repeats."),
    "Lahdenoja 2018": (_SIX_AXES, "moves to a phone, with its gyroscope and 18 features an axis."),
    "Jafari Tadi 2019": (_SIX_AXES, "cleans the signal first, and tests on a second group of patients."),
    "Mei 2018": (_SHORT_ECG, "adds the spectrum to the intervals, and tells AF from other abnormal rhythms too."),
    "Czabanski 2020": (_INTERVALS, "judges every beat, and joins the beats into episodes."),
}


def show_why_af_matters(layout: Layout) -> None:
    layout.introduce(
        "In **atrial fibrillation (AF)** the heart's upper chambers quiver and do not pump. Blood can clot there, and "
        "a clot that reaches the brain causes a **stroke**. In one US town, people with AF had about five times as "
        "many strokes. In trials on people with AF, the blood thinner warfarin prevented about two strokes in three."
    )
    age = layout.choose("Choose an age.", list(_AF_PERCENT_BY_AGE), 70)
    layout.draw(people.draw_af_by_age(_AF_PERCENT_BY_AGE, age), "The share of men born in 1913 who had AF, by age")
    layout.report(
        f"At {age}, about **1 in {100 / _AF_PERCENT_BY_AGE[age]:.0f}** of these Swedish men had AF. "
        "That is not your own risk; women tend to get AF later."
    )
    layout.ask(
        "Many people with AF feel nothing. Whom would you test?",
        "Older people. Europe's cardiologists advise a rhythm check at every health visit from 65. The US task force "
        "on prevention finds the benefit of screening unproven, as blood thinners also cause bleeding. A phone can "
        "only raise the question: **the diagnosis needs an electrocardiogram (ECG)**.",
    )
    layout.cite(
        "Ages: 855 men born in 1913, in Gothenburg (Mandalenakis et al. 2015). Strokes: 5,070 people in Framingham "
        "(Wolf et al. 1991). Warfarin: Hart et al. 2007. Advice: European Society of Cardiology 2024; US Preventive "
        "Services Task Force 2022."
    )


def show_papers(layout: Layout) -> None:
    layout.introduce(
        "afib rebuilds five published ways to find **atrial fibrillation (AF)**. Three read the chest's motion, the "
        "**mechanocardiogram (MCG)**. One reads the electrocardiogram (ECG), and one only the time between beats."
    )
    paper = layout.choose("Choose one.", list(_PAPERS), "Hurnanen 2017")
    signal_name, contribution = _PAPERS[paper]
    layout.draw(_draw_signal(signal_name), "The signal that the paper reads")
    layout.report(f"**{paper}** {contribution}")
    layout.ask(
        "The signals differ. What do all five papers look for?",
        "An irregular rhythm. The three on chest motion measure how well the signal repeats, and the other two "
        "measure the intervals between beats. So all must tell AF from other causes of an uneven pulse, such as early "
        "beats and breathing.",
    )
    layout.cite("Simulated AF.")


def _draw_signal(name: str) -> go.Figure:
    if name == _INTERVALS:
        scenario = Scenario(signal="rr", rhythm="paroxysmal", duration_s=2 * 3600)
        return papers.draw_long_intervals(simulated.simulate_cached(scenario), name)
    scenario = Scenario(signal="ecg" if name == _SHORT_ECG else "mcg", rhythm="af", fs=200, duration_s=10)
    recording = simulated.simulate_cached(scenario)
    if name == _SHORT_ECG:
        return papers.draw_ecg(recording, name)
    return papers.draw_axes(recording, ("acc_z",) if name == _ONE_AXIS else MOTION_CHANNELS, name)

"""The Learn page's lessons. Their keys appear in links, so they never change."""

from afib.ui.teaching.lessons import background, scoring, signals

LESSONS = {
    "why": ("Why AF matters", background.show_why_af_matters),
    "sensors": ("What the phone feels", signals.show_sensors),
    "heartbeat": ("One heartbeat", signals.show_heartbeat),
    "rhythms": ("Sinus rhythm and AF", signals.show_rhythms),
    "periodicity": ("Measuring irregularity", signals.show_periodicity),
    "pitfalls": ("What fools a detector", signals.show_pitfalls),
    "voting": ("Voting", scoring.show_voting),
    "prevalence": ("Can you trust an alarm?", scoring.show_prevalence),
    "leakage": ("How a test can flatter", scoring.show_leakage),
    "papers": ("The five papers", background.show_papers),
}

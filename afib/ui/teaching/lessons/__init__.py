"""The Learn page's lessons. Their keys appear in links, so they never change."""

from afib.ui.teaching.lessons import background, scoring, signals

LESSONS = {
    "why": ("Why AF matters", background.why),
    "sensors": ("What the phone feels", signals.sensors),
    "heartbeat": ("One heartbeat", signals.heartbeat),
    "rhythms": ("Sinus rhythm and AF", signals.rhythms),
    "periodicity": ("Measuring irregularity", signals.periodicity),
    "pitfalls": ("What fools a detector", signals.pitfalls),
    "voting": ("Voting", scoring.voting),
    "prevalence": ("Can you trust an alarm?", scoring.prevalence),
    "leakage": ("How a test can flatter", scoring.leakage),
    "papers": ("The five papers", background.papers),
}

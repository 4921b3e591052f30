"""The Learn page's lessons. Their keys appear in links, so they never change."""

from afib.ui.teaching.lessons import background, heartbeat, irregularity, pitfalls, scoring

LESSONS = {
    "why": ("Why atrial fibrillation matters", background.show_why_af_matters),
    "heart": ("Inside the heart", heartbeat.show_heart),
    "placement": ("Where the phone lies", heartbeat.show_placement),
    "sensors": ("What the phone feels", heartbeat.show_sensors),
    "heartbeat": ("One heartbeat", heartbeat.show_heartbeat),
    "rhythms": ("Sinus rhythm and atrial fibrillation", irregularity.show_rhythms),
    "intervals": ("From beats to intervals", irregularity.show_intervals),
    "breathing": ("Breathing and the pulse", irregularity.show_breathing),
    "periodicity": ("Measuring irregularity", irregularity.show_periodicity),
    "pitfalls": ("What fools a detector", pitfalls.show_pitfalls),
    "young": ("Old hearts and young hearts", pitfalls.show_young_hearts),
    "voting": ("Voting", scoring.show_voting),
    "majority": ("When voting fails", scoring.show_majority),
    "prevalence": ("Can you trust an alarm?", scoring.show_prevalence),
    "leakage": ("How a test can flatter", scoring.show_leakage),
    "papers": ("The five papers", background.show_papers),
}

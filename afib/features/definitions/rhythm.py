"""Definitions of the features of intervals: afib's own, Mei's and Czabanski's."""

INTERVAL_TERMS = (
    "RR is the interval between two beats. Intervals are compared as 100 × ln(RR), so a difference reads as a "
    "percentage. A change is the size of the difference between neighbouring intervals. The change by chance is the "
    "mean difference between any two intervals. Before dividing by a spread, 0.7% is added to it."
)
WINDOW_TERMS = f"Each feature is measured in windows of three lengths, around every fourth interval. {INTERVAL_TERMS}"
WINDOW_DEFINITIONS = {
    "rate": "60 s ÷ the median interval.",
    "change": "The median change between neighbouring intervals in percent, times the median interval.",
    "change_p10": "The 10th percentile of the changes between neighbouring intervals.",
    "change_p25": "The 25th percentile of the changes between neighbouring intervals.",
    "change_p50": "The median of the changes between neighbouring intervals.",
    "change_p75": "The 75th percentile of the changes between neighbouring intervals.",
    "change_p90": "The 90th percentile of the changes between neighbouring intervals.",
    "steady": "The share of runs of three intervals in which both changes are under {equal_percent:g}%.",
    "spread": "The 75th percentile of the intervals minus the 25th.",
    "skew": "(P90 + P10 − 2 × median) ÷ (P90 − P10), where P10 and P90 are percentiles of the intervals.",
    "tails": "(P90 − P10) ÷ (P75 − P25), where P10 to P90 are percentiles of the intervals.",
    "hole": "The widest gap between sorted intervals, outer tenths left out, ÷ their 10th to 90th percentile range.",
    "peak": "The narrowest range that holds a third of the intervals ÷ their 10th to 90th percentile range.",
    "mode": "The largest share of the intervals that lie within {twice_equal_percent:g}% of each other.",
    "lag1": "The mean change from one interval to the next ÷ the change by chance. A random order gives 100%.",
    "lag2": "The mean difference between intervals two apart ÷ the change by chance. A random order gives 100%.",
    "lag3": "The mean difference between intervals three apart ÷ the change by chance. A random order gives 100%.",
    "best_lag": "The lowest mean difference between intervals 2 to {longest_pattern} apart ÷ the change by chance.",
    "median_lag2": "The median difference between intervals two apart.",
    "correlation": "Pearson's correlation of each interval with the next, damped where the intervals hardly vary.",
    "turns": "The share of intervals that are longer than both neighbours, or shorter than both, by over 0.7%.",
    "after_short": "(The mean interval after one of the shortest quarter − the mean interval) ÷ the change by chance.",
    "after_short_spread": "The mean deviation of the intervals after the shortest quarter ÷ the change by chance.",
    "after_long_spread": "The mean deviation of the intervals after the longest quarter ÷ the change by chance.",
    "compensated": (
        "Of the beats over {early_percent:g}% early, the share whose two intervals add up to twice the one before, "
        "within 6%."
    ),
    "pair_match": "The median distance from two successive intervals to the most similar other two.",
    "triple_match": "The median distance from three successive intervals to the most similar other three.",
    "triple_ratio": "The median distance from three successive intervals to the most similar three ÷ change by chance.",
    "foresight": "How many times as often two intervals match if the two before them match. A random order gives 1.",
}
STRETCH_DEFINITIONS = {
    "intervals": "The number of trusted intervals in this stretch, up to the length of the longest window.",
}

_SD1 = "The standard deviation of (RRₙ₊₁ − RRₙ) ÷ √2: the width of the Poincaré plot."
_SD2 = "The standard deviation of (RRₙ₊₁ + RRₙ) ÷ √2: the length of the Poincaré plot."

MEI_TERMS = "Each feature is measured on a strip of about 30 s. RR is the interval between two beats."
MEI_DEFINITIONS = {
    "heart_rate": "The number of beats ÷ the length of the strip.",
    "rr_mean": "The mean of the intervals.",
    "rr_sd": "The standard deviation of the intervals.",
    "sd1": _SD1,
    "sd2": _SD2,
    "sd_ratio": "The width of the Poincaré plot ÷ its length.",
    "ccm": "The mean {ccm_areas} area of the triangles of three successive Poincaré points ÷ (π × SD1 × SD2).",
    "afev": "In the ΔRR plot: the bins hit away from the origin − the points at it − 2 × the repeats of early beats.",
    "hank_rr": "4 × Σ|fᵢ − i| ÷ N², i up to N/2; fᵢ is the frequency of eigenvector i of N intervals' Hankel matrix.",
    "hank_drr": "As HankDist of RR, but of the differences between neighbouring intervals.",
    "psd": "10 × log₁₀ of this frequency's share of the power up to {top_hz:g} Hz, in the Welch spectrum.",
}

CZABANSKI_TERMS = (
    "Each feature is measured on a beat's interval and {half_window} to each side. RR is the interval between two "
    "beats, and the rate is 60 s ÷ RR."
)
CZABANSKI_DEFINITIONS = {
    "hr": "60 s ÷ the interval in the middle of the window.",
    "median": "The median of the rates in the window.",
    "mad": "The median of |rate − median rate|.",
    "quantile": "The rate that {quantile:.0%} of the window's rates lie below.",
    "fast": "The fraction of the rates from {fast_from_bpm:g} to {fast_to_bpm:g} bpm.",
    "mean": "The mean of the rates in the window.",
    "sd": "The standard deviation of the rates in the window.",
    "rmssd": "√(mean of (RRₙ₊₁ − RRₙ)²): the root mean square of successive differences.",
    "pnn50": "The share of neighbouring intervals that differ by more than 50 ms.",
    "sd1": _SD1,
    "sd2": _SD2,
    "tpr": "The fraction of intervals that are longer than both neighbours, or shorter than both. Noise gives 2/3.",
    "yeh": "The standard deviation of (RRₙ − RRₙ₊₁) ÷ (RRₙ + RRₙ₊₁).",
    "zugaib": "The mean of |D − median D|, where D = |RRₙ − RRₙ₊₁| ÷ (RRₙ + RRₙ₊₁).",
    "huey": "The sum of the sizes of those changes of rate that reverse the change before them.",
    "de_haan": "The interquartile range of the angles arctan(RRₙ₊₁ ÷ RRₙ).",
}

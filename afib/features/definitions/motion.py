"""Definitions of the features of the three papers on chest motion."""

_CYCLE_TERMS = "A cycle length is the lag at which a short piece of signal matches itself best. No beats are detected."
_ENTROPY = "−Σ p ln p at {}, where p is each frequency's share of the power. Power under 1/{} of the peak counts as 0."
_APPROXIMATE_ENTROPY = "Pincus's measure of how often two samples that recur, within 0.2 SD, go on differently; at {}."
_MEDIAN_CYCLE_CHANGE = "The median size of the difference between successive cycle lengths."

HURNANEN_TERMS = f"Each feature is measured on a segment of {{segment_s:g}} s of one axis. {_CYCLE_TERMS}"
HURNANEN_DEFINITIONS = {
    "entropy": _ENTROPY.format("{band_low_hz:g}–{band_high_hz:g} Hz of the rectified signal", "{floor_divisor:g}"),
    "log_hrv": "ln(1 + the median size of the difference between successive cycle lengths, in ms).",
}

LAHDENOJA_TERMS = (
    f"Each feature is measured on a segment of {{segment_s:g}} s, on each axis. {_CYCLE_TERMS} The turning point "
    "ratio (TPR) is the number of rising and falling runs ÷ (the number of values − 2). Five bands of equal ratio span "
    "{tpr_low_hz:g} to {tpr_high_hz:g} Hz."
)
# The numbers of the turning point ratios, by band. Origin: Lahdenoja 2018, Table II.
_PLAIN_TPR_NUMBERS = (3, 8, 9, 10, 11)
_SMOOTHED_TPR_NUMBERS = (2, 4, 5, 6, 7)
LAHDENOJA_DEFINITIONS = {
    "sp_ent": _ENTROPY.format("1–{band_high_hz:g} Hz of the rectified signal", 6),
    "hrv": _MEDIAN_CYCLE_CHANGE,
    "hrv2": "The median size of the second difference of the cycle lengths.",
    "hrv3": "The median size of the difference between the sizes of successive changes of cycle length.",
    "hr": "The median cycle length, in samples at 200 Hz.",
    "rri_tpr": "The turning point ratio of the series of cycle lengths.",
    "ap_en": _APPROXIMATE_ENTROPY.format("8 samples a second"),
    "tpr1": "The turning point ratio of the filtered signal.",
    **{
        f"tpr{number}": f"The turning point ratio of band {band} of 5."
        for band, number in enumerate(_PLAIN_TPR_NUMBERS, 1)
    },
    **{
        f"tpr{number}": f"The turning point ratio of band {band} of 5, rectified and smoothed over {{smoother_s:g}} s."
        for band, number in enumerate(_SMOOTHED_TPR_NUMBERS, 1)
    },
}

TADI_TERMS = (
    "Each feature is measured on segments of {segment_s:g} s: on each axis, of the signal after singular spectrum "
    "analysis (SSA) and of its envelope, both divided by the median envelope. The classifier sees each one's median. "
    f"{_CYCLE_TERMS}"
)
TADI_DEFINITIONS = {
    "zcr": "How often the signal crosses its mean, per sample.",
    "energy_entropy": "−Σ p ln p, where p is the share of the energy in each tenth of the segment.",
    "centroid": "The mean frequency of the spectrum, weighted by amplitude.",
    "spread": "The standard deviation of the frequency around the spectral centroid, weighted by amplitude.",
    "flux": "The sum of the squared differences between this segment's normalised spectrum and the one before.",
    "roll_off": "The frequency below which {roll_off:g}% of the power lies.",
    "f0": "1 ÷ the lag of the highest autocovariance between 0.33 and 2 s.",
    "hr": "60 s ÷ the median cycle length.",
    "hnr": "10 × log₁₀(the power near multiples of the fundamental frequency ÷ the power between them), up to 20 Hz.",
    **{
        f"peak{number}{suffix}": f"The {measure} of a peak of the Welch spectrum; they are numbered from the highest."
        for number in range(1, 7)
        for suffix, measure in (("", "height"), ("_hz", "frequency"))
    },
    **{f"band{low_hz:g}": "The power spectral density, integrated over this band." for low_hz in (0.5, 1.5, 5, 10, 15)},
    "mas": "The median, over frames of 0.1 s, of half the mean Fourier amplitude.",
    "main_peak": "The autocovariance at a lag of zero, which is the variance.",
    "side_lag": "The lag of the highest autocovariance between 0.33 and 2 s.",
    "side_peak": "The highest autocovariance at lags between 0.33 and 2 s.",
    "ap_en": _APPROXIMATE_ENTROPY.format("about {entropy_hz:g} samples a second"),
    "samp_en": "ln(matching runs of two samples ÷ matching runs of three), within 0.2 SD, at about {entropy_hz:g} Hz.",
    "sp_en": _ENTROPY.format("5–80 Hz", 6),
    "shannon": "The mean of −s² ln s², with the signal s scaled to a peak of 1.",
    "tpr": "The number of rising and falling runs ÷ (the number of samples − 2).",
    "rmssd": "The root mean square of the differences between successive cycle lengths.",
    "hrv_median": _MEDIAN_CYCLE_CHANGE,
    "hrv_power": "The variance of the cycle lengths.",
    "higuchi": "The slope of ln(curve length) against ln(1/k), for steps k of 1 to {higuchi_k} samples.",
    "activity": "The variance of the signal.",
    "mobility": "√(the variance of the signal's slope ÷ the variance of the signal).",
    "complexity": "The Hjorth mobility of the signal's slope ÷ that of the signal.",
    "skewness": "The mean of (x − mean)³ ÷ SD³.",
    "kurtosis": "The mean of (x − mean)⁴ ÷ SD⁴, minus 3.",
    "mean": "The mean of the signal.",
    "rms": "√(the mean of the squared signal).",
}

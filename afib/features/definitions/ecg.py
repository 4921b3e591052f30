"""Definitions of the features of an ECG strip, in the order of the modules of `afib.features.ecg`."""

from afib.features.definitions.rhythm import INTERVAL_TERMS

TERMS = (
    f"Each feature is measured on a strip of up to about 30 s. {INTERVAL_TERMS} Heights are relative to the QRS "
    "amplitude. Likeness is correlation. The P window is {p_from_ms} to {p_to_ms} ms before R, and shorter at a fast "
    "rate. The residual is the ECG minus the median QRS complex and T wave. "
    "Trusted beats passed the quality step; clean beats "
    "also have the usual shape and a quiet trace around them. An odd beat differs in shape from the median beat."
)

_TIMING = {
    "shortest": "The lowest ln(interval ÷ the median of the nine around it).",
    "second_shortest": "The second lowest ln(interval ÷ the median of the nine around it).",
    "longest": "The highest ln(interval ÷ the median of the nine around it).",
    "drop": "The lowest ln(interval ÷ the one before).",
    "rise": "The highest ln(interval ÷ the one before).",
    "swing": "The largest swing: the smaller of an interval's shortening and the next one's lengthening, in ln units.",
    "second_swing": "The second largest swing: the smaller of a shortening and the next lengthening, in ln units.",
    "swing_contrast": "The largest short-long swing ÷ (the median change + 0.01), both in ln units.",
    "early": "The number of intervals that are over {early_percent:g}% shorter than both of their neighbours.",
    "slowest": "The lowest value of 60 s ÷ the median of five successive intervals.",
    "fastest": "The highest value of 60 s ÷ the median of five successive intervals.",
    "pause": "The longest trusted interval in the strip.",
}
_ATYPICAL_BEATS = {
    "odd_share": "The share of beats whose QRS correlates under 0.85 with the median beat, or that lie far from it.",
    "odd_quiet": "The number of odd beats between two of the usual shape, with a disturbance under 0.25.",
    "odd_early": "The number of odd beats that come over 10% early and are followed by a longer interval than usual.",
    "odd_twins": "The highest correlation between two odd beats; 0 if there are fewer than two.",
    "odd_evidence": "The highest ln(a beat's difference in shape ÷ its neighbours') + 3 × (its earliness + its pause).",
    "odd_evidence_second": "The second highest ln(difference in shape ÷ the neighbours') + 3 × (earliness + pause).",
    "odd_prematurity": "ln(the interval before the beat most likely to be ectopic ÷ the median of the nine around it).",
    "odd_pause": "ln(the interval after the beat most likely to be ectopic ÷ the median of the nine around it).",
    "odd_difference": "The SD of that beat minus the median beat, 80 ms before R to 300 ms after, ÷ the QRS amplitude.",
    "odd_calm": "The SD of that beat minus the median beat, 160 to 90 ms before R, ÷ the QRS amplitude.",
    "odd_neighbours": "The lower of its two neighbours' QRS correlations with the median beat.",
    "odd_size": "That beat's QRS amplitude ÷ the median beat's.",
    "size_spread": "The 90th minus the 10th percentile of the QRS amplitudes ÷ the median beat's.",
}
_P_WAVE = {
    "p_height": "The highest point of the median P window, without its trend, ÷ the QRS amplitude.",
    "p_depth": "The depth of the lowest point of the median P window, without its trend, ÷ the QRS amplitude.",
    "p_time": "The time from the highest point of the median P window to the R peak.",
    "p_onset": "The time from where the median P window first reaches 30% of its height to the R peak.",
    "p_width": "The time for which the median P window is above 30% of its height.",
    "p_likeness": "The median correlation of each beat's P window with the mean of the others. Chance gives 0.",
    "p_likeness_low": "The 25th percentile of the correlations of each beat's P window with the mean of the others.",
    "p_likeness_mean": "The mean correlation of each beat's P window with the mean of the others.",
    "p_clarity": "The median P window from top to bottom ÷ the scatter of the beats around it.",
    "p_slope_clarity": "The range of the median slope in the P window ÷ the scatter of the beats' slopes around it.",
    "p_late_likeness": "The mean correlation of a P window with the others, after the longer half of the intervals.",
}
_RESIDUAL = {
    "f_size": "The root mean square of the residual at {f_band} ÷ the QRS amplitude.",
    "f_hz": "The strongest frequency of the residual's slope at {f_band}.",
    "f_peak": "The strongest frequency's share of the power of the residual's slope at {f_band}.",
    "f_entropy": "−Σ p ln p, where p is each frequency's share of the power of the residual's slope at {f_band}.",
    "f_against_p": "The root mean square of the residual at {f_band} ÷ the median P window from top to bottom.",
    "residual": "This band's share of the power of the residual's slope at 0.5–40 Hz.",
    "atrial_period": "The highest autocorrelation of the residual's smoothed slope, at lags of 0.5 to 1.4 s.",
    "atrial_peakedness": "The 95th percentile of the size of the residual's smoothed slope ÷ its median.",
    "p_own_likeness": "The median correlation of each beat's residual slope before the QRS with the other beats'.",
}
_BEAT_SHAPE = {
    "qrs_width": "The time from the median QRS complex's first slope of 12% of its steepest to its last.",
    "qrs_energy_width": "The time that holds the middle 96% of the median QRS complex's squared slope.",
    "qrs_half_width": "The time for which the median QRS complex is above half the height of its R wave.",
    "qrs_slope": "The median QRS complex's largest rise from one sample to the next ÷ its amplitude.",
    "qrs_fall": "The median QRS complex's largest fall from one sample to the next ÷ its amplitude; negative.",
    "qrs_path": "The sum of all rises and falls of the median QRS complex ÷ its amplitude.",
    "s_depth": "The depth of the median QRS complex's lowest point ÷ its amplitude.",
    "t_height": "The median beat's largest deflection 140 to 450 ms after R (less at a fast rate) ÷ the QRS amplitude.",
    "t_time": "The time from R to the median T wave's peak ÷ √(the median interval in s): Bazett's correction.",
    "beat": "The height of the median beat at this time from the R peak ÷ the QRS amplitude.",
    "leads_qrs_width": "The time from the usual QRS complex's onset to its end, in all leads together.",
    "leads_qrs_onset": "The time from the usual QRS complex's onset, in all leads together, to the R peak.",
    "leads_qrs_end": "The time from the R peak to the usual QRS complex's end, in all leads together.",
}
_QUALITY = {
    "trusted": "The sum of the trusted intervals ÷ the length of the strip.",
    "contrast": "The median of each QRS complex's slope ÷ the slope of the signal around it.",
    "contrast_low": "The 10th percentile of each QRS complex's slope ÷ the slope of the signal around it.",
    "likeness": "The median correlation of the QRS complexes with the median one of their five minutes.",
    "likeness_low": "The 25th percentile of the QRS complexes' correlations with the median one of their five minutes.",
    "disturbance": "The median of the steepest slope between beats, within 0.4 s of each, ÷ the slope of the QRS.",
    "disturbance_high": "The 90th percentile of the steepest slope between beats, near each, ÷ the slope of the QRS.",
    "scatter": "The interquartile range of the overlaid beats, averaged over the beat, ÷ the QRS amplitude.",
    "wander": "The standard deviation of the whole strip ÷ the QRS amplitude.",
}
_TYPICAL_BEATS = {
    "usual_change": "The median change between successive intervals, counting only those between beats of usual shape.",
    "usual_change_low": "The 25th percentile of the changes among the intervals between beats of usual shape.",
    "usual_bend": "The median size of the second difference of the intervals between beats of usual shape.",
    "usual_spread": "The median distance from their median of the intervals between beats of usual shape.",
    "usual_range": "The longest minus the shortest interval between beats of usual shape.",
    "usual_near": "The share of intervals between beats of usual shape within {equal_percent:g}% of their median.",
    "usual_share": "The share of the trusted intervals that lie between two beats of usual shape.",
    "usual_rate": "60 s ÷ the median interval between beats of usual shape.",
    "strip_intervals": "The number of trusted intervals in the strip.",
}
_ALL_LEADS = {
    "leads": "The number of leads in use. A further lead counts if less than 20% of its strip is missing.",
    "leads_p": "The median correlation of each beat's slopes before the QRS, in all leads, with the others'.",
    "leads_p_low": "The 25th percentile of each beat's P wave likeness in all leads together.",
    "leads_p_high": "The 75th percentile of each beat's P wave likeness in all leads together.",
    "leads_p_late": "The mean P wave likeness in all leads together, after the longer half of the intervals.",
    "leads_p_early": "The median correlation of each beat's slopes in all leads, 400 to 200 ms before R, with others'.",
    "leads_p_twins": "The median of each P wave's best correlation with one up to four beats away, in all leads.",
    "leads_p_best": "The highest of the leads' median P wave likenesses.",
    "leads_p_mean": "The mean of the leads' median P wave likenesses.",
    "leads_p_height": "The median P window from top to bottom ÷ the QRS amplitude, in the lead with the best likeness.",
    "leads_f_peak": "The strongest frequency's share of the residual slope's power at {f_band}; the highest lead's.",
    "leads_f_hz": "The strongest frequency of the residual's slope at {f_band}, in the lead where it stands out most.",
    "leads_f_share": "The share of the power of the residual's slope that lies at 5–10 Hz; the highest lead's.",
    "leads_f_against_p": "The residual's root mean square at {f_band} ÷ the P wave's size; the mean of the leads.",
}
_UNDERLYING_RHYTHM = {
    "on_time_change": "The median change between successive intervals, without those before and after early beats.",
    "on_time_spread": "The median absolute deviation of the intervals, without those before and after early beats.",
    "long_change": "The median change between successive intervals, counting only those at or above the median.",
    "long_range": "The 95th percentile of the intervals minus the 60th.",
    "closest_neighbour": "The median difference from an interval to the most similar of the three on each side.",
    "coupling_share": (
        "The share of intervals that are over {early_percent:g}% shorter than the one before, and two thirds as much "
        "shorter than the 60th percentile."
    ),
    "coupling_length": "The median interval before an early beat minus the median of those on time.",
    "coupling_spread": "The median absolute deviation of the intervals before early beats.",
    "post_early_length": "The median interval after an early beat minus the median of those on time.",
    "post_early_spread": "The median absolute deviation of the intervals after early beats.",
}
_SINUS_P_WAVES = {
    "sinus_p": "The mean correlation of pairs of P waves after the longest 40% of intervals, in all leads together.",
    "sinus_p_best": "The mean correlation of pairs of residual P waves after the longest 40% of intervals; best lead.",
    "sinus_p_mean": "The mean correlation of pairs of residual P waves after the longest 40% of intervals; lead mean.",
    "sinus_p_long_pr": "The mean correlation of pairs of residuals 360 to 160 ms before R, after long intervals.",
    "sinus_p_prominence": "The range of the mean residual slope before R, after long intervals, ÷ its median size.",
    "early_p_best": "The mean correlation of pairs of residual P waves after the shortest 35% of intervals; best lead.",
    "own_p_best": "The mean correlation of pairs of residual slopes before the QRS, in the best lead.",
    "earliest_p": "The P wave likeness of the beat that comes most early, minus the median likeness.",
    "oddest_p": "The lowest P wave likeness of any beat of usual shape, minus the median likeness.",
    "p_with_timing": "The covariance of a beat's P wave likeness with ln(its interval ÷ the median interval nearby).",
}
_ECTOPY = {
    "supraventricular_share": "The share of the beats that are classed as supraventricular.",
    "supraventricular_coupling": "The median interval from a normal to a supraventricular beat minus the normal one.",
    "ventricular_share": "The share of the beats that are classed as ventricular.",
    "ventricular_coupling": "The median interval from a normal to a ventricular beat minus the normal one; 0 if none.",
    "clear_ventricular": "The number of ventricular beats between two trusted intervals.",
    "clear_ectopic": "The number of supraventricular beats, plus ventricular beats between two trusted intervals.",
    "unknown_share": "The share of the beats whose type is unknown.",
    "nn_share": "The share of the trusted intervals that lie between two normal beats.",
    "nn_change": "The median change between successive intervals, counting only those between two normal beats.",
    "nn_change_high": "The 75th percentile of the changes between neighbouring intervals between normal beats.",
    "nn_change_rms": "The root mean square of the changes between neighbouring intervals between normal beats.",
    "nn_spread": "The median absolute deviation of the intervals between normal beats.",
}
DEFINITIONS = {
    **_TIMING,
    **_ATYPICAL_BEATS,
    **_P_WAVE,
    **_RESIDUAL,
    **_BEAT_SHAPE,
    **_QUALITY,
    **_TYPICAL_BEATS,
    **_ALL_LEADS,
    **_UNDERLYING_RHYTHM,
    **_SINUS_P_WAVES,
    **_ECTOPY,
}

TITLES = {
    "odd_prematurity": "Likeliest ectopic beat: the interval before it",
    "odd_pause": "Likeliest ectopic beat: the interval after it",
    "odd_difference": "Likeliest ectopic beat: difference in shape",
    "odd_calm": "Likeliest ectopic beat: noise before it",
    "odd_neighbours": "Likeliest ectopic beat: likeness of its neighbours",
    "odd_size": "Likeliest ectopic beat: size",
    "f_hz": "Waves between beats: main frequency",
    "f_peak": "Waves between beats: share of the peak",
    "f_entropy": "Waves between beats: spectral entropy",
    "f_against_p": "Waves between beats: size against the P wave",
    "atrial_peakedness": "Waves between beats: peaks over the rest",
    "leads_f_hz": "Waves between beats: main frequency, best lead",
    "usual_change_low": "Change between usual beats, lower quartile",
    "usual_bend": "Second difference between usual beats",
    "usual_range": "Range of intervals between usual beats",
    "usual_near": "Intervals between usual beats near the median",
    "on_time_spread": "Spread of the intervals on time",
    "coupling_length": "Intervals before early beats, against those on time",
    "coupling_spread": "Spread of the intervals before early beats",
    "post_early_spread": "Spread of the pauses after early beats",
    "sinus_p_best": "P wave likeness after long intervals, best lead",
    "sinus_p_mean": "P wave likeness after long intervals, mean of the leads",
    "sinus_p_long_pr": "Likeness of an earlier P wave after long intervals, best lead",
    "supraventricular_coupling": "The interval before supraventricular beats, against a normal one",
}

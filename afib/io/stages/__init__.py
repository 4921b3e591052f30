"""The stages of reading.

`collect_files`, `decompress` and `detect_format` make tables of a file. Then `afib.io.pipeline` runs the rest, for
files and arrays alike: `select_signal` (with `identify_columns` and `read_content`); for a waveform, `resample`
(with `repair_timestamps`) and `check_plausibility`; for intervals, `build_beats` (with `verify_intervals`).
"""

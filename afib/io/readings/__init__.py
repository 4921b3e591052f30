"""Tell what unnamed numbers are from their content.

`scores` tries each reading, with the measures of `columns`, `series` and `waveform`. One that clearly wins is taken;
otherwise `questions` asks. `held` recovers intervals that were held on a grid.
"""

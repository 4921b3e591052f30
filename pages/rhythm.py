"""The intervals between beats, and the standard measures of their variability."""

from afib.ui import page, variability, verdict

book = page.begin("Rhythm and HRV", "AF is irregularly irregular: no interval tells you the next one.")
analysis = page.analysis(book)
verdict.strip(book, analysis)
variability.show(analysis)
page.end("result")

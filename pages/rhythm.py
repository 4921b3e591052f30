"""The intervals between beats, and the standard measures of their variability."""

from afib.ui.notebook import cells, variability
from afib.ui.shared import page, verdict, viewer

book = page.begin("Rhythm and HRV", "AF is irregularly irregular: no interval tells you the next one.")
analysis = page.analysis(book)
verdict.strip(book, analysis)
variability.show(book, analysis)
if steps := cells.steps_on("rhythm", analysis):
    cells.show(book, analysis, steps, viewer.with_overview(book, analysis))
page.end("result")

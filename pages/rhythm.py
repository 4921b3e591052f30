"""The intervals between beats, and the standard measures of their variability."""

from afib.ui.notebook import cells, variability
from afib.ui.shared import page, verdict, viewer

notebook = page.begin("Rhythm and HRV", "AF is irregularly irregular: no interval tells you the next one.")
analysis = page.require_analysis(notebook)
verdict.show_one_line(notebook, analysis)
variability.show(notebook, analysis)
if steps := cells.steps_on("rhythm", analysis):
    cells.show(notebook, analysis, steps, viewer.show_with_overview(notebook, analysis))
page.link_to_next("result")

"""The intervals between beats, and the standard measures of their variability."""

from afib.ui.notebook import frame, variability

notebook, analysis = frame.begin("rhythm")
if step := frame.get_chosen_step(notebook, "rhythm"):
    frame.show_step(notebook, analysis, step)
else:
    variability.show(notebook, analysis)

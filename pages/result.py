"""The verdict, why, and how far the model can be trusted."""

from afib.ui.notebook import frame, result

notebook, analysis = frame.begin("result")
if step := frame.get_chosen_step(notebook, "result"):
    frame.show_step(notebook, analysis, step)
else:
    result.show(notebook, analysis)

"""The signal by frequency."""

from afib.ui.notebook import frame, spectra, variability

notebook, analysis = frame.begin("spectra")
if step := frame.get_chosen_step(notebook, "spectra"):
    frame.show_step(notebook, analysis, step)
elif analysis.recording.signal == "rr":
    variability.show_spectrum(notebook, analysis)
else:
    spectra.show(notebook, analysis)

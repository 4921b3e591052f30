"""Every method that reads the recording, on one timeline."""

from afib.ui.notebook import comparison, frame

notebook, _ = frame.begin("compare")
comparison.show(notebook)

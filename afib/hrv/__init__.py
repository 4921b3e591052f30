"""Heart rate variability. It describes the beats, and nothing here reaches a detector."""

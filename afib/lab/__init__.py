"""Data sets, training, evaluation protocols and metrics."""

"""The steps that methods share: from a signal to trusted beats, and from scores to a verdict."""

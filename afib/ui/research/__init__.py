"""The Research pages: Batch and Lab."""

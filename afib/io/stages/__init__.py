"""The stages that every format passes through. In alphabetical order, they are the pipeline."""

"""Beat detectors, and the judgement of whether their beats can be trusted."""

"""Signal processing on arrays: filters, artefacts, segments. Time runs along the last axis."""

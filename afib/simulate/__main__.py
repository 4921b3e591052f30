"""Remake `sample_data/`: ``python -m afib.simulate``."""

from afib.common.samples import SAMPLES, Sample
from afib.simulate import layouts, simulate


def content(sample: Sample) -> bytes:
    """Return a sample's file."""
    return getattr(layouts, sample.layout)(simulate(**sample.scenario))


if __name__ == "__main__":
    for entry in SAMPLES.values():
        entry.path.write_bytes(content(entry))

"""Remake `sample_data/`: ``python -m afib.simulate``."""

from afib.common.samples import SAMPLES, Sample
from afib.simulate import layouts, simulate

_WRITER_BY_LAYOUT = {
    "afib_csv": layouts.to_afib_csv,
    "phyphox": layouts.to_phyphox_zip,
    "sensor_logger": layouts.to_sensor_logger_zip,
}


def make_sample_file(sample: Sample) -> bytes:
    return _WRITER_BY_LAYOUT[sample.layout](simulate(**sample.scenario))


if __name__ == "__main__":
    for sample in SAMPLES.values():
        sample.path.write_bytes(make_sample_file(sample))

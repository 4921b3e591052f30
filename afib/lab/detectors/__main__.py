"""`python -m afib.lab.detectors [NAME ...]` fits the named detectors, or all of them."""

import sys

from afib.lab import detectors

for name in sys.argv[1:] or detectors.list_names():
    print(f"Wrote {detectors.rebuild(name)}")

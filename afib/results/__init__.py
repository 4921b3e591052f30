"""The parts of an `Analysis`: what a method measures, what its model decides, and what is derived from the two."""

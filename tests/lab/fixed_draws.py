"""A stand-in for a random generator, so that what a random variation gives can be worked out by hand."""

from itertools import cycle

import numpy as np


class FixedDraws:
    """Draws from every range and list at one `position`: 0 is its lower end, and 1 its upper end.

    Normal draws lie `deviations` standard deviations above their mean. Each call of `random` gives the next item of
    `fractions`.
    """

    def __init__(self, position, *, deviations=1.0, fractions=(0.0,)):
        self.position = position
        self.deviations = deviations
        self.fractions = cycle(fractions)

    def uniform(self, low, high, size=None):
        return _fill(low * (1 - self.position) + high * self.position, size)

    def integers(self, low, high=None, size=None):
        return _fill(self.choice(range(low) if high is None else range(low, high)), size)

    def choice(self, options):
        return options[round(self.position * (len(options) - 1))]

    def normal(self, mean=0, sd=1, size=None):
        return _fill(mean + sd * self.deviations, size)

    def random(self, size=None):
        return _fill(next(self.fractions), size)

    def permutation(self, count):
        return range(count)


def _fill(value, size):
    return value if size is None else np.full(size, value)

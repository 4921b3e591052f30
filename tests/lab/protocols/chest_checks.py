"""Checks that the papers' chest-motion protocols share."""

from itertools import product

from tests.lab.tables import read_counts, read_table


def read_whole_recordings(evaluation):
    """Return the counts of those called AF and of the unreadable, by the group and the guard."""
    return {key: read_counts(cells) for key, cells in read_table(evaluation, "Whole recordings", 2).items()}


def assert_only_the_guard_refuses_the_noisy_phone(evaluation):
    whole = read_whole_recordings(evaluation)
    assert whole["`mscardio` phone recordings", "on"] == [(1, 5), (1, 5)]
    assert whole["`mscardio` phone recordings", "off"][1] == (0, 5)


def assert_retimed_copies_are_trained_on(rows, people):
    """Each person's real recordings have one label, so the other can only be a re-timed copy's."""
    assert set(zip(rows.people, rows.labels, strict=True)) == set(product(people, ("af", "not_af")))

"""Check that no person of `simulated_sets` is on both sides of a fold."""

from pathlib import Path

from tests.lab import simulated_sets

PERSON_BY_RECORD = {
    **simulated_sets.CINC2017_DUPLICATES,
    **{record: person for record, person, _ in simulated_sets.HOSPITALS["ptbxl"]},
    "202": "201",
}


def identify_person(name):
    """Return whose a file or a training row is, without asking the code under test."""
    record = Path(name).stem.partition("_Recording")[0]
    return PERSON_BY_RECORD.get(record, record)


def list_people(rows):
    return {identify_person(person) for person in set(rows.people)}


def assert_no_leak(log, expected_people):
    """Require that exactly these people were judged, and none by a classifier that was fitted on them."""
    judged_people = {identify_person(name) for _, name in log.judgements}
    assert judged_people == expected_people, judged_people ^ expected_people
    for rows, name in log.judgements:
        assert list_people(rows)
        assert identify_person(name) not in list_people(rows), f"{name} was trained on"

from itertools import combinations, product

import numpy as np
import pytest
from click.testing import CliRunner

from afib.cli import main
from afib.lab.protocols import hurnanen2017
from tests.lab import simulated_sets
from tests.lab.protocols.chest_checks import assert_only_the_guard_refuses_the_noisy_phone, read_whole_recordings
from tests.lab.protocols.leaks import assert_no_leak, identify_person, list_people
from tests.lab.protocols.stand_ins import ScoreReadingMethod, make_measured_case
from tests.lab.simulated_sets import PATIENTS, PHONE_OWNERS
from tests.lab.tables import get_counts, read_packaged_rows, read_table


def test_training_and_evaluation_on_simulated_sets(root, train):
    simulated_sets.write_vhd(root, duration_s=52)
    simulated_sets.write_mscardio(root, duration_s=52)
    model, log = train("hurnanen2017")
    assert_no_leak(log, PATIENTS | PHONE_OWNERS)
    for rows, name in log.judgements:
        assert list_people(rows) == PATIENTS - {"CP-06", identify_person(name)}  # the irregular one is only tested

    evaluation = model.card.evaluation
    assert get_counts(*evaluation.headline(), evaluation.false_alarms) == [(2, 2), (3, 5), (1, 5)]
    assert list(evaluation.variants) == ["both", "hrv", "entropy"]
    whole = read_whole_recordings(evaluation)
    assert whole["`vhd` AF patients", "off"] == [(2, 2), (0, 2)]
    assert whole["`vhd` regular rhythm", "on"][1] == (0, 3)
    assert whole["`vhd` irregular, not AF", "on"] == [(0, 1), (0, 1)]
    assert_only_the_guard_refuses_the_noisy_phone(evaluation)
    assert "2 AF and 3 regular patients" in evaluation.tables[2].note
    assert read_table(evaluation, "Table I", 2)["entropy", "5"] == ["1.000 ± 0.000", "1.000 ± 0.000", "0.979", "0.906"]

    printed = CliRunner().invoke(main, ["evaluate", "hurnanen2017"], catch_exceptions=False).stdout
    assert all(" | ".join(row) in printed for row in evaluation.tables[0].rows)


def test_the_chance_of_a_right_majority_is_that_among_all_draws():
    for segments, voters in product(range(1, 8), (1, 3, 5)):
        drawn = max(count for count in (1, 3, 5) if count <= min(segments, voters))
        for correct in range(segments + 1):
            draws = combinations(np.arange(segments) < correct, drawn)
            expected = np.mean([sum(draw) > drawn / 2 for draw in draws])
            assert hurnanen2017.compute_majority_accuracy(segments, correct, voters) == pytest.approx(expected)


def test_table_one_averages_over_the_readable_af_and_regular_patients(patch):
    recordings = [("af", [0.9, 0.6, 0.5, 0.1, 0.7]), ("af", [0.9, 0.9, 0.9, 0.1]), ("af", [])]
    recordings += [("regular", scores) for scores in ([0.5, 0.1, 0.2], [0.1, 0.9], [0.1], [0.2], [0.3])]
    recordings += [("irregular_not_af", [0.9])]
    unguarded = [make_measured_case(str(number), *recording) for number, recording in enumerate(recordings)]
    patch(hurnanen2017, METHOD=ScoreReadingMethod(), _measure_all=lambda guard: [] if guard else unguarded)
    table = hurnanen2017._make_table_one()
    assert [row[1:4] for row in table.rows[:3]] == [
        ["1", "0.675 ± 0.106", "0.900 ± 0.224"],
        ["3", "0.850 ± 0.212", "0.900 ± 0.224"],
        ["5", "1.000 ± 0.000", "0.900 ± 0.224"],
    ]
    assert "the 2 AF and 5 regular patients" in table.note
    published = read_packaged_rows("hurnanen2017", "Table I")
    assert [row[:2] + row[4:] for row in table.rows] == [row[:2] + row[4:] for row in published]

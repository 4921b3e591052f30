from afib.lab.protocols import short_and_coarse
from afib.models.file import load_packaged
from tests.lab import simulated_sets
from tests.lab.simulated_sets import AFDB


def test_each_half_gets_its_own_clips_and_people_counted(root, patch):
    patch(short_and_coarse, _CLIP_LENGTHS_S=(20,), _ROUNDED_CLIP_S=25, _ROUNDINGS={"coarse": (0.2, 60)})
    simulated_sets.write_vhd(root, duration_s=42)
    simulated_sets.write_mscardio(root, duration_s=25)
    simulated_sets.write_interval_set(root, "afdb", AFDB)
    tables = short_and_coarse.make_short_and_coarse_tables(load_packaged("mcg-beats"))
    short_test, short_development, rounded_test, _ = ({row[0]: row[1:] for row in table.rows} for table in tables)
    assert "2 of 2" in short_test["`vhd` AF (1 people), 20 s"][0]
    assert " of 3;" in short_test["`mscardio` (1 people), 20 s"][0]
    assert "0 of 2" in short_development["`mscardio` (1 people), 20 s"][0]
    called_af, *_, unreadable, named = rounded_test["`vhd` AF (1 people), coarse"]
    assert ("0 of 1" in called_af, "1 of 1" in unreadable, named) == (True, True, "1")

"""One budget of bytes and time for a whole upload."""

import gzip
import itertools
import subprocess
import threading

import pytest

from afib.errors import AfibError
from afib.io import budget, limits, read_files
from afib.io.budget import Budget, TooLargeError
from afib.io.parsing import isolation
from afib.io.stages import decompress, detect_format
from afib.io.stages.collect_files import UploadedFiles
from tests import dialects
from tests.dialects import ACC, MOTION_TIMES_S, format_table, write_zip
from tests.io import bombs
from tests.io.bombs import BOMBS, MB

MOTION = format_table("time,x,y,z", MOTION_TIMES_S, *ACC).encode()


@pytest.mark.parametrize("name", BOMBS)
def test_a_bomb_is_refused_before_it_is_unpacked(name, monkeypatch):
    content = BOMBS[name]()
    upload = Budget(len(content))
    allowed_bytes = upload.get_remaining_bytes("unpacked")
    if not name.endswith(".mat"):  # only its converter can look into format 7.3
        monkeypatch.setattr(decompress, "unzip", None)
        monkeypatch.setattr(decompress, "_gunzip", None)
    with budget.open_budget(upload), pytest.raises(TooLargeError, match="too large"):
        detect_format.read_contents(decompress.unpack({name: content}))
    assert name.endswith(".mat") or upload.spent_bytes < allowed_bytes + MB


def test_files_chosen_together_share_the_budget():
    files = {f"{number}.csv.gz": bombs.write_gzip(4 * MB) for number in range(5)}
    with pytest.raises(TooLargeError):
        read_files(files)
    with pytest.raises(TooLargeError):
        UploadedFiles(files)


def test_a_collection_is_counted_through_its_recordings():
    with pytest.raises(TooLargeError):
        UploadedFiles({"a.zip": BOMBS["zips.zip"]()})


def test_a_large_file_beside_a_bomb_does_not_make_room_for_it():
    files = {"a.csv": MOTION, "b.gz": bombs.write_gzip(30 * MB)}
    with pytest.raises(AfibError, match=r"b\.gz. is too large"):
        read_files(files)
    assert list(UploadedFiles(files).file_sizes) == list(files)  # in a batch, it fails alone


def test_a_bomb_is_not_passed_over_as_one_unreadable_file():
    with pytest.raises(TooLargeError):
        read_files({"a.csv": MOTION, "b.mat": BOMBS["unwritten.mat"]()})


def test_an_honest_file_may_fill_every_layer_up_to_the_limit():
    packed = gzip.compress(MOTION, compresslevel=0)
    files = {"a.zip": write_zip({"a.csv.gz": packed})}
    with budget.open_budget(Budget(len(files["a.zip"]), max_layer_bytes=len(packed) + 20_000)):
        assert decompress.unpack(files) == {"a.csv": MOTION}
    with budget.open_budget(Budget(MB, max_layer_bytes=len(MOTION) - 1)), pytest.raises(TooLargeError):
        decompress.unpack({"a.gz": gzip.compress(MOTION)})


def test_a_larger_upload_may_unpack_to_more():
    upload = Budget(MB)
    upload.spend(limits.MAX_COMPRESSION_RATIO * MB - 1, "packed")
    upload.spend(1)
    with pytest.raises(TooLargeError, match="times its size"):
        upload.spend(1, "converted")


def test_time_runs_out_across_files():
    minutes = itertools.count(step=60)
    files = {f"{number}.csv": b"no numbers" for number in range(9)}
    with budget.open_budget(Budget(90, clock=minutes.__next__)), pytest.raises(TooLargeError, match="far longer"):
        detect_format.read_contents(files)


def test_a_large_upload_has_the_time_for_a_slow_machine():
    now_s = [0.0]
    upload = Budget(100 * MB, clock=lambda: now_s[0])
    upload.spend(500 * MB)
    now_s[0] = 1200.0
    upload.check_time()
    with pytest.raises(TooLargeError):
        upload.spend_time(200)


def test_a_converter_draws_on_the_budget(isolated_converters):
    files = dialects.write_xlsx()
    with budget.open_budget(Budget(MB, clock=lambda: 0.0)) as upload:
        detect_format.read_contents(files)
    without_converter = Budget(MB, clock=lambda: 0.0)
    without_converter.spend(upload.spent_bytes)
    assert upload.spent_bytes > MB + len(MOTION) / 2
    assert upload.remaining_s < without_converter.remaining_s
    upload.spend(upload.get_remaining_bytes("packed") - MB - 1000, "packed")
    with budget.open_budget(upload), pytest.raises(TooLargeError):
        detect_format.read_contents(files)


def test_a_small_zip_cannot_start_a_process_for_each_of_many_files(monkeypatch):
    starts = []

    def fail(*arguments):
        starts.append(arguments)
        raise subprocess.CalledProcessError(1, "converter")

    monkeypatch.setattr(isolation, "_run_in_subprocess", fail)
    with pytest.raises(TooLargeError):
        read_files({"a.zip": bombs.write_many(bombs.MATLAB_HEADER, ".mat", 200)})
    assert 0 < len(starts) < 20


def test_visitors_share_no_budget():
    seen = []
    with budget.open_budget(Budget(1)) as upload:
        visitor = threading.Thread(target=lambda: seen.append(budget.current()))
        visitor.start()
        visitor.join()
        assert budget.current() is upload
    assert seen[0] is not upload

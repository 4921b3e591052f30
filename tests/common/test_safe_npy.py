import io

import numpy as np
import pytest

from afib.common import safe_npy


def to_bytes(array, version=(1, 0)):
    buffer = io.BytesIO()
    np.lib.format.write_array(buffer, array, version)
    return buffer.getvalue()


TABLE = np.arange(15.0).reshape(3, 5)


@pytest.mark.parametrize("version", [(1, 0), (2, 0)])
@pytest.mark.parametrize("array", [TABLE, TABLE.T, TABLE > 3, TABLE[:0], np.array(7)])
def test_numbers_come_back_as_they_were_saved(array, version):
    for padding in (b"", b"more"):
        np.testing.assert_array_equal(safe_npy.parse(to_bytes(array, version) + padding), array, strict=True)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (to_bytes(TABLE)[:20], "header is damaged"),
        (to_bytes(TABLE)[:-1], "shorter"),
        (to_bytes(TABLE).replace(b"(3, 5)", b"(3,-1)"), "shorter"),
        (to_bytes(np.array(["text"])), "not numbers"),
    ],
)
def test_anything_else_is_refused_with_the_cause(content, cause):
    with pytest.raises(ValueError, match=cause):
        safe_npy.parse(content)

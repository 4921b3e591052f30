"""Samples whose signal was remade with the same beats, so that edits saved on the earlier file still apply."""

_PREFIX_LENGTH = 32  # of a checksum, in hexadecimal digits
_PRESENT_BY_EARLIER_CHECKSUM = {
    "65e4823c036c62c7cf3022641b6789f9": "7e4a192d84531c7a7c0e15ac1eecf5d0",  # af.csv
    "1b48318f2c46efaaf59148c8d234632f": "99accfb9b3032f84734d707ca4097fc8",  # deep_breathing_sensor_logger.zip
    "9a3b1ba9b75a338ab116385cf12a8c7d": "dbdf4367098e8029b3e1537a69206c2b",  # movement.csv
    "6f9090535708c67fa1f8e4d041744817": "6b52b657814181d7623918cca161b2cc",  # paroxysmal_sensor_logger.zip
    "820d1b9d80bcf30afa8a9579018cedab": "cfd364b67ac431dd28afe04752ed0d92",  # poor_signal.csv
    "952289fae4f7c48b1fedd270fe706258": "15b6a3192797057763f17faecb29a7b3",  # premature_phyphox.zip
    "02c8146ad120ab172ec437270e449fa6": "9697ba3b75d649d4fc7621667b6e5a5a",  # rapid_af_phyphox.zip
    "05836f969755c8c7846d400a1d7d9e89": "add2472a2623a74938569dfa4803fff8",  # sinus.csv
}


def is_remake(checksum: str, earlier_checksum: str) -> bool:
    """Tell whether a recording is today's version of the sample that had the earlier checksum."""
    return _PRESENT_BY_EARLIER_CHECKSUM.get(earlier_checksum[:_PREFIX_LENGTH]) == checksum[:_PREFIX_LENGTH]

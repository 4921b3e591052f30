"""The parts of a message that depend on whether the data came in a file or in an array."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Phrases:
    """What to call the data, and how its user can correct something."""

    noun: str
    plural_noun: str
    supply: str  # the verb for giving afib other data
    rate_option: str
    name_columns: str
    column_option: str
    fix_empty_channel: str
    fix_sample_numbers: str
    fix_possible_sample_numbers: str


FILE = Phrases(
    noun="file",
    plural_noun="files",
    supply="Export",
    rate_option="--fs on the command line",
    name_columns="say which column is which",
    column_option="--column acc_z=NAME on the command line",
    fix_empty_channel="Export it again",
    fix_sample_numbers="Give the sampling rate at which they were counted (--fs on the command line)",
    fix_possible_sample_numbers="give the sampling rate",
)
ARRAY = Phrases(
    noun="data",
    plural_noun="data",
    supply="Pass",
    rate_option="`fs`",
    name_columns="name the columns with `channels`",
    column_option="`channels`, with names such as acc_z, gyro_y, ecg, rr, beats or time",
    fix_empty_channel="Leave that channel out",
    fix_sample_numbers='Divide them by their sampling rate, and pass unit="s"',
    fix_possible_sample_numbers='divide them by their sampling rate, and pass unit="s"',
)

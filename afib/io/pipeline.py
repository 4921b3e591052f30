"""From tables to a Recording. Every file and every array passes through here."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from afib.common import privacy
from afib.errors import AfibError, AmbiguousFileError, Candidate
from afib.io.contents import Contents
from afib.io.descriptions import describe_names
from afib.io.options import ReadOptions
from afib.io.readings import candidates
from afib.io.stages import build_beats, check_plausibility, identify_columns, resample, select_signal
from afib.io.stages.select_signal import Selection
from afib.recording import Recording, Signal


@dataclass(frozen=True)
class _Provenance:
    """What a recording keeps about where it came from."""

    name: str
    column_labels: tuple[str, ...]
    checksum: str
    options: ReadOptions


def build_recording(
    name: str, contents: Contents, options: ReadOptions, compute_checksum: Callable[[Signal], str]
) -> Recording:
    """Select a signal among the tables, put it on a time grid or sum its intervals, and check it."""
    if len(contents.recording_names) > 1:
        labels = contents.recording_names
    else:
        labels = tuple(identify_columns.label_columns(contents.tables))
    column_options = _without_recording_name(options, contents)
    selection, ecg_fallback = None, None
    try:
        selection = select_signal.select(contents, column_options)
        provenance = _Provenance(name, labels, compute_checksum(selection.signal), options)
        if selection.signal == "mcg" and "ecg" in selection.available_signals and not column_options.is_signal_chosen:
            ecg_fallback = _prepare_ecg_fallback(contents, provenance)
        recording = _assemble(selection, contents, column_options, provenance)
    except AfibError as error:
        if ecg_fallback and (ecg := ecg_fallback("is too slow or cannot be read")):
            return ecg
        if isinstance(error, AmbiguousFileError):
            offers = error.candidates or _offer_for_missing_rate(selection, options)
            raise AmbiguousFileError(str(error), labels, offers) from None
        raise
    if ecg_fallback:
        recording.set_ecg_fallback(ecg_fallback)
    return recording


def _offer_for_missing_rate(selection: Selection | None, options: ReadOptions) -> list[Candidate]:
    """Offer a waveform that is known, but for its rate."""
    if selection is None or selection.signal == "rr" or options.fs:
        return []
    channels = [stream.table.columns[name] for stream in selection.streams[:1] for name in stream.columns.values()]
    return [candidates.offer_waveform(selection.signal, channels, None, options.to_dict())]


def _without_recording_name(options: ReadOptions, contents: Contents) -> ReadOptions:
    """Drop the role `ecg` where it names one of an export's recordings, and so no column."""
    if options.columns.get("ecg") not in contents.recording_names:
        return options
    return replace(options, columns={role: label for role, label in options.columns.items() if role != "ecg"})


def _assemble(selection: Selection, contents: Contents, options: ReadOptions, provenance: _Provenance) -> Recording:
    if selection.signal == "rr":
        recording = build_beats.assemble(provenance.name, selection.streams[0], contents, options)
        warnings = []
    else:
        recording = resample.assemble(provenance.name, selection.streams, contents, options.fs)
        warnings = check_plausibility.check_waveform(recording, selection.streams[0], options, contents.phrases)
    names = describe_names(contents.tables, selection.streams)
    warnings = [*recording.warnings, *contents.warnings, *warnings]
    return replace(
        recording,
        source=contents.source,
        simulated=contents.simulated,
        time_of_day_s=contents.time_of_day_s,
        notes=tuple(dict.fromkeys((*recording.notes, *contents.notes))),
        warnings=tuple(dict.fromkeys(privacy.withhold_file_text(warning, names) for warning in warnings)),
        available_signals=selection.available_signals,
        read_options=provenance.options.to_dict(),
        columns=provenance.column_labels,
        reference=contents.reference,
        checksum=provenance.checksum,
    )


@dataclass(frozen=True, eq=False)
class _EcgFallback:
    """The ECG beside a file's chest motion. It keeps only the ECG's columns, and assembles them when called."""

    selection: Selection
    contents: Contents
    provenance: _Provenance

    def __call__(self, reason: str) -> Recording | None:
        """Return the ECG, with a warning that gives the reason; None if it cannot be used either."""
        try:
            ecg = _assemble(self.selection, self.contents, self.provenance.options, self.provenance)
        except AfibError:
            return None
        return replace(ecg, warnings=(f"The file's ECG was used, because its motion {reason}.", *ecg.warnings))


def _prepare_ecg_fallback(contents: Contents, provenance: _Provenance) -> _EcgFallback | None:
    options = ReadOptions("ecg", provenance.options.fs)
    try:
        selection = select_signal.select(contents, options)
    except AfibError:
        return None
    streams = [stream.without_other_columns() for stream in selection.streams]
    return _EcgFallback(
        replace(selection, streams=streams), replace(contents, tables=[]), replace(provenance, options=options)
    )

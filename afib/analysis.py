"""The result of a method. Its parts, and the code that derives each attribute, are in `afib.results`."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Spans
from afib.findings.beat_labels import join_af_and_flutter, label_beats
from afib.hrv.settings import HrvSettings
from afib.models.classifier import Classifier
from afib.models.explain import Explanation, explain
from afib.models.model import Model, Score
from afib.recording import Beats, Recording
from afib.results import corrections, interpretation, jupyter
from afib.results.judgement import Judgement
from afib.results.measurement import Measurement
from afib.results.warnings import describe_unfitted_settings, list_warnings
from afib.settings import Settings
from afib.wording.reasons import Reason
from afib.wording.statement import Statement, Verdict

if TYPE_CHECKING:
    from afib.beats.heart_sounds import HeartSounds, HeartSoundSearch
    from afib.findings.overview import Overview
    from afib.hrv.measures import Variability
    from afib.results.breathing import BreathingResult


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """One method's result on one recording, as `afib.analyze` returns it. Jupyter shows it as a summary.

    Attributes
    ----------
    verdict : {"af", "not_af", "unreadable"}
        Whether the recording shows atrial fibrillation (AF).
    probability : float or None
        The score behind the verdict, from 0 to 1.
    rhythm : {"normal", "af", "other", "noisy"} or None
        The class of an ECG.
    heart_rate_bpm : float or None
        The mean heart rate.
    beats_s : ndarray
        The time of each beat.
    episodes, findings : list of dict
        The stretches of AF, and what else a reader must not miss.
    reasons, warnings : list of str
        The evidence for the verdict, and what limits it.

    See Also
    --------
    afib.table : The beats, features, episodes, findings or heart rate variability as a DataFrame.
    afib.plot : The recording and each step as figures.

    Examples
    --------
    >>> import afib
    >>> afib.analyze("sample_data/simulated_af.csv")
    <Analysis of 'sample_data/simulated_af.csv' by mcg-beats: Signs of atrial fibrillation>
    """

    recording: Recording
    method: str
    settings: Settings
    measurement: Measurement
    judgement: Judgement
    model: Model
    classifier: Classifier | None
    variant: str = ""
    hrv_settings: HrvSettings = field(default_factory=HrvSettings)

    @property
    def verdict(self) -> Verdict:
        """Whether the recording shows atrial fibrillation.

        Returns
        -------
        {"af", "not_af", "unreadable"}
            ``"af"`` if the recording is AF, or holds an episode of at least 30 s. ``"unreadable"`` if the signal is
            too poor or too short to tell; `reasons` then says why.

        Examples
        --------
        >>> afib.analyze("sample_data/simulated_poor_signal.csv").verdict
        'unreadable'
        """
        return self.judgement.verdict

    @property
    def probability(self) -> float | None:
        """How much the recording looks like AF.

        Returns
        -------
        float or None
            From 0 to 1, or None if the recording is unreadable. For most methods this is a score that is not
            calibrated, and it is never the person's chance of having AF.

        Examples
        --------
        >>> afib.analyze("sample_data/simulated_af.csv").probability > 0.9
        True
        """
        return self.judgement.probability

    @property
    def rhythm(self) -> str | None:
        """The class of an ECG, as in the 2017 PhysioNet challenge.

        Returns
        -------
        {"normal", "af", "other", "noisy"} or None
            None for other signals, where the method cannot tell normal from other, and in place of ``"normal"``
            where the evidence for it is lacking: narrow beats after P waves, and no unread stretch. `reasons` says
            which.

        Examples
        --------
        >>> afib.analyze("sample_data/simulated_ecg_flutter.csv").rhythm
        'other'
        """
        if self.recording.signal != "ecg":
            return None
        return self.statement.rhythm or {"af": "af", "unreadable": "noisy"}.get(self.verdict)

    @property
    def heart_rate_bpm(self) -> float | None:
        """The mean heart rate over the intervals that can be trusted.

        Returns
        -------
        float or None
            In beats per minute, or None if the recording is unreadable.

        Examples
        --------
        >>> round(afib.analyze("sample_data/simulated_sinus.csv").heart_rate_bpm)
        66
        """
        return None if self.verdict == "unreadable" else self.measurement.heart_rate_bpm

    @property
    def beats_s(self) -> Floats:
        """The time of each beat that was found.

        Returns
        -------
        ndarray of shape (n_beats,)
            In seconds from the start of the recording. Empty if it is unreadable, and for the three papers on chest
            motion, which find no beats.

        Examples
        --------
        >>> beats_s = afib.analyze("sample_data/simulated_sinus.csv").beats_s
        >>> beats_s[2:5].round(1).tolist()
        [2.3, 3.3, 4.2]
        """
        beats = self.measurement.beats
        return np.empty(0) if beats is None or self.verdict == "unreadable" else beats.times_s

    @property
    def episodes(self) -> list[dict[str, Any]]:
        """The stretches of AF, in order of time.

        Returns
        -------
        list of dict
            Each has ``start_s`` and ``end_s``, in seconds from the start of the recording. Runs under 30 s are
            included, although they do not make the verdict ``"af"``. If you marked AF with `Recording.edited`,
            each also has a ``source``: ``"model"``, ``"reader"`` or ``"both"``.

        Examples
        --------
        >>> (episode,) = afib.analyze("sample_data/simulated_rr_paroxysmal.csv").episodes
        >>> round(episode["start_s"] / 60), round(episode["end_s"] / 60)
        (40, 80)
        """
        episodes = corrections.to_dicts(self.judgement.episodes)
        if not len(self.marked_episodes):
            return episodes
        sources = corrections.name_episode_sources(self.judgement)
        return [episode | {"source": source} for episode, source in zip(episodes, sources, strict=True)]

    @property
    def findings(self) -> list[dict[str, str | float]]:
        """What a reader must not miss besides AF, in order of time. A finding describes, and does not diagnose.

        Returns
        -------
        list of dict
            Each has ``kind``, ``start_s``, ``end_s`` and a sentence in ``text``. The kinds are ``"fast"``,
            ``"slow"``, ``"pause"``, ``"premature"``, ``"wide_fast"``, ``"flutter"``, ``"wide"`` and ``"paced"``;
            later releases may add more.

        Examples
        --------
        >>> [finding["kind"] for finding in afib.analyze("sample_data/simulated_ecg_flutter.csv").findings]
        ['flutter']
        """
        return [finding.to_dict() for finding in self.statement.findings]

    @property
    def reasons(self) -> list[str]:
        """The evidence for the verdict. It is computed on first use.

        Returns
        -------
        list of str
            A summary, and then the facts that weighed most with the model; first among them, if so, that the pulse
            follows the breathing. The wording may change between releases.

        Examples
        --------
        >>> afib.analyze("sample_data/simulated_af.csv").reasons[0]
        'The rhythm looks like AF throughout the readable signal.'
        """
        return [self.statement.summary, *(reason.sentence for reason in self.evidence)]

    @property
    def warnings(self) -> list[str]:
        """What limits the result, such as edits, time that was not judged, or settings that the model did not see.

        Returns
        -------
        list of str
            Plain sentences. The wording may change between releases.

        Examples
        --------
        >>> afib.analyze("sample_data/simulated_af.csv").warnings
        ['This recording is simulated.']
        """
        return list_warnings(self.recording, self.measurement, self.statement, self.unfitted_settings)

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values.

        Returns
        -------
        dict
            What ``afib analyze --json`` prints: ``file``, ``signal``, ``method``, ``sampling_rate_hz``,
            ``duration_s``, ``af_burden`` (AF's share of the readable time), each attribute of this class,
            ``systole_ms`` (from the first heart sound to the second, in chest motion; None when unclear), and the
            ``headline`` and ``advice`` that the app shows. After corrections by hand, ``reader`` holds those, and
            the model's own verdict and episodes.

        Examples
        --------
        >>> result = afib.analyze("sample_data/simulated_af.csv").to_dict()
        >>> result["method"], result["verdict"], result["af_burden"]
        ('mcg-beats', 'af', 1.0)
        """
        result = self.to_numbers() | {
            "reasons": self.reasons,
            "warnings": self.warnings,
            "headline": self.statement.headline,
            "advice": self.statement.full_advice,
        }
        if self.recording.edits.has_corrections:
            is_typed = self.is_typed_by_reader
            result["reader"] = corrections.to_dict(
                self.recording.edits, self.judgement, self.beats_s[is_typed], self.beat_labels[is_typed]
            )
        return result

    def __repr__(self) -> str:
        return f"<Analysis of {self.recording.name!r} by {self.method}: {self.statement.headline}>"

    def _repr_html_(self) -> str:
        return jupyter.summarise(
            self.to_dict(), self.statement, self.judgement, self.recording.edits, self.readable_share
        )

    # The rest is for the app and the exports, and is not public.

    def to_numbers(self) -> dict[str, Any]:
        """Return the JSON keys other than the reasons, warnings, headline and advice. The reasons are slow to find."""
        recording = self.recording
        return {
            "file": recording.name,
            "signal": recording.signal,
            "method": self.method,
            "sampling_rate_hz": None if recording.signal == "rr" else _round(recording.fs, 3),
            "duration_s": _round(recording.duration_s, 3),
            "verdict": self.verdict,
            "probability": _round(self.probability, 4),
            "rhythm": self.rhythm,
            "heart_rate_bpm": _round(self.heart_rate_bpm, 1),
            "beats_s": self.beats_s.round(4).tolist(),
            "episodes": self.episodes,
            "af_burden": _round(self.judgement.af_burden, 4),
            "findings": self.findings,
            "breathing_per_minute": _round(self.breathing.rate_per_minute, 1) if self.breathing else None,
            "systole_ms": _round(self.heart_sounds.systole_ms, 0) if self.heart_sounds else None,
        }

    @cached_property
    def beat_labels(self) -> NDArray[np.str_]:
        """The type of each beat in `beats_s`, with the reader's changes."""
        beats = self.measurement.beats
        if beats is None or not len(self.beats_s):
            return np.empty(0, str)
        return label_beats(beats, join_af_and_flutter(self.judgement.episodes, self.statement.findings))

    @cached_property
    def is_typed_by_reader(self) -> NDArray[np.bool_]:
        """For each beat in `beats_s`, whether the reader set its type."""
        beats = self.measurement.beats
        return np.zeros(0, bool) if beats is None or not len(self.beats_s) else beats.has_reader_label()

    @cached_property
    def is_added_by_reader(self) -> NDArray[np.bool_]:
        """For each beat in `beats_s`, whether the reader added it."""
        return np.isin(self.beats_s, self.recording.edits.added_beats_s)

    @property
    def model_episodes(self) -> Spans:
        """The AF that the model found and the reader did not reject."""
        return self.judgement.model_episodes

    @property
    def marked_episodes(self) -> Spans:
        """The AF that the reader marked, inside the time that is analysed. It may overlap the model's."""
        return self.judgement.marked_episodes

    @property
    def rejected_episodes(self) -> Spans:
        """The AF that the model found and the reader rejected."""
        return self.judgement.rejected_episodes

    @cached_property
    def readable_spans(self) -> Spans:
        """The time that the verdict rests on."""
        return interpretation.find_readable_spans(self.recording, self.measurement, self.judgement)

    @property
    def readable_share(self) -> float:
        length_s = self.recording.selected_duration_s
        return min(spans.total_duration_s(self.readable_spans) / length_s, 1.0) if length_s > 0 else 0.0

    @cached_property
    def statement(self) -> Statement:
        """The result in words."""
        return Statement(
            self.verdict,
            self.judgement.rhythm,
            self.judgement.summary,
            self.recording.signal,
            interpretation.collect_findings(self.measurement, self.judgement),
            self.judgement.episodes,
            spans.total_duration_s(self.readable_spans),
            self.recording.selected_duration_s,
            self.judgement.is_af_rejected,
            self.measurement.objections,
            unmarked_verdict=self.judgement.unmarked.verdict if self.judgement.unmarked else None,
            has_model_runs=len(self.model_episodes) + len(self.rejected_episodes) > 0,
        )

    @property
    def available_beats(self) -> Beats | None:
        """The beats, also where the method itself works without them. None if no interval is trusted."""
        return self.measurement.available_beats

    @cached_property
    def variability(self) -> Variability | None:
        """The heart rate variability, by the settings in `hrv_settings`."""
        from afib.hrv import measures, series

        if self.available_beats is None:
            return None
        all_af = self.verdict == "af" and self.judgement.is_af_throughout
        intervals = series.select_intervals(
            self.available_beats, self.judgement.episodes, self.hrv_settings, all_af=all_af
        )
        return measures.Variability(intervals, self.hrv_settings)

    @cached_property
    def breathing(self) -> BreathingResult | None:
        """The breathing in chest motion, and whether the pulse follows it. None for other signals."""
        from afib.results.breathing import measure_breathing

        return measure_breathing(self.recording, self.available_beats, self.judgement)

    @cached_property
    def heart_sound_search(self) -> HeartSoundSearch | None:
        """The envelope of the chest's beats, with the sounds or why they are withheld. None without such beats."""
        from afib.beats.heart_sounds import find_heart_sounds
        from afib.beats.motion import MotionBeats

        detection, beats = self.measurement.steps.get("beats"), self.measurement.beats
        if not isinstance(detection, MotionBeats) or beats is None or self.verdict == "unreadable":
            return None
        return find_heart_sounds(detection.filtered, beats)

    @property
    def heart_sounds(self) -> HeartSounds | None:
        """When the two heart sounds come in chest motion. None where they are withheld."""
        return self.heart_sound_search.sounds if self.heart_sound_search else None

    @cached_property
    def overview(self) -> Overview | None:
        """The rates, burden and longest events of a recording of some minutes or more."""
        from afib.findings.overview import MIN_OVERVIEW_S, Overview

        recording, beats = self.recording, self.available_beats
        if beats is None or self.verdict == "unreadable" or recording.selected_duration_s < MIN_OVERVIEW_S:
            return None
        episodes, findings = self.judgement.episodes, self.statement.findings
        time_of_day_s = recording.time_of_day_s or 0.0
        return Overview(beats, recording.span_s, self.readable_spans, episodes, findings, time_of_day_s)

    @cached_property
    def explanation(self) -> Explanation | None:
        """Why the model scored one typical stretch as it did."""
        if self.classifier is None or self.measurement.features is None or self.verdict == "unreadable":
            return None
        return explain(self.classifier, self.measurement.features, self.judgement.explained_row)

    @cached_property
    def evidence(self) -> list[Reason]:
        """The `reasons` after the summary, each with what its picture needs."""
        follows = self.breathing is not None and self.breathing.pulse_follows_breathing
        return interpretation.list_reasons(
            self.recording, self.statement, self.explanation, self.settings, pulse_follows_breathing=follows
        )

    @property
    def accuracy(self) -> list[Score]:
        """The headline scores of the classifier that gave the verdict."""
        return self.model.card.evaluation.headline(self.variant)

    @property
    def unfitted_settings(self) -> list[str]:
        return describe_unfitted_settings(self.settings, self.model.card)


def _round(value: float | None, digits: int) -> float | None:
    return None if value is None else round(float(value), digits)

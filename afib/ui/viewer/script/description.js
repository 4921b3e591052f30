// The strip in words, for screen readers.

import { formatTime } from "./time.js";

/** @import { Core } from "./core.js" */
/** @import { Span } from "./types.js" */

const SIGNAL_NAMES = { ecg: "ECG", mcg: "Chest motion", rr: "Beat intervals" };

/** @param {Core} core */
export function describeView({ view, data, neighbourhood, beatsIn }) {
  const [startS, endS] = [view.startS, Math.min(view.startS + view.lengthS, data.spanS[1])];
  const isInView = (/** @type {Span} */ span) => span[0] < endS && span[1] > startS;
  const sentences = [`${SIGNAL_NAMES[data.signal]} from ${formatTime(startS)} to ${formatTime(endS)}.`];
  if (neighbourhood?.traces.length)
    sentences.push(`Channels: ${neighbourhood.traces.map(({ name }) => name).join(", ")}.`);

  const beats = beatsIn(startS, endS);
  const types = beats.map((beat) => beat.type);
  const counts = [...new Set(types)].map((type) => `${types.filter((other) => other === type).length} ${type}`);
  if (beats.length) sentences.push(`Beats: ${counts.join(", ")}.`);
  const intervalsMs = beats.filter((beat) => beat.isTrusted).map((beat) => Math.round(Number(beat.intervalMs)));
  if (intervalsMs.length)
    sentences.push(`Intervals from ${Math.min(...intervalsMs)} to ${Math.max(...intervalsMs)} ms.`);

  sentences.push(...data.events.filter((event) => isInView([event.startS, event.endS])).map((event) => event.text));
  if (data.unreadable.some(isInView)) sentences.push("Some or all of it was not judged.");
  if (data.excluded.some(isInView)) sentences.push("The reader excluded some or all of it.");
  return sentences.join(" ");
}

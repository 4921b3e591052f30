// How the list and the full-disclosure page name an episode or a finding, and which pattern stands for it.

/** @import { RhythmEvent } from "./types.js" */

export const SOURCE_NAMES = { model: "Model", reader: "Marked by the reader", rejected: "Rejected by the reader" };

/** The patterns of patterns.css, with their names in a legend. */
export const PATTERN_NAMES = {
  af: "AF",
  reader: "AF marked by the reader",
  rejected: "Rejected as AF",
  urgent: "Pause, or fast broad beats",
  finding: "Other finding",
  unreadable: "Not judged",
  excluded: "Excluded",
};

/** @typedef {keyof typeof PATTERN_NAMES} Pattern */

/**
 * @param {RhythmEvent} event
 * @returns {Pattern}
 */
export function patternOf(event) {
  if (event.source !== "model") return event.source;
  if (event.kind === "af") return "af";
  return ["pause", "wide_fast"].includes(event.kind) ? "urgent" : "finding";
}

/**
 * Tells whether an event's span merely runs from its first beat to its last, with any rhythm between them.
 * @param {RhythmEvent} event
 */
export function isScattered(event) {
  return event.kind === "premature";
}

/**
 * Writes a length as 3.2 s, 45 s, 3 min 20 s or 9 h 5 min.
 * @param {RhythmEvent} event
 */
export function formatEventLength(event) {
  if (isScattered(event)) return "scattered";
  const lengthS = event.endS - event.startS;
  if (lengthS < 10) return `${lengthS.toFixed(1)} s`;
  const wholeS = Math.round(lengthS);
  const hours = Math.floor(wholeS / 3600);
  const minutes = Math.floor(wholeS / 60) % 60;
  const seconds = hours ? 0 : wholeS % 60;
  return [hours && `${hours} h`, minutes && `${minutes} min`, seconds && `${seconds} s`].filter(Boolean).join(" ");
}

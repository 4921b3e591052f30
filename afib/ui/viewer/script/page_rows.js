// The rows of the full-disclosure page: each minute's time, and its rhythm as patterns and in words.

import { element } from "../../shared/script/elements.js";
import { isScattered, PATTERN_NAMES, patternOf } from "./event_words.js";
import { PAGE_ROW_S } from "./page_trace.js";

/** @import { Pattern } from "./event_words.js" */
/** @import { RecordingData, Span } from "./types.js" */

/** @typedef {{pattern: Pattern, name: string, startS: number, endS: number}} Band */

/**
 * Returns the episodes, findings and unread stretches that touch a span.
 * @param {RecordingData} data
 * @param {Span} span
 * @returns {Band[]}
 */
export function listBands(data, span) {
  /** @type {Band[]} */
  const bands = data.events
    .filter((event) => !isScattered(event))
    .map((event) => {
      const pattern = patternOf(event);
      return { ...event, pattern, name: event.source === "model" ? event.title : PATTERN_NAMES[pattern] };
    });
  for (const pattern of /** @type {const} */ (["unreadable", "excluded"])) {
    for (const [startS, endS] of data[pattern]) bands.push({ pattern, name: PATTERN_NAMES[pattern], startS, endS });
  }
  return bands.filter((band) => band.startS < span[1] && band.endS > span[0]);
}

/**
 * @param {number} minute Counted from the start of the file.
 * @param {string} time
 * @param {Band[]} bands
 */
export function createPageRow(minute, time, bands) {
  const rowStartS = minute * PAGE_ROW_S;
  const track = element("div", { class: "page-track" });
  const names = new Set();
  for (const band of bands) {
    const left = Math.max((band.startS - rowStartS) / PAGE_ROW_S, 0);
    const right = Math.min((band.endS - rowStartS) / PAGE_ROW_S, 1);
    if (left >= right) continue;
    const mark = element("span", { class: `pattern-${band.pattern}` });
    Object.assign(mark.style, { left: `${100 * left}%`, width: `${100 * (right - left)}%` });
    track.append(mark);
    names.add(band.name);
  }
  const label = names.size ? `${time}: ${[...names].join(", ")}` : time;
  const row = element("div", { class: "page-row" });
  Object.assign(row, { id: `minute-${minute}`, role: "option", ariaLabel: label, title: label });
  row.append(element("span", { class: "page-time" }, time), track);
  return row;
}

/**
 * Returns a key to each pattern that is in use.
 * @param {Band[]} bands
 */
export function createLegend(bands) {
  return Object.entries(PATTERN_NAMES)
    .filter(([pattern]) => bands.some((band) => band.pattern === pattern))
    .map(([pattern, name]) => {
      const entry = element("span", { class: "page-key" }, name);
      entry.prepend(element("span", { class: `swatch pattern-${pattern}` }));
      return entry;
    });
}

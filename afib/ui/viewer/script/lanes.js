// Where each trace goes on the strip, and at what scale.

import { clamp } from "../../shared/script/elements.js";

/** @import { Core } from "./core.js" */
/** @import { Trace } from "./neighbourhood.js" */
/** @typedef {{left: number, top: number, width: number, height: number}} Box */
/** @typedef {Trace | string} Column A trace, or the name of a lead that the recording lacks. */
/** @typedef {{top: number, height: number, columns: Column[]}} Lane Its columns follow each other in time. */
/** @typedef {ReturnType<typeof arrangeLanes>} Lanes */

export const BEAT_ROW_PX = 14; // one row holds the beats' types, and one their intervals
export const AXIS_PX = 16;
const EVENTS_PX = 12; // under the lanes, for the bands of episodes and findings
const REFERENCE_PX = 20; // and for the file's own labels
const PAPER_MV_PER_S = 2.5; // a second is as wide as this is tall: 25 mm/s over 10 mm/mV
const STANDARD_LENGTH_S = 10; // a longer view is drawn as slower paper, with complexes as tall as in this one
const GUTTER_PX = { ecg: 26, mcg: 64, rr: 40 }; // for the calibration pulse, the names of the axes, or the scale
const MIN_LANE_PX = { ecg: 58, mcg: 25, rr: 120 };
const MAX_HEADROOM_PX = 60;

/** @param {Core} core */
export function showsTwelveLeads({ neighbourhood, data }) {
  return neighbourhood?.askedFor.layout === "twelve" && data.twelveLeads.length > 0;
}

/** Twelve leads make three lanes of four, and the rhythm strip. @type {(core: Core) => Column[][]} */
function groupTraces(core) {
  const traces = core.neighbourhood?.traces ?? [];
  if (!showsTwelveLeads(core)) return traces.length ? traces.map((trace) => [trace]) : [[]];
  const findLead = (/** @type {string} */ lead) => traces.find(({ name }) => name === lead) ?? lead;
  return [...core.data.twelveLeads.map((row) => row.map(findLead)), traces.slice(-1)];
}

/** Returns the room that is not for lanes, and the scale of the paper. @param {Core} core */
function measureFrame(core) {
  const left = GUTTER_PX[core.data.signal];
  const width = Math.max(core.canvas.clientWidth - left, 1);
  const paperPxPerMv = width / Math.min(core.view.lengthS, STANDARD_LENGTH_S) / PAPER_MV_PER_S;
  // A tall R wave in the top row of twelve leads has no other lane to reach into.
  const topRow = showsTwelveLeads(core) ? groupTraces(core)[0].filter((column) => typeof column !== "string") : [];
  const peakMv = Math.max(
    0,
    ...topRow.map((trace) => (trace.amplitude - trace.baseline) * (trace.millivoltsPerUnit ?? 0)),
  );
  const headroomPx = clamp(peakMv * paperPxPerMv - MIN_LANE_PX.ecg / 2 + 4, 0, MAX_HEADROOM_PX);
  const labelsPx = EVENTS_PX + (core.data.hasReferenceBeats ? REFERENCE_PX : 0);
  return { left, width, paperPxPerMv, headroomPx, totalPx: headroomPx + 2 * BEAT_ROW_PX + labelsPx + AXIS_PX };
}

/** @param {Core} core */
export function findMinStageHeight(core) {
  return Math.ceil(groupTraces(core).length * MIN_LANE_PX[core.data.signal] + measureFrame(core).totalPx);
}

/** `area` is what the beats are written over: all lanes, or the rhythm strip of twelve leads. @param {Core} core */
export function arrangeLanes(core) {
  const groups = groupTraces(core);
  const { left, width, paperPxPerMv, headroomPx, totalPx } = measureFrame(core);
  const laneHeight = (core.canvas.clientHeight - totalPx) / groups.length;
  const firstUnderBeats = showsTwelveLeads(core) ? groups.length - 1 : 0;
  /** @type {Lane[]} */
  const lanes = groups.map((columns, index) => ({
    columns,
    top: headroomPx + index * laneHeight + (index >= firstUnderBeats ? 2 * BEAT_ROW_PX : 0),
    height: laneHeight,
  }));
  const top = lanes[firstUnderBeats].top;
  const area = { left, top, width, height: core.canvas.clientHeight - AXIS_PX - top };
  return { lanes, area, pxPerS: width / core.view.lengthS, paperPxPerMv };
}

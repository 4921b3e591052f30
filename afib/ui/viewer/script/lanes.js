// Where each trace goes on the strip, and at what scale.

/** @import { Core } from "./core.js" */
/** @import { Trace } from "./neighbourhood.js" */
/** @typedef {{left: number, top: number, width: number, height: number}} Box */
/** @typedef {{top: number, height: number, traces: Trace[]}} Lane Several traces follow each other in time. */
/** @typedef {ReturnType<typeof arrangeLanes>} Lanes */

export const BEAT_ROW_PX = 14; // one row holds the beats' types, and one their intervals
export const AXIS_PX = 16;
const PAPER_MV_PER_S = 2.5; // a second is as wide as this is tall: 25 mm/s over 10 mm/mV
const STANDARD_LENGTH_S = 10; // a longer view is drawn as slower paper, with complexes as tall as in this one
const GUTTER_PX = { ecg: 26, mcg: 64, rr: 40 }; // for the calibration pulse, the names of the axes, or the scale
const MIN_LANE_PX = { ecg: 58, mcg: 28, rr: 120 };

/** Returns the traces of each lane. Twelve leads make three lanes of four, and the rhythm strip. @param {Core} core */
function groupTraces({ neighbourhood, data }) {
  const traces = neighbourhood?.traces ?? [];
  if (neighbourhood?.askedFor.layout !== "twelve" || !data.twelveLeads.length) {
    return traces.length ? traces.map((trace) => [trace]) : [[]];
  }
  const rows = data.twelveLeads.map((row) => row.flatMap((lead) => traces.filter(({ name }) => name === lead)));
  return [...rows, traces.slice(-1)];
}

/** @param {Core} core */
export function findMinStageHeight(core) {
  return groupTraces(core).length * MIN_LANE_PX[core.data.signal] + 2 * BEAT_ROW_PX + AXIS_PX;
}

/** `area` is the strip that the beats are written over: all lanes, or the rhythm strip of twelve leads. @param {Core} core */
export function arrangeLanes(core) {
  const groups = groupTraces(core);
  const left = GUTTER_PX[core.data.signal];
  const width = Math.max(core.canvas.clientWidth - left, 1);
  const bottom = core.canvas.clientHeight - AXIS_PX;
  const laneHeight = (bottom - 2 * BEAT_ROW_PX) / groups.length;
  const firstUnderBeats = groups.findIndex((traces) => traces.length <= 1);
  /** @type {Lane[]} */
  const lanes = groups.map((traces, index) => ({
    traces,
    top: index * laneHeight + (index >= firstUnderBeats ? 2 * BEAT_ROW_PX : 0),
    height: laneHeight,
  }));
  const top = lanes[firstUnderBeats].top;
  return {
    lanes,
    area: { left, top, width, height: bottom - top },
    pxPerS: width / core.view.lengthS,
    paperPxPerMv: width / Math.min(core.view.lengthS, STANDARD_LENGTH_S) / PAPER_MV_PER_S,
  };
}

// Draws the strip: the paper and the traces, or the tachogram, and then what is known about them.

import { drawBeatLabels, drawEvents, drawReferenceLabels, shadeStretches } from "./annotations.js";
import { showsTwelveLeads } from "./lanes.js";
import { clipTo, Painter, snap } from "./painting.js";
import { drawTachogram } from "./tachogram.js";

/** @import { Core } from "./core.js" */
/** @import { Lane, Lanes } from "./lanes.js" */
/** @import { Trace } from "./neighbourhood.js" */
/** @import { Span } from "./types.js" */

const LARGE_BOX_MV = 0.5;
const SMALL_BOXES_PER_LARGE = 5;
const MIN_GRID_SPACING_PX = 4; // closer lines would run together
const UNCALIBRATED_AMPLITUDE_MV = 0.6; // how far a usual beat reaches from the middle, where the unit is not known
const MOTION_LANE_FRACTION = 0.42; // and how much of its lane it reaches in chest motion
const MAX_OVERSHOOT_LANES = 1; // a movement is cut off this far from the middle of its lane

/** @param {Core} core @param {CanvasRenderingContext2D} context @param {Lanes} arrangement */
export function drawStrip(core, context, arrangement) {
  const { view, data, neighbourhood } = core;
  const { area, lanes } = arrangement;
  const painter = new Painter(core, context, area, [view.startS, view.startS + view.lengthS]);
  if (data.signal === "ecg") drawPaper(painter, arrangement);
  shadeStretches(painter);
  if (data.signal === "rr") drawTachogram(painter);
  else for (const lane of lanes) drawLane(painter, lane, arrangement);
  drawBeatLabels(painter);
  drawReferenceLabels(painter);
  drawEvents(painter);
  painter.writeTimeAxis();
  const middleS = Math.min(view.startS + view.lengthS / 2, data.spanS[1]);
  if (neighbourhood && (middleS < neighbourhood.spanS[0] || middleS > neighbourhood.spanS[1])) {
    painter.write("Loading…", area.left + area.width / 2, area.top + area.height / 2, "text", "center");
  }
}

/** Returns the caption, which gives the scale. @param {Core} core @param {Lanes} arrangement */
export function describeStrip({ data, view, neighbourhood }, arrangement) {
  const parts = [];
  if (data.signal === "ecg") {
    const isCalibrated = neighbourhood?.traces.every((trace) => trace.millivoltsPerUnit);
    const height = isCalibrated ? ` by ${LARGE_BOX_MV / view.gain} mV` : "; the file gives no unit of voltage";
    parts.push(`A large box is ${chooseLargeBoxS(arrangement)} s${height}.`);
  }
  if (data.signal === "rr") parts.push("Each dot is the interval before a beat, in ms.");
  else if (neighbourhood?.beats.length) parts.push("Intervals are in ms.");
  if (neighbourhood?.askedFor.raw) parts.push("Raw, without the filter.");
  if (data.hasReferenceBeats) parts.push("The file's own labels are in italics.");
  return parts.join(" ");
}

/** @param {Lanes} arrangement */
function chooseLargeBoxS({ pxPerS }) {
  return 0.2 * pxPerS >= 1.5 * MIN_GRID_SPACING_PX ? 0.2 : 1;
}

/** Only the grid is to scale: no screen shows true millimetres. @param {Painter} painter @param {Lanes} arrangement */
function drawPaper(painter, arrangement) {
  const { context, area, spanS } = painter;
  const top = showsTwelveLeads(painter.core) ? 0 : area.top;
  const bottom = area.top + area.height;
  for (const [divisions, opacity] of [
    [SMALL_BOXES_PER_LARGE, 0.13],
    [1, 0.36],
  ]) {
    const stepS = chooseLargeBoxS(arrangement) / divisions;
    const stepY = (LARGE_BOX_MV * arrangement.paperPxPerMv) / divisions;
    if (divisions > 1 && Math.min(stepS * arrangement.pxPerS, stepY) < MIN_GRID_SPACING_PX) continue;
    context.beginPath();
    for (let line = Math.ceil(spanS[0] / stepS); line * stepS <= spanS[1]; line++) {
      context.moveTo(snap(painter.xAt(line * stepS)), top);
      context.lineTo(snap(painter.xAt(line * stepS)), bottom);
    }
    for (let y = bottom; y >= top; y -= Math.max(stepY, 1)) {
      context.moveTo(area.left, snap(y));
      context.lineTo(area.left + area.width, snap(y));
    }
    painter.stroke("paper", Math.ceil(devicePixelRatio / 2) / devicePixelRatio, opacity);
  }
}

/** @param {Painter} painter @param {Lane} lane @param {Lanes} arrangement */
function drawLane(painter, lane, { paperPxPerMv }) {
  const { core, area, spanS } = painter;
  const middleY = lane.top + lane.height / 2;
  const pxPerMv = paperPxPerMv * core.view.gain;
  const columnS = (spanS[1] - spanS[0]) / lane.columns.length;
  lane.columns.forEach((column, index) => {
    const startS = spanS[0] + index * columnS;
    const left = painter.xAt(startS);
    if (index) painter.fill({ left, top: middleY - 8, width: 1, height: 16 }, "text");
    if (typeof column === "string") {
      painter.write(`${column}: not recorded`, left + 4, lane.top + 8, "faint");
    } else if (core.data.signal === "ecg") {
      const pxPerUnit = pxPerMv * (column.millivoltsPerUnit ?? UNCALIBRATED_AMPLITUDE_MV / column.amplitude);
      drawTrace(painter, column, [startS, startS + columnS], { middleY, pxPerUnit, reachPx: area.top + area.height });
      painter.write(column.name, left + 4, lane.top + 8, "text");
    } else {
      const pxPerUnit = (core.view.gain * MOTION_LANE_FRACTION * lane.height) / column.amplitude;
      drawTrace(painter, column, spanS, { middleY, pxPerUnit, reachPx: MAX_OVERSHOOT_LANES * lane.height });
      writeAxisName(painter, column, middleY, lane.height / 2 / pxPerUnit);
    }
  });
  const isCalibrated = lane.columns.every((column) => typeof column === "string" || column.millivoltsPerUnit);
  if (core.data.signal === "ecg" && isCalibrated) drawCalibrationPulse(painter, middleY, pxPerMv);
}

/** @param {Trace} trace */
function chooseTraceColour({ name, isCompanion }) {
  if (isCompanion) return "text";
  return name.includes("gyro") ? "gyro" : "trace";
}

/**
 * Draws a stretch of a trace, broken at gaps, and cut off `reachPx` from its middle.
 * @param {Painter} painter @param {Trace} trace @param {Span} spanS
 * @param {{middleY: number, pxPerUnit: number, reachPx: number}} scale
 */
function drawTrace(painter, trace, spanS, { middleY, pxPerUnit, reachPx }) {
  const { core, context, area } = painter;
  const { values, startS, stepS } = trace;
  const first = Math.max(Math.floor((spanS[0] - startS) / stepS), 0);
  const visible = values.subarray(first, Math.max(Math.ceil((spanS[1] - startS) / stepS) + 1, first));
  const known = visible.filter((value) => !Number.isNaN(value));
  const left = painter.xAt(spanS[0]);
  if (visible.length && !known.length) painter.write("Flat or missing", left + 8, middleY, "text");

  let centre = showsTwelveLeads(core) ? trace.baseline : 0; // the leads of a row share one baseline
  // Without the filter the baseline drifts, and would leave the lane.
  if (core.neighbourhood?.askedFor.raw) centre = known.reduce((sum, value) => sum + value, 0) / known.length;
  const top = middleY - reachPx;
  const height = Math.min(middleY + reachPx, area.top + area.height) - top;
  clipTo(context, { left, top, width: painter.xAt(spanS[1]) - left, height }, () => {
    context.beginPath();
    visible.forEach((value, index) => {
      if (Number.isNaN(value)) return;
      const x = painter.xAt(startS + (first + index) * stepS);
      const y = middleY - (value - centre) * pxPerUnit;
      if (index === 0 || Number.isNaN(visible[index - 1])) context.moveTo(x, y);
      else context.lineTo(x, y);
    });
    painter.stroke(chooseTraceColour(trace), devicePixelRatio > 1 ? 1.2 : 1); // one pixel is much faster to draw
  });
}

/** @param {Painter} painter @param {Trace} trace @param {number} middleY @param {number} fullScale */
function writeAxisName(painter, trace, middleY, fullScale) {
  const { context } = painter;
  painter.write(trace.name, 0, middleY - 6, "text");
  context.save();
  context.font = context.font.replace("12px", "10px");
  painter.write(`±${Number(fullScale.toPrecision(2))} ${trace.unit}`, 0, middleY + 6, "faint");
  context.restore();
}

/** Draws 1 mV beside a lane. @param {Painter} painter @param {number} middleY @param {number} pxPerMv */
function drawCalibrationPulse(painter, middleY, pxPerMv) {
  const { context, area } = painter;
  const low = showsTwelveLeads(painter.core) ? middleY : middleY + pxPerMv / 2;
  const high = low - pxPerMv;
  const [rise, fall] = [0.2 * area.left, 0.7 * area.left];
  context.beginPath();
  context.moveTo(0, low);
  context.lineTo(rise, low);
  context.lineTo(rise, high);
  context.lineTo(fall, high);
  context.lineTo(fall, low);
  context.lineTo(rise + fall, low);
  painter.stroke("trace", 1.2);
}

// The trace that is drawn during the recording.
import { byId } from "./dom.js";

/** @import { Row } from "./sensors.js" */

const TRACE_DURATION_S = 5;
const BASELINE_SAMPLES = 9; // the mean of this many readings follows the breathing, and is subtracted
const MIN_FULL_SCALE_DEG_PER_S = 0.5; // so that a still phone looks still
const GYROSCOPE_COLUMNS = [4, 5, 6];

/** @param {number[]} values */
function mean(values) {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** @param {number[]} values */
function removeBaseline(values) {
  return values.map((value, i) => value - mean(values.slice(Math.max(i + 1 - BASELINE_SAMPLES, 0), i + 1)));
}

/**
 * Draws the last seconds of the gyroscope's strongest axis in each frame, until the signal aborts.
 * @param {Row[]} allRows
 * @param {AbortSignal} signal
 */
export function drawLiveTrace(allRows, signal) {
  const canvas = /** @type {HTMLCanvasElement} */ (byId("trace"));
  const context = canvas.getContext("2d");
  if (signal.aborted || !context) return;
  requestAnimationFrame(() => drawLiveTrace(allRows, signal));
  const endS = allRows[allRows.length - 1][0];
  const rows = allRows.filter(([timeS]) => timeS > endS - TRACE_DURATION_S);
  const axes = GYROSCOPE_COLUMNS.map((column) => removeBaseline(rows.map((row) => row[column])));
  const [trace] = axes.sort((a, b) => mean(b.map(Math.abs)) - mean(a.map(Math.abs)));
  const fullScale = Math.max(MIN_FULL_SCALE_DEG_PER_S, ...trace.map(Math.abs));
  context.clearRect(0, 0, canvas.width, canvas.height);
  Object.assign(context, { strokeStyle: getComputedStyle(canvas).color, lineWidth: 3, lineJoin: "round" });
  context.beginPath();
  for (const [i, value] of trace.entries()) {
    const x = canvas.width * (1 + (rows[i][0] - endS) / TRACE_DURATION_S);
    context.lineTo(x, canvas.height * (0.5 - (0.45 * value) / fullScale));
  }
  context.stroke();
}

// The trace of the full-disclosure page, a minute a row.

import { decodeBase64, prepareCanvas } from "../../shared/script/elements.js";

/**
 * One hour of one channel, from `describe_hour` in full_disclosure.py.
 * @typedef {object} Hour
 * @property {number} hour Counted from the start of the file.
 * @property {string} caption What the trace shows.
 * @property {number} columnsPerS
 * @property {number} rowEdgeLevel The level at the top of a row; its middle is 0.
 * @property {string} levels In base 64, signed bytes: the lowest and the highest level of each column.
 */

export const PAGE_ROW_S = 60;
const NO_SAMPLE_LEVEL = -128;
const ROW_FILL = 0.85; // of a row's height, so that the usual beats of two rows do not touch

/**
 * @param {HTMLCanvasElement} canvas It covers the rows, and its CSS colour is the trace's.
 * @param {Hour | null} hour Null while it is on its way.
 * @param {{firstRow: number, rowCount: number, gain: number}} rows `firstRow` is counted within the hour.
 */
export function drawPageTrace(canvas, hour, { firstRow, rowCount, gain }) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const context = prepareCanvas(canvas);
  if (!hour) return;
  context.fillStyle = getComputedStyle(canvas).color;

  const levels = new Int8Array(decodeBase64(hour.levels));
  const columnsPerRow = PAGE_ROW_S * hour.columnsPerS;
  const rowPx = height / rowCount;
  const pxPerLevel = (gain * ROW_FILL * rowPx) / 2 / hour.rowEdgeLevel;
  const linePx = 0.8;
  // Each of the screen's pixels gets one bar, from the lowest to the highest level that falls on it.
  const barCount = Math.min(canvas.width, columnsPerRow);
  for (let row = 0; row < rowCount; row++) {
    const rowStart = (firstRow + row) * columnsPerRow;
    const middle = (row + 0.5) * rowPx;
    for (let bar = 0; bar < barCount; bar++) {
      const first = rowStart + Math.floor((bar * columnsPerRow) / barCount);
      const end = rowStart + Math.floor(((bar + 1) * columnsPerRow) / barCount);
      const [low, high] = findLevelRange(levels, first, end);
      if (low > high) continue;
      const top = middle - high * pxPerLevel - linePx / 2;
      context.fillRect((bar * width) / barCount, top, width / barCount, (high - low) * pxPerLevel + linePx);
    }
  }
}

/**
 * Returns the range of some columns, stretched to meet the column before them. It is reversed if they are empty.
 * @param {Int8Array} levels
 * @param {number} first
 * @param {number} end
 */
function findLevelRange(levels, first, end) {
  let low = Infinity;
  let high = -Infinity;
  for (let column = first; column < Math.min(end, levels.length / 2); column++) {
    if (levels[2 * column] === NO_SAMPLE_LEVEL) continue;
    low = Math.min(low, levels[2 * column]);
    high = Math.max(high, levels[2 * column + 1]);
  }
  if (low > high || first === 0 || levels[2 * first - 2] === NO_SAMPLE_LEVEL) return [low, high];
  return [Math.min(low, levels[2 * first - 1]), Math.max(high, levels[2 * first - 2])];
}

// Moving a place in time along the strip, and drawing it. The calipers' legs and the editing cursor share this.

import { clamp } from "../../shared/script/elements.js";

/** @import { Beat, Viewer } from "./types.js" */

// A pointer this near to a beat means that beat. Origin: chosen by hand, below half the distance of fast beats.
const SNAP_DISTANCE_PX = 12;
// Where there is no beat to step to, a step is this share of the view.
const STEP_WITHOUT_BEATS = 1 / 10;
// Times this near are the same: beats reach the browser rounded.
const SAME_TIME_S = 0.002;
// When the strip follows a cursor, this share of the view is left behind it.
const VIEW_MARGIN = 1 / 5;

/** @param {Viewer} viewer @param {number} timeS @param {number} withinS @returns {Beat | undefined} */
export function nearestBeat(viewer, timeS, withinS) {
  const distanceS = (/** @type {Beat} */ beat) => Math.abs(beat.timeS - timeS);
  const nearby = viewer.beatsIn(timeS - withinS, timeS + withinS).filter((beat) => distanceS(beat) <= withinS);
  return nearby.sort((a, b) => distanceS(a) - distanceS(b))[0];
}

/** Returns the time of the beat under a pointer, or else the pointer's own.
 * @param {Viewer} viewer @param {number} timeS */
export function snapToBeat(viewer, timeS) {
  const withinS = (SNAP_DISTANCE_PX * viewer.view.lengthS) / viewer.plotArea().width;
  return nearestBeat(viewer, timeS, withinS)?.timeS ?? timeS;
}

/** @param {Viewer} viewer @param {number} timeS */
export function clampToRecording(viewer, timeS) {
  return clamp(timeS, ...viewer.data.spanS);
}

/** @param {Viewer} viewer @param {number} timeS */
export function isInView(viewer, timeS) {
  const { startS, lengthS } = viewer.view;
  return timeS >= startS - SAME_TIME_S && timeS <= startS + lengthS + SAME_TIME_S;
}

/** Returns the beat nearest to the middle of the view, or else the middle. @param {Viewer} viewer */
export function middleOfView(viewer) {
  const { startS, lengthS } = viewer.view;
  const middleS = clampToRecording(viewer, startS + lengthS / 2);
  return nearestBeat(viewer, middleS, lengthS / 2)?.timeS ?? middleS;
}

/** Returns the time of the next beat in a direction, or where there is none, a time a little further on.
 * @param {Viewer} viewer @param {number} timeS @param {number} direction 1 or -1 */
export function nextBeatTime(viewer, timeS, direction) {
  const { lengthS } = viewer.view;
  const beyond = viewer
    .beatsIn(timeS - lengthS, timeS + lengthS)
    .filter((beat) => (beat.timeS - timeS) * direction > SAME_TIME_S);
  const beat = beyond.at(direction > 0 ? 0 : -1);
  return clampToRecording(viewer, beat?.timeS ?? timeS + direction * lengthS * STEP_WITHOUT_BEATS);
}

/** Moves the strip, if it must, so that a time is in view. @param {Viewer} viewer @param {number} timeS */
export function bringIntoView(viewer, timeS) {
  if (isInView(viewer, timeS)) return;
  const { startS, lengthS } = viewer.view;
  viewer.setView({ startS: timeS - lengthS * (timeS > startS ? VIEW_MARGIN : 1 - VIEW_MARGIN) });
}

/** @param {number} seconds */
export function formatMs(seconds) {
  return `${Math.round(seconds * 1000).toLocaleString("en")} ms`;
}

/** Draws a line down the strip, in the context's colour.
 * @param {Viewer} viewer @param {CanvasRenderingContext2D} context @param {number} timeS @param {number} widthPx */
export function drawLine(viewer, context, timeS, widthPx) {
  const { top, height } = viewer.plotArea();
  const x = viewer.xAt(timeS);
  context.lineWidth = widthPx;
  context.beginPath();
  context.moveTo(x, top);
  context.lineTo(x, top + height);
  context.stroke();
}

/** Writes in a box at the foot of the strip, centred on what is in view of a stretch.
 * @param {Viewer} viewer @param {CanvasRenderingContext2D} context @param {string} text
 * @param {number} startS @param {number} endS */
export function drawLabel(viewer, context, text, startS, endS) {
  const { left, top, width, height } = viewer.plotArea();
  const [startX, endX] = [Math.max(viewer.xAt(startS), left), Math.min(viewer.xAt(endS), left + width)];
  if (startX > endX) return;
  context.font = `600 13px ${getComputedStyle(viewer.root).fontFamily}`;
  const box = { width: context.measureText(text).width + 10, height: 18 };
  const x = clamp((startX + endX - box.width) / 2, left + 1, left + width - box.width - 1);
  const y = top + height - box.height - 1;
  context.fillStyle = viewer.colour("background");
  context.fillRect(x, y, box.width, box.height);
  context.lineWidth = 1;
  context.strokeRect(x, y, box.width, box.height);
  context.fillStyle = viewer.colour("text");
  context.textAlign = "center";
  context.textBaseline = "middle";
  context.fillText(text, x + box.width / 2, y + box.height / 2 + 1);
}

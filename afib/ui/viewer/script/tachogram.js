// Draws each interval against the time at which it ends.

import { clipTo, snap } from "./painting.js";

/** @import { Painter } from "./painting.js" */

const USUAL_RANGE_MS = [300, 1300]; // always in view, so that a steady pulse looks steady
const GRID_STEPS_MS = [200, 500, 1000, 2000, 5000];
const MAX_GRID_LINES = 6;
const PADDING_PX = { top: 6, bottom: 14 };

/** @param {Painter} painter */
export function drawTachogram(painter) {
  const { core, context, area } = painter;
  const beats = core.beatsIn(...painter.spanS).filter((beat) => beat.intervalMs !== null);
  const trustedMs = beats.filter((beat) => beat.isTrusted).map((beat) => Number(beat.intervalMs));
  const lowMs = 100 * Math.floor(Math.min(USUAL_RANGE_MS[0], ...trustedMs) / 100);
  const highMs = 100 * Math.ceil(Math.max(USUAL_RANGE_MS[1], ...trustedMs) / 100);
  const pxPerMs = (area.height - PADDING_PX.top - PADDING_PX.bottom) / (highMs - lowMs);
  /** An untrusted interval beyond the scale is drawn at its edge. @param {number} intervalMs */
  const yAt = (intervalMs) => area.top + PADDING_PX.top + Math.max(highMs - Math.max(intervalMs, lowMs), 0) * pxPerMs;

  const stepMs = GRID_STEPS_MS.find((step) => (highMs - lowMs) / step <= MAX_GRID_LINES) ?? highMs;
  for (let lineMs = Math.ceil(lowMs / stepMs) * stepMs; lineMs <= highMs; lineMs += stepMs) {
    painter.fill({ ...area, top: snap(yAt(lineMs)) - 0.5, height: 1 }, "border");
    painter.write(String(lineMs), area.left - 5, yAt(lineMs), "faint", "right");
  }

  clipTo(context, area, () => {
    context.beginPath();
    beats.forEach((beat, index) => {
      const [x, y] = [painter.xAt(beat.timeS), yAt(Number(beat.intervalMs))];
      if (beat.isTrusted && beats[index - 1]?.isTrusted) context.lineTo(x, y);
      else context.moveTo(x, y);
    });
    painter.stroke("trace", 1, 0.35);
    const radius = beats.length > area.width / 3 ? 1.3 : 2.3;
    context.fillStyle = core.colour("trace");
    for (const beat of beats) {
      context.beginPath();
      context.arc(painter.xAt(beat.timeS), yAt(Number(beat.intervalMs)), radius, 0, 2 * Math.PI);
      if (beat.isTrusted) context.fill();
      else painter.stroke("faint", 1);
    }
  });
}

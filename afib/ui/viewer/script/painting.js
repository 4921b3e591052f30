// Strokes, text and bands that the strip and the overview share.

import { listTicks } from "./time.js";

/** @import { Core } from "./core.js" */
/** @import { Box } from "./lanes.js" */
/** @import { RhythmEvent, Span } from "./types.js" */

const TICK_SPACING_PX = 75;
const HATCH_SPACING_PX = 7;

/** Returns the middle of the screen's nearest pixel, where a thin line is sharp. @param {number} position */
export const snap = (position) => (Math.floor(position * devicePixelRatio) + 0.5) / devicePixelRatio;

/** Draws inside a box only, and restores the context. @type {(context: CanvasRenderingContext2D, box: Box, draw: () => void) => void} */
export function clipTo(context, box, draw) {
  context.save();
  context.beginPath();
  context.rect(box.left, box.top, box.width, box.height);
  context.clip();
  draw();
  context.restore();
}

/** Draws on one canvas, in the theme's colours, along a span of time. */
export class Painter {
  /** @param {Core} core @param {CanvasRenderingContext2D} context @param {Box} area @param {Span} spanS */
  constructor(core, context, area, spanS) {
    this.core = core;
    this.context = context;
    this.area = area;
    this.spanS = spanS;
  }

  /** @param {number} timeS */
  xAt(timeS) {
    return this.area.left + (this.area.width * (timeS - this.spanS[0])) / (this.spanS[1] - this.spanS[0]);
  }

  /** Returns the visible part of a span, at least a pixel wide; or null. @param {Span} span @returns {Box | null} */
  boxOf([startS, endS], top = this.area.top, height = this.area.height) {
    if (endS <= this.spanS[0] || startS >= this.spanS[1]) return null;
    const left = this.xAt(Math.max(startS, this.spanS[0]));
    return { left, top, width: Math.max(this.xAt(Math.min(endS, this.spanS[1])) - left, 1), height };
  }

  /** @param {Box} box @param {string} colour */
  fill(box, colour, opacity = 1) {
    this.context.globalAlpha = opacity;
    this.context.fillStyle = this.core.colour(colour);
    this.context.fillRect(box.left, box.top, box.width, box.height);
    this.context.globalAlpha = 1;
  }

  /** Hatching is the sign of the reader's marks. @param {Box} box @param {string} colour */
  hatch(box, colour, opacity = 1) {
    const { context } = this;
    clipTo(context, box, () => {
      context.beginPath();
      for (let x = box.left - box.height; x < box.left + box.width; x += HATCH_SPACING_PX) {
        context.moveTo(x, box.top + box.height);
        context.lineTo(x + box.height, box.top);
      }
      this.stroke(colour, 2, opacity);
    });
  }

  /** Strokes the current path. @param {string} colour @param {number} width */
  stroke(colour, width, opacity = 1) {
    this.context.globalAlpha = opacity;
    this.context.strokeStyle = this.core.colour(colour);
    this.context.lineWidth = width;
    this.context.stroke();
    this.context.globalAlpha = 1;
  }

  /**
   * Writes text with a rim of background, so that it can be read over a trace or a grid.
   * @param {string} text @param {number} x @param {number} y @param {string} colour @param {CanvasTextAlign} align
   */
  write(text, x, y, colour, align = "left") {
    const { context } = this;
    context.textAlign = align;
    context.strokeStyle = this.core.colour("background");
    context.lineWidth = 3;
    context.strokeText(text, x, y);
    context.fillStyle = this.core.colour(colour);
    context.fillText(text, x, y);
  }

  /** @param {string} text */
  widthOf(text) {
    return this.context.measureText(text).width;
  }

  /** Writes times under the area. */
  writeTimeAxis() {
    const { left, top, width, height } = this.area;
    for (const { timeS, label } of listTicks(...this.spanS, width / TICK_SPACING_PX)) {
      const x = this.xAt(timeS);
      this.fill({ left: x - 0.5, top: top + height, width: 1, height: 3 }, "faint");
      const halfWidth = this.widthOf(label) / 2;
      this.write(
        label,
        Math.min(Math.max(x, halfWidth), left + width - halfWidth),
        top + height + 10,
        "faint",
        "center",
      );
    }
  }

  /** Draws an event as a band: solid for the model's, and hatched for the reader's. @param {RhythmEvent} event @param {Box} box */
  drawBand(event, box) {
    const colour = chooseEventColour(event);
    const isByModel = event.source === "model";
    this.fill(box, isByModel ? colour : "background");
    if (!isByModel) this.hatch(box, colour);
  }
}

/** @param {RhythmEvent} event */
export function chooseEventColour({ kind, source }) {
  if (source !== "model") return source === "reader" ? "reader" : "faint";
  return kind === "af" ? "af" : "finding";
}

/** Early beats are spread over the recording, so a band would say nothing. Each has its letter. @param {RhythmEvent} event */
export const hasBand = ({ kind }) => kind !== "premature";

/** Tells whether a finding must stand out over the whole height. @param {RhythmEvent} event */
export const isUrgent = ({ kind }) => kind === "pause" || kind === "wide_fast";

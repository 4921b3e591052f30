// Where an edit applies: the cursor, or the stretch between an anchor and the cursor.

import {
  bringIntoView,
  clampToRecording,
  drawLabel,
  drawLine,
  isInView,
  middleOfView,
  nearestBeat,
  nextBeatTime,
  snapToBeat,
} from "./cursor.js";

/** @import { Point, PointerTool, Span, Viewer } from "./types.js" */

// A fine step is this share of the view: 40 ms at 10 s, half the distance from which an added beat snaps.
const FINE_STEP = 1 / 250;
// A cursor this near to a beat means that beat, as `SAME_BEAT_S` does on the server.
const SAME_BEAT_S = 0.1;
// A press that moves less than this is a click. Origin: chosen by hand.
const CLICK_DISTANCE_PX = 6;

export class Selection {
  cursorS = Number.NaN;
  /** @type {number | null} */
  anchorS = null;
  #isDragged = false;
  #viewer;

  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.#viewer = viewer;
  }

  get beat() {
    return nearestBeat(this.#viewer, this.cursorS, SAME_BEAT_S);
  }

  /** @returns {Span | null} */
  get stretch() {
    if (this.anchorS === null || this.anchorS === this.cursorS) return null;
    return [Math.min(this.anchorS, this.cursorS), Math.max(this.anchorS, this.cursorS)];
  }

  open() {
    this.follow();
    this.announce();
  }

  close() {
    this.anchorS = null;
  }

  /** Brings the cursor along when the strip has moved. That lengthens a stretch, unless it was dragged. */
  follow() {
    const viewer = this.#viewer;
    if (isInView(viewer, this.cursorS) || (this.stretch && this.#isDragged)) return;
    if (this.anchorS === null) {
      this.cursorS = middleOfView(viewer);
      return;
    }
    // So Home and End select up to the very start and end of the recording.
    this.cursorS = viewer.data.spanS.find((edgeS) => isInView(viewer, edgeS)) ?? middleOfView(viewer);
    this.announce();
  }

  /** @param {number} direction @param {boolean} isFine */
  move(direction, isFine) {
    const viewer = this.#viewer;
    this.#isDragged = false;
    this.follow();
    this.cursorS = isFine
      ? clampToRecording(viewer, this.cursorS + direction * viewer.view.lengthS * FINE_STEP)
      : nextBeatTime(viewer, this.cursorS, direction);
    bringIntoView(viewer, this.cursorS);
    this.announce();
  }

  startStretch() {
    this.anchorS = this.cursorS;
    this.#isDragged = false;
    this.#viewer.announce(`The stretch starts at ${this.#viewer.formatTime(this.cursorS, 1)}. Now go to its end.`);
  }

  /** Returns whether there was a stretch to clear. */
  clearStretch() {
    if (this.anchorS === null) return false;
    this.anchorS = null;
    this.open();
    return true;
  }

  /** A click or a drag moves the cursor, which snaps to beats. @returns {PointerTool} */
  pointAtBeats() {
    const moveTo = (/** @type {Point} */ { timeS }) => {
      this.cursorS = clampToRecording(this.#viewer, snapToBeat(this.#viewer, timeS));
    };
    return {
      press: () => true,
      drag: moveTo,
      release: (point) => {
        moveTo(point);
        this.announce();
      },
    };
  }

  /** A click moves the cursor, and a drag selects a stretch. @returns {PointerTool} */
  pointAtStretches() {
    let pressed = { x: 0, timeS: 0 };
    const moveTo = (/** @type {Point} */ { x, timeS }) => {
      this.#isDragged ||= Math.abs(x - pressed.x) >= CLICK_DISTANCE_PX;
      if (this.#isDragged) this.anchorS = clampToRecording(this.#viewer, pressed.timeS);
      this.cursorS = clampToRecording(this.#viewer, timeS);
    };
    return {
      press: (point) => {
        pressed = point;
        this.#isDragged = false;
        return true;
      },
      drag: moveTo,
      release: (point) => {
        moveTo(point);
        this.announce();
      },
    };
  }

  announce() {
    const { beat, stretch } = this;
    const viewer = this.#viewer;
    if (stretch) {
      const [start, end] = stretch.map((timeS) => viewer.formatTime(timeS, 1));
      viewer.announce(`Selected: ${start} to ${end}, ${formatLength(stretch)}.`);
    } else if (beat) {
      viewer.announce(`The cursor is on the beat at ${viewer.formatTime(beat.timeS, 2)}: ${beat.type}.`);
    } else {
      viewer.announce(`The cursor is at ${viewer.formatTime(this.cursorS, 2)}.`);
    }
  }

  /** @param {CanvasRenderingContext2D} context */
  draw(context) {
    const viewer = this.#viewer;
    const { stretch } = this;
    drawLine(viewer, context, this.cursorS, 2);
    if (this.anchorS !== null) drawLine(viewer, context, this.anchorS, 1);
    if (!stretch) return;
    this.shade(context, viewer.xAt(stretch[0]), viewer.xAt(stretch[1]));
    drawLabel(viewer, context, formatLength(stretch), ...stretch);
  }

  /** @param {CanvasRenderingContext2D} context @param {number} startX @param {number} endX */
  shade(context, startX, endX) {
    const { top, height } = this.#viewer.plotArea();
    context.globalAlpha = 0.16;
    context.fillRect(startX, top, endX - startX, height);
    context.globalAlpha = 1;
  }
}

/** @param {Span} stretch */
function formatLength([startS, endS]) {
  const seconds = Math.round(endS - startS);
  return seconds < 60 ? `${(endS - startS).toFixed(1)} s` : `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

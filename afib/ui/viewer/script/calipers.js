// Calipers: two legs that measure the time between them, and can be stepped along the strip by that width.

import {
  bringIntoView,
  clampToRecording,
  drawLabel,
  drawLine,
  formatMs,
  isInView,
  middleOfView,
  nearestBeat,
  nextBeatTime,
  snapToBeat,
} from "./cursor.js";

/** @import { Point, Viewer } from "./types.js" */
/** @import { Toolbox } from "./toolbox.js" */

// A fine step is this share of the view: 10 ms at 10 s.
const FINE_STEP = 1 / 1000;
// The next three are chosen by hand. A press this near to a leg takes hold of it.
const GRAB_DISTANCE_PX = 12;
// A press that moves less than this is a click.
const CLICK_DISTANCE_PX = 4;
// Repeated marks that stand closer than this would hide the trace.
const MIN_REPEAT_DISTANCE_PX = 16;

class Calipers {
  fixedS = 0;
  movingS = 0;
  isSnapping = true;
  /** @type {{x: number, timeS: number, isOnLeg: boolean, hasMoved: boolean} | null} */
  #press = null;
  #viewer;

  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.#viewer = viewer;
  }

  get startS() {
    return Math.min(this.fixedS, this.movingS);
  }

  get endS() {
    return Math.max(this.fixedS, this.movingS);
  }

  get widthS() {
    return this.endS - this.startS;
  }

  get reading() {
    if (this.widthS < 0.001) return "0 ms";
    const rateBpm = 60 / this.widthS;
    return `${formatMs(this.widthS)} · ${rateBpm.toFixed(rateBpm < 10 ? 1 : 0)} bpm`;
  }

  /** Measures an interval in the middle of the view. */
  open() {
    this.fixedS = middleOfView(this.#viewer);
    this.movingS = nextBeatTime(this.#viewer, this.fixedS, 1);
    this.#announce();
  }

  switchLegs() {
    [this.fixedS, this.movingS] = [this.movingS, this.fixedS];
    bringIntoView(this.#viewer, this.movingS);
    this.#viewer.announce(`The arrow keys now move the ${this.movingS < this.fixedS ? "left" : "right"} leg.`);
  }

  /** @param {number} direction @param {boolean} isFine */
  moveLeg(direction, isFine) {
    const viewer = this.#viewer;
    if (!isInView(viewer, this.movingS) && !isInView(viewer, this.fixedS)) {
      this.open();
      return;
    }
    this.movingS = isFine
      ? clampToRecording(viewer, this.movingS + direction * viewer.view.lengthS * FINE_STEP)
      : nextBeatTime(viewer, this.movingS, direction);
    bringIntoView(viewer, this.movingS);
    this.#announce();
  }

  /** Moves both legs by their width, and says how well the leading one meets a beat. @param {number} direction */
  step(direction) {
    const viewer = this.#viewer;
    const shiftS = direction * this.widthS;
    const leadingS = (direction > 0 ? this.endS : this.startS) + shiftS;
    if (leadingS !== clampToRecording(viewer, leadingS)) {
      viewer.announce(`The calipers are at the ${direction > 0 ? "end" : "start"} of the recording.`);
      return;
    }
    this.fixedS += shiftS;
    this.movingS += shiftS;
    bringIntoView(viewer, leadingS);
    const beat = nearestBeat(viewer, leadingS, this.widthS);
    const leg = direction > 0 ? "right leg" : "left leg";
    const distance =
      beat && `${formatMs(Math.abs(beat.timeS - leadingS))} ${beat.timeS < leadingS ? "before" : "after"}`;
    this.#announce(beat ? ` The nearest beat is ${distance} the ${leg}.` : "");
  }

  /** @param {Point} point */
  press({ x, timeS }) {
    const distancePx = (/** @type {number} */ legS) => Math.abs(this.#viewer.xAt(legS) - x);
    if (distancePx(this.fixedS) < distancePx(this.movingS)) [this.fixedS, this.movingS] = [this.movingS, this.fixedS];
    this.#press = { x, timeS, isOnLeg: distancePx(this.movingS) <= GRAB_DISTANCE_PX, hasMoved: false };
    return true;
  }

  /** @param {Point} point */
  drag({ x, timeS }) {
    const press = this.#press;
    if (!press) return;
    press.hasMoved ||= Math.abs(x - press.x) >= CLICK_DISTANCE_PX;
    if (!press.hasMoved) return;
    if (!press.isOnLeg) this.fixedS = this.#place(press.timeS);
    this.movingS = this.#place(timeS);
  }

  /** A click measures the interval that it falls in. @param {Point} point */
  release(point) {
    this.drag(point);
    if (this.#press && !this.#press.hasMoved && !this.#press.isOnLeg) {
      this.fixedS = nextBeatTime(this.#viewer, point.timeS, -1);
      this.movingS = nextBeatTime(this.#viewer, this.fixedS, 1);
    }
    this.#press = null;
    this.#announce();
  }

  /** @param {CanvasRenderingContext2D} context */
  draw(context) {
    const viewer = this.#viewer;
    this.#drawRepeats(context);
    drawLine(viewer, context, this.fixedS, 1.5);
    drawLine(viewer, context, this.movingS, 2.5);
    const { top, height } = viewer.plotArea();
    const startX = viewer.xAt(this.startS);
    context.fillRect(startX, top + height - 24, viewer.xAt(this.endS) - startX, 1.5);
    drawLabel(viewer, context, this.reading, this.startS, this.endS);
  }

  /** @param {CanvasRenderingContext2D} context */
  #drawRepeats(context) {
    const viewer = this.#viewer;
    if (viewer.xAt(this.endS) - viewer.xAt(this.startS) < MIN_REPEAT_DISTANCE_PX) return;
    const { startS, lengthS } = viewer.view;
    const firstS = this.startS + Math.ceil((startS - this.startS) / this.widthS) * this.widthS;
    context.save();
    context.globalAlpha = 0.6;
    context.setLineDash([3, 4]);
    for (let timeS = firstS; timeS <= startS + lengthS; timeS += this.widthS) drawLine(viewer, context, timeS, 1);
    context.restore();
  }

  /** @param {number} timeS */
  #place(timeS) {
    return clampToRecording(this.#viewer, this.isSnapping ? snapToBeat(this.#viewer, timeS) : timeS);
  }

  #announce(more = "") {
    const [start, end] = [this.startS, this.endS].map((timeS) => this.#viewer.formatTime(timeS, 2));
    this.#viewer.announce(`${this.reading}, from ${start} to ${end}.${more}`);
  }
}

/** @param {Viewer} viewer @param {Toolbox} toolbox */
export function attachCalipers(viewer, toolbox) {
  const calipers = new Calipers(viewer);
  toolbox.add({
    name: "Calipers",
    key: "c",
    hint: () =>
      calipers.isSnapping && viewer.data.hasBeats
        ? "Drag, or use ← → (Shift: finer). For PR or QT, turn off Snap to beats."
        : "Drag a leg anywhere, or use ← → (Shift: finer).",
    controls: [
      { label: "Step left by their width", text: () => "Step left", keys: [","], run: () => calipers.step(-1) },
      { label: "Step right by their width", text: () => "Step right", keys: ["."], run: () => calipers.step(1) },
      { label: "Other leg", keys: ["Enter"], run: () => calipers.switchLegs() },
      {
        label: "Snap to beats",
        keys: ["s"],
        isOffered: () => viewer.data.hasBeats,
        isPressed: () => calipers.isSnapping,
        run: () => {
          calipers.isSnapping = !calipers.isSnapping;
          viewer.announce(calipers.isSnapping ? "The legs snap to beats." : "The legs can be dragged anywhere.");
        },
      },
    ],
    open: () => calipers.open(),
    move: (direction, isFine) => calipers.moveLeg(direction, isFine),
    pointer: {
      press: (point) => calipers.press(point),
      drag: (point) => calipers.drag(point),
      release: (point) => calipers.release(point),
    },
    draw: (context) => calipers.draw(context),
  });
}

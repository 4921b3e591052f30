// The whole recording: its heart rate, its events and the view's place. A click or a drag goes there.

import { clamp, prepareCanvas } from "../../shared/script/elements.js";
import { AXIS_PX } from "./lanes.js";
import { hasBand, isUrgent, Painter } from "./painting.js";
import { formatTime } from "./time.js";

/** @import { Core } from "./core.js" */

const GUTTER_PX = 26;
const BAND_PX = 4;
const MIN_MARK_PX = 3; // so that a pause can be seen in a day
const MIN_VIEW_PX = 5;
const USUAL_RANGE_BPM = [50, 120]; // always in view, so that a steady pulse looks steady
const MAX_BPM = 250;

/** @param {Core} core */
export function attachOverview(core) {
  const canvas = core.overviewCanvas;
  canvas.tabIndex = 0;
  canvas.role = "slider";
  canvas.ariaLabel = "The whole recording";
  canvas.title = "The heart rate in bpm, with episodes and findings. Click or drag to go there.";

  /** @param {PointerEvent} event */
  const goToPointer = (event) => {
    const { left, width } = canvas.getBoundingClientRect();
    const [firstS, lastS] = core.data.spanS;
    const timeS = firstS + ((event.clientX - left - GUTTER_PX) / (width - GUTTER_PX)) * (lastS - firstS);
    core.setView({ startS: timeS - core.view.lengthS / 2 });
  };
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    if (event.pointerType !== "touch") goToPointer(event); // a finger may be about to scroll the page
  });
  for (const name of /** @type {const} */ (["pointermove", "pointerup"])) {
    canvas.addEventListener(name, (event) => {
      const isSideways = event.pointerType !== "touch" || Math.abs(event.movementX) >= Math.abs(event.movementY);
      if (canvas.hasPointerCapture(event.pointerId) && isSideways) goToPointer(event);
    });
  }
  /** @type {{data: Core["data"], pixels: ImageData} | undefined} A day takes longer to draw than a step may. */
  let drawn;
  core.on("frame", () => {
    if (canvas.hidden || !canvas.clientWidth) return;
    const painter = prepareOverview(core);
    if (drawn?.data === core.data && drawn.pixels.width === canvas.width) {
      painter.context.putImageData(drawn.pixels, 0, 0);
    } else {
      drawRecording(painter);
      drawn = { data: core.data, pixels: painter.context.getImageData(0, 0, canvas.width, canvas.height) };
    }
    drawView(painter);
    canvas.ariaValueMin = String(core.data.spanS[0]);
    canvas.ariaValueMax = String(core.data.spanS[1]);
    canvas.ariaValueNow = String(core.view.startS);
    canvas.ariaValueText = formatTime(core.view.startS);
  });
}

/** @param {Core} core */
function prepareOverview(core) {
  const canvas = core.overviewCanvas;
  const context = prepareCanvas(canvas);
  const area = {
    left: GUTTER_PX,
    top: 1,
    width: canvas.clientWidth - GUTTER_PX,
    height: canvas.clientHeight - AXIS_PX - 1,
  };
  return new Painter(core, context, area, core.data.spanS);
}

/** @param {Painter} painter */
function drawRecording(painter) {
  const { area } = painter;
  const { data } = painter.core;
  painter.fill(area, "surface");
  for (const box of data.unreadable.map((span) => painter.boxOf(span))) if (box) painter.fill(box, "unreadable", 0.35);
  for (const box of data.excluded.map((span) => painter.boxOf(span))) if (box) painter.hatch(box, "reader", 0.5);
  for (const box of data.referenceAf.map((span) => painter.boxOf(span, area.top, 2)))
    if (box) painter.fill(box, "reference");
  drawValues(painter);
  for (const event of data.events.filter(hasBand)) {
    const top = area.top + area.height - (event.kind === "af" ? 1 : 2) * BAND_PX;
    const box = painter.boxOf([event.startS, event.endS], top, event.kind === "af" ? BAND_PX : BAND_PX - 1);
    if (!box) continue;
    box.width = Math.max(box.width, MIN_MARK_PX);
    painter.drawBand(event, box);
    if (isUrgent(event)) painter.fill({ ...box, top: area.top, height: area.height }, "finding", 0.5);
  }
  painter.writeTimeAxis();
}

/** @param {Painter} painter */
function drawView(painter) {
  const { context, area } = painter;
  const { view } = painter.core;
  const place = painter.boxOf([view.startS, view.startS + view.lengthS]);
  if (!place) return;
  const width = Math.max(place.width, MIN_VIEW_PX);
  const left = clamp(place.left + (place.width - width) / 2, area.left, area.left + area.width - width - 1);
  painter.fill({ ...place, left, width }, "accent", 0.12);
  context.beginPath();
  context.rect(left, area.top, width, area.height);
  painter.stroke("text", 1.5);
}

/** @param {Painter} painter */
function drawValues(painter) {
  const { core, context, area } = painter;
  const { isHeartRate, timesS, values } = core.data.overview;
  if (!values.length) return;
  let [low, high] = [Math.min(...values), Math.max(...values)];
  if (isHeartRate) {
    low = 10 * Math.floor(Math.min(low, USUAL_RANGE_BPM[0]) / 10);
    high = 10 * Math.ceil(clamp(high, USUAL_RANGE_BPM[1], MAX_BPM) / 10);
    painter.write(String(high), area.left - 3, area.top + 5, "faint", "right");
    painter.write(String(low), area.left - 3, area.top + area.height - 6, "faint", "right");
  }
  const height = area.height - BAND_PX - 4;
  const size = values.length > area.width ? 1 : 2;
  context.fillStyle = core.colour("trace");
  values.forEach((value, index) => {
    const y = area.top + 2 + (height * Math.max(high - value, 0)) / (high - low || 1);
    context.fillRect(painter.xAt(timesS[index]) - size / 2, y - size / 2, size, size);
  });
}

// What is written on the strip: beats, intervals, events, stretches that were not judged, and the file's own labels.

import { BEAT_ROW_PX } from "./lanes.js";
import { chooseEventColour, hasBand, isUrgent } from "./painting.js";

/** @import { Painter } from "./painting.js" */
/** @import { Beat } from "./types.js" */

/** @type {Record<string, string>} */
export const BEAT_LETTERS = {
  normal: "N",
  supraventricular: "S",
  ventricular: "V",
  paced: "P",
  early: "E",
  unknown: "?",
};
const LABEL_GAP_PX = 3;
const BAND_PX = 5;
const EVENT_ROW_PX = 13;

/** Returns a function that takes room in a row of labels, unless another label has it. */
function createRow() {
  /** @type {[number, number][]} */
  const taken = [];
  return (/** @type {number} */ left, /** @type {number} */ width) => {
    const right = left + width + LABEL_GAP_PX;
    const isFree = taken.every(([otherLeft, otherRight]) => right <= otherLeft || left >= otherRight);
    if (isFree) taken.push([left, right]);
    return isFree;
  };
}

/** Tints urgent findings, and what was not judged or was excluded. @param {Painter} painter */
export function shadeStretches(painter) {
  const { events, unreadable, excluded } = painter.core.data;
  for (const event of events.filter(isUrgent)) {
    const box = painter.boxOf([event.startS, event.endS]);
    if (box) painter.fill(box, "finding", 0.2);
  }
  for (const box of unreadable.map((span) => painter.boxOf(span))) if (box) painter.fill(box, "unreadable", 0.25);
  for (const box of excluded.map((span) => painter.boxOf(span))) if (box) painter.hatch(box, "reader", 0.3);
}

/** Draws the events as named bands along the bottom, and names the tinted stretches. @param {Painter} painter */
export function drawEvents(painter) {
  const { area } = painter;
  const { events, unreadable, excluded } = painter.core.data;
  const takeRoom = createRow();
  const labelY = area.top + area.height - 2 * BAND_PX - EVENT_ROW_PX / 2;
  /** Writes a name at the first free place along its stretch. @type {(text: string, box: {left: number, width: number}, colour: string) => void} */
  const name = (text, { left, width }, colour) => {
    const textWidth = painter.widthOf(text);
    const firstX = Math.min(left + 2, area.left + area.width - textWidth);
    for (let x = firstX; x === firstX || x + textWidth < left + width; x += 12) {
      if (takeRoom(x, textWidth)) return painter.write(text, x, labelY, colour);
    }
  };
  for (const event of events.filter(hasBand)) {
    const top = area.top + area.height - (event.kind === "af" ? 1 : 2) * BAND_PX;
    const box = painter.boxOf([event.startS, event.endS], top, event.kind === "af" ? BAND_PX : BAND_PX - 2);
    if (!box) continue;
    painter.drawBand(event, box);
    name(event.source === "model" ? event.title : `${event.title} (reader)`, box, chooseEventColour(event));
  }
  for (const box of excluded.map((span) => painter.boxOf(span))) if (box) name("Excluded (reader)", box, "reader");
  for (const box of unreadable.map((span) => painter.boxOf(span))) {
    if (box && box.width > painter.widthOf("Not judged")) name("Not judged", box, "faint");
  }
}

/** @type {(beat: Beat) => boolean} */
const isByReader = (beat) => beat.isAdded || beat.isTypedByReader;

/** Writes each beat's type and the interval before it. Where they crowd, the unusual ones win. @param {Painter} painter */
export function drawBeatLabels(painter) {
  const { core, context, area, spanS } = painter;
  const beats = core.beatsIn(...spanS);
  const typeY = area.top - 1.5 * BEAT_ROW_PX + 1;
  const takeTypeRoom = createRow();
  /** @type {(text: string, timeS: number, colour: string, isBoxed: boolean) => void} */
  const writeType = (text, timeS, colour, isBoxed) => {
    const x = painter.xAt(timeS);
    const width = painter.widthOf(text) + (isBoxed ? 5 : 0);
    if (!takeTypeRoom(x - width / 2, width)) return;
    painter.write(text, x, typeY, colour, "center");
    if (!isBoxed) return;
    context.beginPath();
    context.rect(x - width / 2, typeY - BEAT_ROW_PX / 2, width, BEAT_ROW_PX - 1);
    painter.stroke(colour, 1);
  };

  for (const timeS of core.data.removedBeatsS) {
    if (spanS[0] <= timeS && timeS <= spanS[1]) writeType("×", timeS, "reader", true);
  }
  // A row of N with gaps would suggest that beats were missed, so either all normal beats have their letter, or none.
  const isCrowded = beats.length * (painter.widthOf("N") + 2 * LABEL_GAP_PX) > area.width;
  const rank = (/** @type {Beat} */ beat) => (isByReader(beat) ? 0 : beat.type === "normal" ? 2 : 1);
  for (const beat of beats.toSorted((a, b) => rank(a) - rank(b))) {
    const colour = ["reader", "af", "faint"][rank(beat)];
    painter.fill({ left: painter.xAt(beat.timeS) - 0.5, top: area.top - 5, width: 1, height: 5 }, colour);
    const letter = `${beat.isAdded ? "+" : ""}${BEAT_LETTERS[beat.type] ?? "?"}`;
    if (!isCrowded || colour !== "faint") writeType(letter, beat.timeS, colour, isByReader(beat));
  }
  writeIntervals(painter, beats);
}

/** Writes each interval between its two beats, if it fits there. An untrusted one is in brackets. @param {Painter} painter @param {Beat[]} beats */
function writeIntervals(painter, beats) {
  for (const { timeS, intervalMs, isTrusted } of beats) {
    if (intervalMs === null) continue;
    const text = isTrusted ? intervalMs.toFixed(0) : `(${intervalMs.toFixed(0)})`;
    const left = Math.max(painter.xAt(timeS - intervalMs / 1000), painter.area.left);
    const right = painter.xAt(timeS);
    if (right - left < painter.widthOf(text) + LABEL_GAP_PX) continue;
    painter.write(text, (left + right) / 2, painter.area.top - BEAT_ROW_PX / 2, isTrusted ? "text" : "faint", "center");
  }
}

/** Writes the file's own labels of beats, and its rhythm where that changes or the view begins. @param {Painter} painter */
export function drawReferenceLabels(painter) {
  const { core, context, area, spanS } = painter;
  if (!core.neighbourhood) return;
  const { timesS, symbols, rhythms } = core.neighbourhood.reference;
  const y = area.top + area.height - 2 * BAND_PX - 1.5 * EVENT_ROW_PX + 2;
  const takeRoom = createRow();
  context.save();
  context.font = `italic ${context.font}`;
  const labels = timesS.map((timeS, index) => ({ timeS, text: symbols[index] || "|" }));
  const visible = labels.filter(({ timeS }) => spanS[0] <= timeS && timeS <= spanS[1]);
  const isCrowded = visible.length * (painter.widthOf("N") + 2 * LABEL_GAP_PX) > area.width;
  rhythms.forEach(([startS, rhythm], index) => {
    const box = painter.boxOf([startS, rhythms[index + 1]?.[0] ?? Number.POSITIVE_INFINITY]);
    const text = `(${rhythm})`;
    if (box && takeRoom(box.left + 2, painter.widthOf(text))) painter.write(text, box.left + 2, y, "reference");
  });
  for (const { timeS, text } of visible) {
    if (isCrowded && ["N", "|"].includes(text)) continue;
    const [x, width] = [painter.xAt(timeS), painter.widthOf(text)];
    if (takeRoom(x - width / 2, width)) painter.write(text, x, y, "reference", "center");
  }
  context.restore();
}

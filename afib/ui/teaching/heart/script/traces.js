// The ECG and the chest motion of a strip, with their labels and the cursor. Lengths are in CSS pixels.

import { svgElement } from "./svg.js";
import { phaseAt } from "./timeline.js";

/** @import { Strip } from "./types.js" */

const HEIGHT = 226;
const ECG = { baseline: 84, scale: 52 };
const CHEST = { baseline: 160, scale: 32 };
const SOUND_LABEL_Y = 208;

/** @type {(text: string, x: number, y: number, anchor?: string, kind?: string) => SVGElement} */
const label = (text, x, y, anchor = "middle", kind = "") =>
  svgElement("text", { x, y, "text-anchor": anchor, class: kind }, text);

/** @type {(x: number, top: number, bottom: number) => SVGElement} */
const tick = (x, top, bottom) => svgElement("path", { d: `M${x},${top} V${bottom}`, class: "tick" });

/** @type {(samples: number[], lane: typeof ECG, width: number, kind: string) => SVGElement} */
function trace(samples, { baseline, scale }, width, kind) {
  const points = samples.map((sample, index) => [(index / samples.length) * width, baseline - scale * sample]);
  return svgElement("polyline", { points: points.join(" "), class: kind });
}

/** Names the waves and sounds of the beat with the most room before it. @param {Strip} strip @param {number} pxPerS */
function labelBeat({ beats }, pxPerS) {
  const gapsS = beats.slice(1).map((beat, index) => beat.rPeakS - beats[index].rPeakS);
  const beat = beats[beats[0].pWaveS === null ? 1 + gapsS.indexOf(Math.max(...gapsS)) : 1];
  const [r, t, first, second] = [beat.rPeakS, beat.tWaveS, beat.firstSoundS, beat.secondSoundS].map((s) => s * pxPerS);
  const p = (beat.pWaveS ?? beat.rPeakS - 0.16) * pxPerS;
  return [
    label(beat.pWaveS === null ? "No P wave" : "P wave", p + 10, ECG.baseline - 24, "end"),
    tick(p, ECG.baseline - 20, ECG.baseline - 10),
    label("QRS", r + 6, ECG.baseline - ECG.scale + 8, "start"),
    label("T wave", t - 12, ECG.baseline + 29, "start"),
    tick(t, ECG.baseline - 6, ECG.baseline + 16),
    label("First sound", first + 14, SOUND_LABEL_Y, "end"),
    tick(first, CHEST.baseline + 12, SOUND_LABEL_Y - 13),
    label("Second sound", second - 14, SOUND_LABEL_Y, "start"),
    tick(second, CHEST.baseline + 16, SOUND_LABEL_Y - 13),
  ];
}

export function createTraces() {
  const svg = svgElement("svg", { height: HEIGHT, role: "img" });
  const band = svgElement("rect", { class: "phase-band", height: HEIGHT });
  const cursor = svgElement(
    "g",
    { class: "cursor" },
    svgElement("path", { d: `M0,0 V${HEIGHT}` }),
    svgElement("circle", { cy: HEIGHT - 7, r: 6 }),
  );
  let pxPerS = 0;

  /** @param {Strip} strip @param {number} width */
  function draw(strip, width) {
    pxPerS = width / strip.durationS;
    svg.setAttribute("aria-label", `Simulated ECG and chest motion. ${strip.name}, ${strip.beats.length} beats.`);
    svg.replaceChildren(
      band,
      trace(strip.ecg, ECG, width, "ecg"),
      trace(strip.chest, CHEST, width, "chest"),
      cursor,
      label("ECG", 6, 17, "start", "lane"),
      label("Chest motion", 6, 124, "start", "lane"),
      label(`Simulated, ${strip.durationS.toFixed(1)} s`, width - 6, 17, "end", "minor"),
      ...labelBeat(strip, pxPerS),
    );
  }

  /** @param {Strip} strip @param {number} timeS */
  function moveCursor(strip, timeS) {
    const { startS } = phaseAt(strip, timeS);
    const fromS = startS <= timeS ? startS : 0;
    const toS = strip.phases.find((phase) => phase.startS > timeS)?.startS ?? strip.durationS;
    band.setAttribute("x", String(fromS * pxPerS));
    band.setAttribute("width", String((toS - fromS) * pxPerS));
    cursor.setAttribute("transform", `translate(${timeS * pxPerS} 0)`);
  }
  return { svg, draw, moveCursor };
}

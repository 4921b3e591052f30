// Poses drawing.svg for one moment of a strip.

import { clamp } from "../../../shared/script/elements.js";
import { deform } from "./deformation.js";
import { mix, valueAt } from "./timeline.js";
import { createWavelets } from "./wavelets.js";

/** @import { Point } from "./deformation.js" */
/** @import { Strip } from "./types.js" */

const POINT = /([\d.]+),([\d.]+)/g;
// The radius at which a front has covered its chambers, in the drawing's units.
const ATRIAL_REACH = 245;
const VENTRICULAR_REACH = 175;

/** @type {(path: string) => Point[]} */
const readPoints = (path) => [...path.matchAll(POINT)].map(([, x, y]) => [Number(x), Number(y)]);

/** @type {(node: Element, name: string) => string} The attribute of a node, or of the nearest group that has it. */
const inherited = (node, name) => node.closest(`[${name}]`)?.getAttribute(name) ?? "";

/** Gives each conducting path a dark rim below it, and above it the bright stroke that the impulse draws out. */
function layerConduction(/** @type {Element} */ group) {
  const paths = [...group.children];
  const copy = (/** @type {Element} */ path, /** @type {string} */ layer) => {
    const copied = /** @type {Element} */ (path.cloneNode());
    copied.classList.add(layer);
    copied.setAttribute("pathLength", "1");
    return copied;
  };
  group.prepend(...paths.map((path) => copy(path, "rim")));
  group.append(...paths.filter((path) => path.hasAttribute("data-front")).map((path) => copy(path, "impulse")));
}

/** @param {SVGElement} path */
function readShape(path) {
  const outline = inherited(path, "d");
  return {
    path,
    outline,
    points: readPoints(outline),
    otherPoints: readPoints(path.dataset.other ?? outline),
    valve: inherited(path, "data-valve"),
    squeeze: Number(inherited(path, "data-squeeze")),
    isLeader: path.closest(".leaders") !== null,
  };
}

/** @param {string} source The text of drawing.svg. */
export function createDrawing(source) {
  const svg = new DOMParser().parseFromString(source, "image/svg+xml").documentElement;
  const all = (/** @type {string} */ selector) => /** @type {SVGElement[]} */ ([...svg.querySelectorAll(selector)]);
  all(".conduction").forEach(layerConduction);
  const shapes = all("[data-squeeze] path").map(readShape);
  const [fading, impulses] = [all("[data-opacity]"), all(".impulse")];
  const [atrialFront, ventricularFront] = all("clipPath circle");
  const [inflow] = all(".inflow");
  const moveWavelets = createWavelets(all(".wavelets")[0], all(".patches")[0]);

  /** @param {Strip} strip @param {number} timeS */
  function pose(strip, timeS) {
    const value = (part = "") => valueAt(strip, part, timeS);
    const contraction = {
      atrialSqueeze: value("atrialSqueeze"),
      ventricularSqueeze: value("ventricularSqueeze"),
      quiverS: strip.rhythm === "af" ? timeS : null,
    };
    for (const { path, outline, points, otherPoints, valve, squeeze, isLeader } of shapes) {
      const share = value(valve);
      const moved = points.map(([x, y], index) => {
        if (isLeader && index === 0) return [x, y]; // this end stays at its label
        const [otherX, otherY] = otherPoints[index];
        return deform([mix(x, otherX, share), mix(y, otherY, share)], squeeze, contraction);
      });
      const nextPoint = () => String(moved.shift()?.map((coordinate) => coordinate.toFixed(1)));
      path.setAttribute("d", outline.replace(POINT, nextPoint));
    }
    for (const part of fading) part.style.opacity = String(value(part.dataset.opacity));
    for (const { style, dataset } of impulses) {
      const front = clamp(value(dataset.front) / Number(dataset.until ?? 1), 0, 1);
      style.strokeDasharray = `${front} 2`;
      style.opacity = String(front && value(dataset.glow));
    }
    inflow.style.opacity = String(1 - value("inflowClosed"));
    atrialFront.setAttribute("r", String(ATRIAL_REACH * value("atrialFront")));
    ventricularFront.setAttribute("r", String(VENTRICULAR_REACH * value("ventricularFront")));
    if (strip.rhythm === "af") moveWavelets(timeS);
  }
  return { svg, pose };
}

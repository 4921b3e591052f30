// Where each point of the drawing goes as the heart contracts. Lengths are in the units of drawing.svg.

import { clamp } from "../../../shared/script/elements.js";
import { mix } from "./timeline.js";

/** @typedef {[x: number, y: number]} Point */
/** @typedef {{atrialSqueeze: number, ventricularSqueeze: number, quiverS: number | null}} Contraction */

const SEPTUM_TOP = { x: 247, y: 219 }; // on the plane of the mitral and tricuspid valves
const DOWN = { x: 0.263, y: 0.965 }; // at right angles to that plane
const SEPTUM_SLANT = 0.18; // sideways for each unit downwards
const APEX_DEPTH = 170;
const ATRIAL_HEIGHT = 85;
const VALVE_PLANE_DESCENT = 9;
const ATRIAL_SHORTENING = 0.17;
const QUIVER = 1.7;
const QUIVER_HZ = 6.3; // as the simulator's fibrillatory waves
const RIGHT_ATRIUM_INNER_WALL = { x: 192, y: 195 };
const LEFT_ATRIUM_INNER_WALL = { x: 294, y: 178 };

/**
 * The valve plane moves towards the apex, which stays, and the walls move towards the septum.
 * @param {Point} point
 * @param {number} squeeze The share of its way to the septum. It is larger inside than outside, so the walls thicken.
 * @param {Contraction} contraction
 * @returns {Point}
 */
export function deform([x, y], squeeze, contraction) {
  const depth = (x - SEPTUM_TOP.x) * DOWN.x + (y - SEPTUM_TOP.y) * DOWN.y;
  const fromSeptum = (x - SEPTUM_TOP.x) * DOWN.y - (y - SEPTUM_TOP.y) * DOWN.x - SEPTUM_SLANT * depth;
  const nearValves = clamp(depth > 0 ? 1 - depth / APEX_DEPTH : 1 + depth / ATRIAL_HEIGHT, 0, 1);
  const down = contraction.ventricularSqueeze * VALVE_PLANE_DESCENT * nearValves;
  const sideways = -contraction.ventricularSqueeze * squeeze * fromSeptum * clamp(depth / 45, 0, 1);
  const [movedX, movedY] = depth < 0 ? deformAtrium([x, y], -depth, contraction) : [x, y];
  return [movedX + down * DOWN.x + sideways * DOWN.y, movedY + down * DOWN.y - sideways * DOWN.x];
}

/** @type {(point: Point, height: number, contraction: Contraction) => Point} */
function deformAtrium([x, y], height, { atrialSqueeze, quiverS }) {
  const isRight = x < SEPTUM_TOP.x;
  const wall = isRight ? RIGHT_ATRIUM_INNER_WALL : LEFT_ATRIUM_INNER_WALL;
  const fromWall = isRight ? wall.x - x : x - wall.x;
  const belowVessels = clamp((y - 100) / 15, 0, 1);
  const freedom = clamp(fromWall / 25, 0, 1) * clamp(height / 25, 0, 1) * belowVessels;
  if (quiverS !== null) {
    const angle = 2 * Math.PI * QUIVER_HZ * quiverS;
    return [x + QUIVER * freedom * Math.sin(angle + y / 7), y + QUIVER * freedom * Math.sin(1.21 * angle + x / 5)];
  }
  const share = ATRIAL_SHORTENING * atrialSqueeze * freedom;
  return [mix(x, wall.x, share), mix(y, wall.y, share)];
}

// What a strip says of one moment.

/** @import { Strip } from "./types.js" */

/** @type {(from: number, to: number, share: number) => number} */
export const mix = (from, to, share) => from + (to - from) * share;

/** @type {(strip: Strip, timeS: number) => number} Brings any time into the loop. */
export const wrap = (strip, timeS) => ((timeS % strip.durationS) + strip.durationS) % strip.durationS;

/** @type {(strip: Strip, part: string, timeS: number) => number} Eases from one keyframe to the next. */
export function valueAt(strip, part, timeS) {
  const keyframes = strip.keyframes[part];
  if (!keyframes) return 0;
  const next = keyframes.findIndex(([keyS]) => keyS > timeS);
  if (next <= 0) return keyframes[next === 0 ? 0 : keyframes.length - 1][1];
  const [[fromS, from], [toS, to]] = keyframes.slice(next - 1, next + 1);
  return mix(from, to, (1 - Math.cos((Math.PI * (timeS - fromS)) / (toS - fromS))) / 2);
}

/** @param {Strip} strip @param {number} timeS */
export function phaseAt(strip, timeS) {
  return strip.phases.findLast((phase) => phase.startS <= timeS) ?? strip.phases[strip.phases.length - 1];
}

/** @type {(strip: Strip, timeS: number, direction: number) => number} Where a step forwards (1) or back (-1) stops. */
export function stepFrom(strip, timeS, direction) {
  const { phases } = strip;
  return phases[(phases.indexOf(phaseAt(strip, timeS)) + direction + phases.length) % phases.length].stillS;
}

// The chaotic impulses of AF: small fronts that circle, wander and fade. They depend on the time alone.

import { svgElement } from "./svg.js";

// The fronts stay near these ellipses, in the units of drawing.svg.
const ATRIA = [
  { x: 157, y: 184, radiusX: 34, radiusY: 41, count: 7 },
  { x: 327, y: 156, radiusX: 33, radiusY: 30, count: 6 },
];
const TURNS_PER_S = 5;
const ARROW = "M-8,3 A8.5,8.5 0 1 1 6,6 M11,5 L6,6 L5.5,1";

/**
 * @param {Element} arrows The group for the fronts.
 * @param {Element} patches The group for the muscle that each one excites.
 * @returns {(timeS: number) => void}
 */
export function createWavelets(arrows, patches) {
  const wavelets = ATRIA.flatMap((atrium) =>
    Array.from({ length: atrium.count }, (_, place) => ({
      atrium,
      angle: (2 * Math.PI * place) / atrium.count,
      arrow: svgElement("g", {}, svgElement("path", { d: ARROW, class: "rim" }), svgElement("path", { d: ARROW })),
      patch: svgElement("circle", { r: 19, class: "excited" }),
    })),
  );
  arrows.append(...wavelets.map(({ arrow }) => arrow));
  patches.append(...wavelets.map(({ patch }) => patch));
  return (timeS) => {
    for (const [index, { atrium, angle, arrow, patch }] of wavelets.entries()) {
      const ownTimeS = timeS * (0.7 + 0.6 * ((index * 0.618) % 1)); // by the golden ratio, no two keep the same pace
      const wandered = angle + 0.25 * Math.sin(7 * ownTimeS + index);
      const x = atrium.x + atrium.radiusX * Math.cos(wandered);
      const y = atrium.y + atrium.radiusY * Math.sin(wandered);
      const strength = (1 + Math.sin(13 * ownTimeS + 2 * index)) / 2;
      const size = 0.55 + 0.35 * strength;
      const mirror = index % 3 ? 1 : -1;
      const degrees = 360 * TURNS_PER_S * ownTimeS;
      arrow.setAttribute("transform", `translate(${x} ${y}) scale(${mirror * size} ${size}) rotate(${degrees})`);
      patch.setAttribute("transform", `translate(${x} ${y})`);
      patch.style.opacity = String(strength ** 2);
    }
  };
}

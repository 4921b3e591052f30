// Draws one of the result's charts, as afib/phone/charts.py describes it.
import { createElement } from "./dom.js";

/**
 * @typedef {object} Chart
 * @property {string} title
 * @property {string} caption
 * @property {[number, number | null][]} line Pairs of time and value. Null breaks the line.
 * @property {[number, number][]} dots
 * @property {[number, number]} span_s
 * @property {[number, number]} value_range
 * @property {number[]} time_ticks_s
 * @property {number[]} value_ticks
 */

const CHART = { width: 350, height: 122, left: 30, right: 336, top: 8, bottom: 100, dotRadius: 2.6 };

/**
 * @param {keyof SVGElementTagNameMap} tag
 * @param {Record<string, string | number>} attributes
 * @param {string} [text]
 */
function createShape(tag, attributes, text = "") {
  const shape = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, String(value));
  shape.textContent = text;
  return shape;
}

/**
 * @param {[number, number]} range
 * @param {number} startPx
 * @param {number} endPx
 * @returns {(value: number) => number}
 */
function createScale([low, high], startPx, endPx) {
  return (value) => startPx + ((value - low) / (high - low)) * (endPx - startPx);
}

/** @param {Chart} chart */
export function drawChart(chart) {
  const { width, height, left, right, top, bottom, dotRadius } = CHART;
  const toX = createScale(chart.span_s, left, right);
  const toY = createScale(chart.value_range, bottom, top);
  const svg = createShape("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": chart.title });
  for (const timeS of chart.time_ticks_s) {
    svg.append(
      createShape("path", { class: "grid", d: `M${toX(timeS)} ${top}V${bottom}` }),
      createShape("text", { x: toX(timeS), y: height - 5, "text-anchor": "middle" }, `${timeS} s`),
    );
  }
  for (const value of chart.value_ticks) {
    svg.append(
      createShape("path", { class: "grid", d: `M${left} ${toY(value)}H${right}` }),
      createShape("text", { x: left - 5, y: toY(value) + 4, "text-anchor": "end" }, String(value)),
    );
  }
  const steps = chart.line.map(([timeS, value], i) => {
    if (value === null) return "";
    const isStart = i === 0 || chart.line[i - 1][1] === null;
    return `${isStart ? "M" : "L"}${toX(timeS)} ${toY(value)}`;
  });
  svg.append(createShape("path", { class: "line", d: steps.join("") }));
  for (const [timeS, value] of chart.dots) {
    svg.append(createShape("circle", { cx: toX(timeS), cy: toY(value), r: dotRadius }));
  }
  const figure = createElement("figure");
  figure.append(createElement("h2", chart.title), svg, createElement("figcaption", chart.caption));
  return figure;
}

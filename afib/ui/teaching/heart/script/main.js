// The entry point. Streamlit calls it whenever the server sends data.

import { element, setText } from "../../../shared/script/elements.js";
import { createControls } from "./controls.js";
import { createDrawing } from "./drawing.js";
import { Player } from "./player.js";
import { phaseAt } from "./timeline.js";
import { createTraces } from "./traces.js";

/** @import { Component, Strip } from "./types.js" */

/** @type {WeakMap<ShadowRoot, {rhythms: string, remove: () => void}>} A rerun of the page leaves a heart as it is. */
const mounted = new WeakMap();

/** @param {Component} component @returns {() => void} What removes the heart. */
function mount({ data, parentElement }) {
  const player = new Player(data.strips[0], refresh);
  const drawing = createDrawing(data.drawing);
  const traces = createTraces();
  const controls = createControls(player, data.strips);
  const [name, sentence] = [element("strong"), element("span")];
  const words = element("p", { class: "words", "aria-atomic": "true" }, name, " ", sentence);
  const plot = element("div", { class: "traces" }, traces.svg, controls.slider);
  const heart = element("div", { class: "heart" }, controls.rhythms, drawing.svg, plot, words, controls.buttons);
  /** @type {Strip | undefined} */
  let drawnStrip;

  function refresh() {
    const { strip, timeS } = player;
    if (strip !== drawnStrip) traces.draw(strip, plot.clientWidth);
    drawnStrip = strip;
    heart.dataset.rhythm = strip.rhythm;
    drawing.pose(strip, timeS);
    traces.moveCursor(strip, timeS);
    controls.refresh();
    // In real time, the phases pass faster than anyone can read.
    const isTooFast = player.isPlaying && player.speed === 1;
    const told = isTooFast ? { name: strip.name, sentence: strip.summary } : phaseAt(strip, player.goalS);
    words.ariaLive = player.isPlaying ? "off" : "polite";
    setText(name, `${told.name}.`);
    setText(sentence, told.sentence);
  }

  const sight = new IntersectionObserver((entries) => player.setVisible(entries[entries.length - 1].isIntersecting));
  const size = new ResizeObserver(() => {
    drawnStrip = undefined;
    refresh();
  });
  parentElement.append(heart);
  sight.observe(heart);
  size.observe(plot);
  return () => {
    sight.disconnect();
    size.disconnect();
    player.setVisible(false);
    player.setSound(false);
    heart.remove();
  };
}

/** @param {Component} component */
export default function render(component) {
  const { data, parentElement } = component;
  const rhythms = data.strips.map((strip) => strip.rhythm).join();
  const unmount = () => {
    mounted.get(parentElement)?.remove();
    mounted.delete(parentElement);
  };
  if (mounted.get(parentElement)?.rhythms !== rhythms) {
    unmount();
    mounted.set(parentElement, { rhythms, remove: mount(component) });
  }
  return unmount;
}

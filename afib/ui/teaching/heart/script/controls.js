// The buttons and the slider. All are the browser's own, so they work by keyboard and with a screen reader.

import { element, setText } from "../../../shared/script/elements.js";
import { phaseAt } from "./timeline.js";

/** @import { Player } from "./player.js" */
/** @import { Strip } from "./types.js" */

const SPEEDS = { "Real time": 1, Slow: 1 / 5, "Very slow": 1 / 20 };
const SLIDER_STEP_S = 0.01;

/** @type {(text: string, onPress: () => void, attributes?: Record<string, string>) => HTMLButtonElement} */
function button(text, onPress, attributes = {}) {
  const created = element("button", { type: "button", ...attributes }, text);
  created.addEventListener("click", onPress);
  return created;
}

/** @param {Player} player @param {Strip[]} strips */
export function createControls(player, strips) {
  const choices = strips.map((strip) => button(strip.name, () => player.setStrip(strip)));
  const rhythms =
    strips.length > 1
      ? element("div", { class: "rhythms", role: "group", "aria-label": "Rhythm" }, ...choices)
      : element("strong", { class: "rhythms" }, strips[0].name);

  const play = button("", () => player.setPlaying(!player.isPlaying), { class: "play" });
  const back = button("‹ Back", () => player.step(-1), { "aria-label": "Back one phase" });
  const next = button("Next phase ›", () => player.step(1), { "aria-label": "Next phase" });
  const sound = button("Sound", () => player.setSound(!player.audio));
  const options = Object.entries(SPEEDS).map(([name, value]) => element("option", { value: String(value) }, name));
  const speed = element("select", { "aria-label": "Speed" }, ...options);
  speed.addEventListener("change", () => {
    player.speed = Number(speed.value);
    player.onChange();
  });

  const slider = element("input", { type: "range", step: String(SLIDER_STEP_S), "aria-label": "Time" });
  slider.addEventListener("input", () => player.seek(slider.valueAsNumber));
  slider.addEventListener("focus", () => player.setPlaying(false)); // or a screen reader would read every frame

  function refresh() {
    setText(play, player.isPlaying ? "Pause" : "Play");
    sound.ariaPressed = String(player.audio !== null);
    for (const [index, choice] of choices.entries()) choice.ariaPressed = String(strips[index] === player.strip);
    slider.max = String(player.strip.durationS);
    slider.valueAsNumber = player.timeS;
    slider.ariaValueText = `${player.timeS.toFixed(2)} s, ${phaseAt(player.strip, player.timeS).name}`;
  }
  return { rhythms, slider, buttons: element("div", { class: "buttons" }, play, back, next, speed, sound), refresh };
}

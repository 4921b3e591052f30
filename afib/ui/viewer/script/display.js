// The controls of length, gain, layout, channels and filter.

import { clamp, createMenu, element } from "../../shared/script/elements.js";

/** @import { Core } from "./core.js" */

const GAINS = [0.25, 0.5, 1, 2, 4, 8];
const TWELVE_LEAD_LENGTH_S = 10;

/** @param {Core} core */
export function attachDisplayControls(core) {
  const { view, data, addCommand } = core;
  const formatLength = (/** @type {number} */ lengthS) => (lengthS > 60 ? `${lengthS / 60} min` : `${lengthS} s`);
  const stepLength = addChoice(core, "Length", "lengthS", data.lengthsS, formatLength);
  addCommand({ label: "Zoom in", keys: ["+", "="], run: () => stepLength(-1) });
  addCommand({ label: "Zoom out", keys: ["-"], run: () => stepLength(1) });
  if (data.signal === "rr") return;

  const stepGain = addChoice(core, "Gain", "gain", GAINS, (gain) => `×${gain}`);
  addCommand({ label: "More gain", keys: ["m"], run: () => stepGain(1) });
  addCommand({ label: "Less gain", keys: ["Shift+m"], run: () => stepGain(-1) });
  addChannelMenu(core);
  if (!data.twelveLeads.length) return;
  const isTwelve = () => view.layout === "twelve";
  const run = () =>
    core.setView(isTwelve() ? { layout: "strip" } : { layout: "twelve", lengthS: TWELVE_LEAD_LENGTH_S });
  addCommand({ label: "12 leads", keys: ["w"], group: "display", isPressed: isTwelve, run });
}

/**
 * Adds a list that sets a number of the view, and returns a function that steps through it.
 * @param {Core} core @param {string} label @param {"lengthS" | "gain"} field
 * @param {number[]} values @param {(value: number) => string} format
 */
function addChoice(core, label, field, values, format) {
  const options = values.map((value) => element("option", { value: String(value) }, format(value)));
  const select = element("select", { "aria-label": label, title: label }, ...options);
  select.addEventListener("change", () => core.setView({ [field]: Number(select.value) }));
  const showValue = () => {
    select.value = String(core.view[field]);
  };
  core.on("view", showValue);
  showValue();
  core.commands.groups.display.append(select);
  return (/** @type {number} */ steps) => {
    const value = values[clamp(values.indexOf(core.view[field]) + steps, 0, values.length - 1)];
    core.setView({ [field]: value });
    core.announce(`${label}: ${format(value)}`);
  };
}

/** @param {Core} core */
function addChannelMenu(core) {
  const { view, data } = core;
  const boxes = data.channels.map(() => element("input", { type: "checkbox" }));
  const labels = boxes.map((box, index) => element("label", {}, box, data.channels[index]));
  const channelList = element("div", { class: "viewer-channels", role: "group", "aria-label": "Channels" }, ...labels);
  channelList.addEventListener("change", () => {
    core.setView({ channels: data.channels.filter((_, index) => boxes[index].checked), layout: "strip" });
    core.redraw();
  });
  const rawBox = element("input", { type: "checkbox" });
  rawBox.addEventListener("change", () => core.setView({ raw: rawBox.checked }));
  const panel = element("div", {}, channelList, element("label", {}, rawBox, "Raw, without the filter"));
  core.commands.groups.display.append(createMenu("Channels", panel, core.signal).menu);

  core.on("frame", () => {
    rawBox.checked = view.raw;
    if (!core.neighbourhood?.hasChannelsOf(view)) return;
    const shown = core.neighbourhood.traces.filter((trace) => !trace.isCompanion).map((trace) => trace.name);
    boxes.forEach((box, index) => {
      box.checked = shown.includes(data.channels[index]);
    });
  });
}

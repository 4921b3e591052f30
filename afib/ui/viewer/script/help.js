// A panel that lists the keys of all commands, and explains the signs on the strip.

import { createMenu, element } from "../../shared/script/elements.js";
import { BEAT_LETTERS } from "./annotations.js";
import { formatKey } from "./commands.js";

/** @import { Core } from "./core.js" */

const MOVING = "Drag or swipe the strip to move it. The wheel moves it with Shift, or after a click on it.";
const SIGNS =
  "An interval in brackets, or a hollow dot, is not trusted. The reader's marks are boxed or hatched: " +
  "+ is an added beat, and × a removed one. A line along the top of the overview is AF by the file's own labels.";

/** It must be attached last, when all commands are known. @param {Core} core */
export function attachHelp(core) {
  const panel = element("div", { class: "viewer-help", tabindex: "0", role: "group", "aria-label": "Keys and signs" });
  const { menu, summary } = createMenu("?", panel, core.signal);
  summary.ariaLabel = summary.title = "Help";
  core.toolbar.append(menu);
  const run = () => {
    menu.open = !menu.open;
    summary.focus();
  };
  core.addCommand({ label: "This help", keys: ["?"], run });

  const rows = core.commands.all
    .filter(({ keys }) => keys.length)
    .map(({ label, keys }) => element("div", {}, element("dt", {}, formatKey(keys[0])), element("dd", {}, label)));
  const letters = Object.entries(BEAT_LETTERS).map(([type, letter]) => `${letter} ${type}`);
  const signs = `Beats: ${letters.join(", ")}. ${SIGNS}`;
  panel.append(element("p", {}, MOVING), element("dl", {}, ...rows), element("p", {}, signs));
}

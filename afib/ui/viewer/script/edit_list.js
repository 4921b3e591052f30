// The list of the reader's edits, each of which can be shown or taken back.

import { element } from "../../shared/script/elements.js";

/** @import { Editor, EditEntry } from "./editing.js" */
/** @import { Tool } from "./toolbox.js" */

/** @param {Editor} editor @returns {Tool} */
export function makeEditList({ viewer, data, send }) {
  const list = element("ul", { class: "edit-list", "aria-label": "Your edits" });
  let listed = "";

  /** @param {EditEntry} entry */
  function makeRow({ timeS, text }) {
    const takeBack = () => {
      // This row is about to go, and the keys would go with its focus.
      viewer.root.focus({ preventScroll: true });
      send({ kind: "take_back", timeS, text });
    };
    const buttons = [makeButton("Show", text, () => viewer.showTime(timeS)), makeButton("Take back", text, takeBack)];
    return element("li", {}, ...buttons, element("span", {}, text));
  }

  function fill() {
    const { entries } = data();
    if (!list.isConnected || JSON.stringify(entries) === listed) return;
    listed = JSON.stringify(entries);
    list.replaceChildren(...entries.map(makeRow));
  }

  viewer.on("data", fill);
  return {
    name: "Edits",
    key: "u",
    hint: () => (data().entries.length ? "" : "You have made no edits yet."),
    controls: [],
    panel: list,
    open: fill,
  };
}

/** @param {string} label @param {string} subject @param {() => void} run */
function makeButton(label, subject, run) {
  const button = element("button", { type: "button", "aria-label": `${label}: ${subject}` }, label);
  button.addEventListener("click", run);
  return button;
}

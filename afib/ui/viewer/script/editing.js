// Puts the editing tools on the viewer, and carries edits to the server and their outcome back.

import { makeBeatTool } from "./beat_tool.js";
import { makeEditList } from "./edit_list.js";
import { Selection } from "./selection.js";
import { makeEpisodeTool, makeExcludeTool } from "./stretch_tools.js";

/** @import { Viewer } from "./types.js" */
/** @import { Toolbox } from "./toolbox.js" */

/** @typedef {{timeS: number, text: string}} EditEntry */

/**
 * What `describe` in editing.py returns.
 * @typedef {object} EditingData
 * @property {boolean} canUndo
 * @property {boolean} canRedo
 * @property {string[]} beatTypes Those that fit the signal.
 * @property {number[]} groupSizes How many beats each shape group has.
 * @property {EditEntry[]} entries
 * @property {{number: number, text: string}} outcome Of the last action.
 */

/**
 * What the editing tools share.
 * @typedef {object} Editor
 * @property {Viewer} viewer
 * @property {Selection} selection
 * @property {() => EditingData} data
 * @property {(action: {kind: string} & Record<string, string | number>) => void} send One of corrections.py.
 */

/** @param {Viewer} viewer @param {Toolbox} toolbox */
export function attachEditing(viewer, toolbox) {
  // While an action is on its way, `canUndo` and `canRedo` may be out of date.
  let isWaiting = false;
  /** @type {Editor} */
  const editor = {
    viewer,
    selection: new Selection(viewer),
    data: () => viewer.data.extensions.editing,
    send: (action) => {
      viewer.announce("Updating the result…");
      viewer.send("editing", action);
      isWaiting = true;
    },
  };
  const { selection, data, send } = editor;

  for (const makeTool of [makeBeatTool, makeExcludeTool, makeEpisodeTool, makeEditList]) toolbox.add(makeTool(editor));
  viewer.addCommand({
    label: "Undo",
    text: "↶",
    keys: ["Mod+z"],
    group: "tools",
    isEnabled: () => isWaiting || data().canUndo,
    run: () => send({ kind: "undo" }),
  });
  viewer.addCommand({
    label: "Redo",
    text: "↷",
    keys: ["Mod+Shift+z", "Mod+y"],
    group: "tools",
    isEnabled: () => isWaiting || data().canRedo,
    run: () => send({ kind: "redo" }),
  });

  let announced = data().outcome.number;
  viewer.on("data", () => {
    const { number, text } = data().outcome;
    if (number === announced) return;
    viewer.announce(text);
    announced = number;
    isWaiting = false;
  });
  viewer.on("view", () => selection.follow());
}

// The tools that exclude a stretch, and that mark, reject and trim episodes.

/** @import { Editor } from "./editing.js" */
/** @import { Control, Tool } from "./toolbox.js" */

/** @param {Editor} editor @returns {Tool} */
export function makeExcludeTool(editor) {
  return {
    name: "Exclude",
    key: "x",
    hint: () => "Drag across the strip. Or press Start here, then go to the end, however far.",
    controls: [startControl(editor), stretchControl(editor, "exclude", "Exclude the stretch", ["Delete", "Backspace"])],
    ...selecting(editor),
  };
}

/** @param {Editor} editor @returns {Tool} */
export function makeEpisodeTool(editor) {
  const { viewer, selection, send } = editor;
  const isInEpisode = () =>
    viewer.data.events.some(
      ({ kind, source, startS, endS }) =>
        kind === "af" && source !== "rejected" && startS <= selection.cursorS && selection.cursorS <= endS,
    );

  /** @param {string} kind @param {string} label @param {string[]} keys @returns {Control} */
  const episodeControl = (kind, label, keys) => ({
    label,
    keys,
    isOffered: () => selection.anchorS === null,
    whyNot: () => (isInEpisode() ? "" : "There is no episode of AF at the cursor."),
    run: () => send({ kind, timeS: selection.cursorS }),
  });

  return {
    name: "Episode",
    key: "e",
    hint: () =>
      selection.anchorS === null
        ? "Click in an episode, or drag across a stretch to mark it."
        : "Click or use ← → to move the end of the stretch, however far. Then mark it.",
    controls: [
      startControl(editor),
      stretchControl(editor, "mark", "Mark as AF", ["a"]),
      {
        ...stretchControl(editor, "reject", "Mark as not AF", ["Delete", "Backspace"]),
        isOffered: () => selection.anchorS !== null,
      },
      episodeControl("reject_episode", "Reject the episode", ["Delete", "Backspace"]),
      episodeControl("trim_start", "Trim before cursor", [","]),
      episodeControl("trim_end", "Trim after cursor", ["."]),
    ],
    ...selecting(editor),
  };
}

/** @param {Editor} editor @returns {Pick<Tool, "open" | "close" | "cancel" | "move" | "pointer" | "draw">} */
function selecting({ selection }) {
  return {
    open: () => selection.open(),
    close: () => selection.close(),
    cancel: () => selection.clearStretch(),
    move: (direction, isFine) => selection.move(direction, isFine),
    pointer: selection.pointAtStretches(),
    draw: (context) => selection.draw(context),
  };
}

/** @param {Editor} editor @returns {Control} */
function startControl({ selection }) {
  return {
    label: "Start a stretch, or clear it",
    text: () => (selection.anchorS === null ? "Start here" : "Clear"),
    keys: ["Enter"],
    run: () => (selection.anchorS === null ? selection.startStretch() : selection.clearStretch()),
  };
}

/** @param {Editor} editor @param {string} kind @param {string} label @param {string[]} keys @returns {Control} */
function stretchControl({ selection, send }, kind, label, keys) {
  return {
    label,
    keys,
    whyNot: () => (selection.stretch ? "" : "Select a stretch first: drag, or press Start here and move the cursor."),
    run: () => {
      const { stretch } = selection;
      selection.clearStretch();
      if (stretch) send({ kind, startS: stretch[0], endS: stretch[1] });
    },
  };
}

// The tool that adds and removes beats, and changes their types.

/** @import { Editor } from "./editing.js" */
/** @import { Control, Tool } from "./toolbox.js" */

const TYPE_KEYS = { normal: "1", supraventricular: "2", early: "2", ventricular: "3", paced: "4", unknown: "5" };
const HIGHLIGHT_WIDTH_PX = 16;

/** @param {Editor} editor @returns {Tool} */
export function makeBeatTool({ viewer, selection, data, send }) {
  let isForGroup = false;
  const groupSize = () => data().groupSizes[selection.beat?.group ?? -1] ?? 0;
  const isIntervals = () => viewer.data.signal === "rr";
  const whyNoBeat = () => (selection.beat ? "" : "There is no beat at the cursor. Click one, or use the arrow keys.");

  /** @type {Control[]} */
  const typeControls = Object.entries(TYPE_KEYS).map(([label, key]) => ({
    label: `Call it ${label}`,
    text: () => label[0].toUpperCase() + label.slice(1),
    keys: [key],
    isOffered: () => data().beatTypes.includes(label),
    whyNot: whyNoBeat,
    run: () => send({ kind: isForGroup && groupSize() ? "type_group" : "type_beat", timeS: selection.cursorS, label }),
  }));

  return {
    name: "Beats",
    key: "b",
    whyNot: () => (viewer.data.hasBeats ? "" : "No beats were found by this method, so there are none to edit."),
    hint: () =>
      isIntervals()
        ? "Click, or use ← →. Add splits the interval at the cursor in two."
        : "Click, or use ← → (Shift: finer).",
    controls: [
      {
        label: "Add a beat",
        text: () => "Add",
        keys: ["a", "Insert"],
        whyNot: () =>
          selection.beat && !isIntervals() ? "There is already a beat here. Move the cursor to the missed one." : "",
        run: () => send({ kind: "add_beat", timeS: selection.cursorS }),
      },
      {
        label: "Remove the beat",
        text: () => "Remove",
        keys: ["Delete", "Backspace"],
        whyNot: whyNoBeat,
        run: () => send({ kind: "remove_beat", timeS: selection.cursorS }),
      },
      ...typeControls,
      {
        label: "Give the type to all beats of this shape",
        text: () => (groupSize() ? `All ${groupSize().toLocaleString("en")} of this shape` : "All of this shape"),
        keys: ["s"],
        isOffered: () => data().groupSizes.length > 0 && data().beatTypes.length > 0,
        isPressed: () => isForGroup,
        whyNot: () => (isForGroup || groupSize() ? "" : whyNoBeat() || "This beat belongs to no shape group."),
        run: () => {
          isForGroup = !isForGroup;
          viewer.announce(
            isForGroup
              ? `The type that you choose goes to every beat of this shape, ${groupSize().toLocaleString("en")} in all.`
              : "The type that you choose goes to this beat only.",
          );
        },
      },
    ],
    open: () => {
      isForGroup = false;
      selection.open();
    },
    move: (direction, isFine) => selection.move(direction, isFine),
    pointer: selection.pointAtBeats(),
    draw: (context) => {
      selection.draw(context);
      const { beat } = selection;
      if (!beat) return;
      const { startS, lengthS } = viewer.view;
      const inGroup = viewer.beatsIn(startS, startS + lengthS).filter((other) => other.group === beat.group);
      for (const { timeS } of isForGroup && groupSize() ? inGroup : [beat]) {
        const x = viewer.xAt(timeS);
        selection.shade(context, x - HIGHLIGHT_WIDTH_PX / 2, x + HIGHLIGHT_WIDTH_PX / 2);
      }
    },
  };
}

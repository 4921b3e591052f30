// The calipers and the editing tools, of which one is in use at a time.

import { attachCalipers } from "./calipers.js";
import { attachEditing } from "./editing.js";
import { Toolbox } from "./toolbox.js";

/** @param {import("./types.js").Viewer} viewer */
export function attachTools(viewer) {
  const toolbox = new Toolbox(viewer);
  attachCalipers(viewer, toolbox);
  if (viewer.withTools) attachEditing(viewer, toolbox);
}

// The entry point. Streamlit calls it whenever the server sends data.

import { Core } from "./core.js";
import { attachDisplayControls } from "./display.js";
import { attachEventList } from "./event_list.js";
import { attachFullDisclosure } from "./full_disclosure.js";
import { attachHelp } from "./help.js";
import { attachNavigation } from "./navigation.js";
import { attachOverview } from "./overview.js";
import { attachPointer } from "./pointer.js";
import { attachSound } from "./sound.js";
import { attachTools } from "./tools.js";

/** @import { Component } from "./messages.js" */

/**
 * The viewer outlives its place on the page, which Streamlit may rebuild. So a rerun loses no tool and no calipers.
 * @type {Core | undefined}
 */
let core;

/** @param {Core} viewer */
function attachExtensions(viewer) {
  attachTools(viewer);
  if (!viewer.withTools) return;
  attachEventList(viewer);
  attachFullDisclosure(viewer);
}

/** @param {Component} component */
function createCore(component) {
  const created = new Core(component);
  attachNavigation(created);
  attachOverview(created);
  if (created.mode !== "overview") {
    attachPointer(created);
    attachDisplayControls(created);
    attachSound(created);
    attachExtensions(created);
    attachHelp(created);
  }
  return created;
}

/** @param {Component} component */
export default function render(component) {
  const { recordingId, moveId, mode } = component.data;
  const previous = core;
  if (core?.message.recordingId !== recordingId || core.mode !== mode) {
    core?.dispose();
    core = createCore(component);
  }
  core.receive(component);
  // The reader may have opened this page before the server heard of the last move.
  if (core !== previous && previous?.message.moveId === moveId) core.setView({ startS: previous.view.startS });
}

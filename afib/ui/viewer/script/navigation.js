// The keys and controls that move through the recording.

import { element, setText } from "../../shared/script/elements.js";
import { formatTime, formatTimeOfDay, parseTime } from "./time.js";

/** @import { Core } from "./core.js" */
/** @import { RhythmEvent } from "./types.js" */

const SMALL_STEP_FRACTION = 0.1; // of the view

/** @param {Core} core */
export function attachNavigation(core) {
  const { view, addCommand } = core;
  /** @param {number} views */
  const step = (views) => () => core.setView({ startS: view.startS + views * view.lengthS });
  const canGoBack = () => view.startS > core.data.spanS[0];
  const canGoOn = () => view.startS < core.data.spanS[1] - view.lengthS;

  addCommand({ label: "Earlier", text: "‹", keys: ["ArrowLeft"], group: "move", run: step(-1), isEnabled: canGoBack });
  const timeField = createTimeField(core);
  core.commands.groups.move.append(timeField);
  addCommand({ label: "Later", text: "›", keys: ["ArrowRight"], group: "move", run: step(1), isEnabled: canGoOn });
  addCommand({ label: "A little earlier", keys: ["Shift+ArrowLeft"], run: step(-SMALL_STEP_FRACTION) });
  addCommand({ label: "A little later", keys: ["Shift+ArrowRight"], run: step(SMALL_STEP_FRACTION) });
  addCommand({ label: "To the start", keys: ["Home"], run: () => core.setView({ startS: core.data.spanS[0] }) });
  addCommand({ label: "To the end", keys: ["End"], run: () => core.setView({ startS: core.data.spanS[1] }) });
  addCommand({ label: "Type a time to go to", keys: ["t"], run: () => timeField.focus() });
  addEventCommands(core);

  const clock = element("span", { class: "viewer-clock", title: "The time of day" });
  core.commands.groups.move.append(clock);
  core.on("frame", () => {
    const { timeOfDayS } = core.data;
    setText(clock, timeOfDayS === null ? "" : `Clock ${formatTimeOfDay(timeOfDayS + view.startS)}`);
  });
}

/** @param {Core} core */
function createTimeField(core) {
  const label = "Go to a time from the start";
  const field = element("input", { class: "viewer-time", "aria-label": label, title: label, autocomplete: "off" });
  const showStart = () => {
    field.value = formatTime(core.view.startS);
  };
  field.addEventListener("focus", () => field.select());
  field.addEventListener("change", () => {
    const [timeS, endS] = [parseTime(field.value), core.data.spanS[1]];
    if (timeS === null || timeS > endS) {
      core.announce(`Give a time from ${formatTime(core.data.spanS[0])} to ${formatTime(endS)}, such as 0:00:12.5.`);
    } else core.setView({ startS: timeS });
    showStart();
  });
  field.addEventListener("keydown", (event) => {
    if (event.key === "Escape") showStart();
    if (event.key === "Enter" || event.key === "Escape") core.root.focus({ preventScroll: true });
  });
  core.on("view", showStart);
  showStart();
  return field;
}

/** @param {Core} core */
function addEventCommands(core) {
  /** @type {{event: RhythmEvent, viewStartS: number} | null} The event last gone to, and where that put the view. */
  let last = null;

  /** After the last event comes the first again. @param {(event: RhythmEvent) => boolean} isWanted @param {1 | -1} direction */
  const jump = (isWanted, direction) => () => {
    const events = core.data.events.filter((event) => event.source !== "rejected" && isWanted(event));
    if (direction < 0) events.reverse();
    const current = last?.viewStartS === core.view.startS ? last.event : null;
    const index = events.findIndex(({ kind, startS }) => kind === current?.kind && startS === current.startS);
    const fromS = current?.startS ?? core.view.startS;
    const next = index >= 0 ? events[index + 1] : events.find(({ startS }) => direction * (startS - fromS) > 0);
    const event = next ?? events[0];
    if (!event) return core.announce("There is none in this recording.");
    core.showTime(event.startS);
    last = { event, viewStartS: core.view.startS };
    core.announce(`${formatTime(event.startS)}: ${event.text}`);
  };

  const isAny = () => true;
  const isEpisode = (/** @type {RhythmEvent} */ event) => event.kind === "af";
  const isFinding = (/** @type {RhythmEvent} */ event) => event.kind !== "af";
  const button = { group: /** @type {const} */ ("move"), isEnabled: () => core.data.events.length > 0 };
  core.addCommand({
    label: "Previous episode or finding",
    text: "|‹",
    keys: ["Shift+j"],
    run: jump(isAny, -1),
    ...button,
  });
  core.addCommand({ label: "Next episode or finding", text: "›|", keys: ["j"], run: jump(isAny, 1), ...button });
  core.addCommand({ label: "Next episode", keys: ["i"], run: jump(isEpisode, 1) });
  core.addCommand({ label: "Next finding", keys: ["f"], run: jump(isFinding, 1) });
}

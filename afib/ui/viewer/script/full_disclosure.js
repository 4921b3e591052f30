// The layout "page": an hour of the recording, a minute a row. A row opens the strip there.

import { clamp, element } from "../../shared/script/elements.js";
import { createLegend, createPageRow, listBands } from "./page_rows.js";
import { drawPageTrace, PAGE_ROW_S } from "./page_trace.js";

/** @import { Core } from "./core.js" */
/** @import { Hour } from "./page_trace.js" */

const ROWS_PER_HOUR = 60;
const PAGE_ROW_PX = { least: 9, most: 56 };
const PAGE_SURROUNDINGS_PX = 180; // of the window's height, taken by the result bar, the toolbar and the legend
const MIN_LABELLED_ROW_PX = 13; // lower rows show their time every fifth minute

/** @param {Core} viewer */
export function attachFullDisclosure(viewer) {
  const page = new DisclosurePage(viewer);
  const isOpen = () => viewer.view.layout === "page";
  viewer.addCommand({
    label: "Full disclosure: a minute a row",
    text: "Page",
    keys: ["p"],
    group: "display",
    run: () => viewer.setView({ layout: isOpen() ? page.previousLayout : "page" }),
    isPressed: isOpen,
  });
  /** @type {[string, string[], () => void][]} */
  const commands = [
    ["the minute before", ["ArrowUp"], () => page.moveTo(page.minute - 1)],
    ["the next minute", ["ArrowDown"], () => page.moveTo(page.minute + 1)],
    ["the hour before", ["PageUp", "ArrowLeft"], () => page.turn(-1)],
    ["the next hour", ["PageDown", "ArrowRight"], () => page.turn(1)],
    ["open the strip at that minute", ["Enter"], () => page.openStrip(0)],
    ["close", ["Escape"], () => viewer.setView({ layout: page.previousLayout })],
  ];
  for (const [label, keys, run] of commands) {
    viewer.addCommand({ label: `Full disclosure: ${label}`, keys, run, isEnabled: isOpen });
  }
  viewer.on("view", () => page.followView());
  viewer.on("message", () => page.followView()); // also sent when the theme changes
}

class DisclosurePage {
  /** The chosen row, counted from the start of the file. */
  minute = 0;
  previousLayout = "strip";
  /** The view's start when `minute` was last set. The last rows lie beyond where a strip can start. */
  followedStartS = Number.NaN;
  /** @type {number | null} The hour asked of the server and not yet received. */
  awaitedHour = null;
  drawnKey = "";

  earlier = element("button", {}, "Earlier hour");
  later = element("button", {}, "Later hour");
  caption = element("span", { class: "page-caption" });
  legend = element("span", { class: "page-legend" });
  listbox = element("div", { class: "page-rows" });
  canvas = element("canvas", { class: "page-trace" });
  container = element("div", { class: "page" });

  /** @param {Core} viewer */
  constructor(viewer) {
    this.viewer = viewer;
    const heading = element("div", { class: "page-heading" });
    heading.append(this.earlier, this.later, this.caption, this.legend);
    const sheet = element("div", { class: "page-sheet" });
    sheet.append(this.listbox, this.canvas);
    this.container.append(heading, sheet);
    Object.assign(this.listbox, { role: "listbox", tabIndex: 0, ariaLabel: "Full disclosure, a minute a row" });
    this.canvas.ariaHidden = "true";

    this.earlier.addEventListener("click", () => this.turn(-1));
    this.later.addEventListener("click", () => this.turn(1));
    this.listbox.addEventListener("click", (event) => this.onClick(event));
    new ResizeObserver(() => this.update()).observe(this.canvas);
  }

  get hour() {
    return Math.floor(this.minute / ROWS_PER_HOUR);
  }

  /** The recording's first minute, and the one after its last. */
  get minuteRange() {
    const [startS, endS] = this.viewer.data.spanS;
    return [Math.floor(startS / PAGE_ROW_S), Math.ceil(endS / PAGE_ROW_S)];
  }

  followView() {
    const { startS, layout } = this.viewer.view;
    if (startS !== this.followedStartS) this.minute = Math.floor(startS / PAGE_ROW_S);
    this.followedStartS = startS;
    if (layout !== "page") this.previousLayout = layout;
    this.update();
  }

  /** @param {number} minute */
  moveTo(minute) {
    const [first, end] = this.minuteRange;
    const target = clamp(minute, first, end - 1);
    const { data, view } = this.viewer;
    this.minute = target;
    this.followedStartS = clamp(target * PAGE_ROW_S, data.spanS[0], data.spanS[1] - view.lengthS);
    this.viewer.setView({ startS: this.followedStartS });
    this.update();
    this.listbox.querySelector("[aria-selected=true]")?.scrollIntoView({ block: "nearest" });
  }

  /** @param {number} step In hours. */
  turn(step) {
    const [first, end] = this.minuteRange;
    const minute = (this.hour + step) * ROWS_PER_HOUR;
    if (minute < end && minute + ROWS_PER_HOUR > first) this.moveTo(minute);
  }

  /** @param {number} offsetS From the start of the chosen row. */
  openStrip(offsetS) {
    this.viewer.setView({ layout: "strip", startS: this.minute * PAGE_ROW_S + offsetS });
  }

  /**
   * A click on the trace puts that moment in the middle of the strip, and one on a row's time opens its start.
   * @param {MouseEvent} event
   */
  onClick(event) {
    const row = /** @type {Element} */ (event.target).closest("[role=option]");
    if (!row) return;
    this.minute = Number(row.id.replace("minute-", ""));
    const { left, width } = this.canvas.getBoundingClientRect();
    const clickedS = (PAGE_ROW_S * (event.clientX - left)) / width;
    this.openStrip(clickedS < 0 ? 0 : Math.round(clickedS - this.viewer.view.lengthS / 2));
  }

  update() {
    const { view, stage, root } = this.viewer;
    const isOpen = view.layout === "page";
    const [first, end] = this.minuteRange;
    this.minute = clamp(this.minute, first, end - 1);
    this.requestHour();
    const wasOpen = this.container.parentNode === stage;
    const hadFocus = root.matches(":focus-within");
    if (isOpen && !wasOpen) stage.append(this.container);
    if (isOpen) this.draw();
    else this.container.remove();
    if (isOpen === wasOpen || !hadFocus) return;
    (isOpen ? this.listbox : root).focus({ preventScroll: true });
    (isOpen ? this.container : root).scrollIntoView({ block: "nearest" });
  }

  /** @returns {Hour | null} */
  get receivedHour() {
    const hour = this.viewer.data.extensions.full_disclosure;
    return hour?.hour === this.hour ? hour : null;
  }

  /** Asks the server once for the hour that is open. It stops sending it when it hears of another layout. */
  requestHour() {
    const missingHour = this.viewer.view.layout === "page" && !this.receivedHour ? this.hour : null;
    const isNew = missingHour !== null && missingHour !== this.awaitedHour;
    this.awaitedHour = missingHour;
    if (isNew) this.viewer.send("full_disclosure", { hour: missingHour });
  }

  draw() {
    const { data, view, formatTime } = this.viewer;
    const [first, end] = this.minuteRange;
    const pageFirst = Math.max(this.hour * ROWS_PER_HOUR, first);
    const pageEnd = Math.min((this.hour + 1) * ROWS_PER_HOUR, end);
    const fittingPx = Math.floor((innerHeight - PAGE_SURROUNDINGS_PX) / Math.min(end - first, ROWS_PER_HOUR));
    const rowPx = clamp(fittingPx, PAGE_ROW_PX.least, PAGE_ROW_PX.most);
    const hour = this.receivedHour;
    const bands = listBands(data, [pageFirst * PAGE_ROW_S, pageEnd * PAGE_ROW_S]);

    const sizes = [pageFirst, pageEnd, rowPx, this.canvas.clientWidth, view.gain];
    const key = JSON.stringify([sizes, this.viewer.colour("trace"), bands, hour]);
    if (key !== this.drawnKey) {
      this.drawnKey = key;
      this.container.style.setProperty("--page-row", `${rowPx}px`);
      const minutes = Array.from({ length: pageEnd - pageFirst }, (_, row) => pageFirst + row);
      const rows = minutes.map((minute) => createPageRow(minute, formatTime(minute * PAGE_ROW_S), bands));
      rows.forEach((row, index) => {
        row.classList.toggle("page-unlabelled", rowPx < MIN_LABELLED_ROW_PX && minutes[index] % 5 !== 0);
      });
      this.listbox.replaceChildren(...rows);
      this.legend.replaceChildren(...createLegend(bands));
      this.caption.textContent = hour ? hour.caption : "Loading…";
      this.listbox.ariaBusy = String(!hour);
      drawPageTrace(this.canvas, hour, { firstRow: pageFirst % ROWS_PER_HOUR, rowCount: rows.length, gain: view.gain });
    }
    // Not `disabled`, which would take the focus away from a button that has reached the end.
    this.earlier.ariaDisabled = String(pageFirst === first);
    this.later.ariaDisabled = String(pageEnd === end);
    this.earlier.hidden = this.later.hidden = pageFirst === first && pageEnd === end;
    for (const row of this.listbox.children) row.ariaSelected = String(row.id === `minute-${this.minute}`);
    this.listbox.setAttribute("aria-activedescendant", `minute-${this.minute}`);
  }
}

// The list of episodes and findings beside the strip. Only the rows in sight exist, so thousands cost no more than ten.

import { clamp, element } from "../../shared/script/elements.js";
import { formatEventLength, patternOf, SOURCE_NAMES } from "./event_words.js";

/** @import { RhythmEvent, Viewer } from "./types.js" */

const EVENT_ROW_PX = 38;
const SPARE_EVENT_ROWS = 6; // drawn above and below those in sight, for quick scrolling
const MIN_EVENTS_TO_FILTER = 7; // fewer fit without scrolling

/** @param {Viewer} viewer */
export function attachEventList(viewer) {
  const list = new EventList(viewer);
  viewer.on("data", () => list.load());
  viewer.on("view", () => list.followView());
}

/** @param {RhythmEvent} event */
function filterNameOf(event) {
  return event.source === "model" ? event.title : SOURCE_NAMES[event.source];
}

class EventList {
  /** @type {RhythmEvent[]} Those that pass the filter. */
  events = [];
  /** The row of the event that the strip shows, or -1. */
  shownIndex = -1;
  /** The row that the keys are on, or -1. */
  activeIndex = -1;
  loadedJson = "";

  heading = element("div", { class: "event-heading" }, "Episodes and findings");
  filter = element("select", { class: "event-filter" });
  listbox = element("div", { class: "event-listbox" });
  rows = element("div", { class: "event-rows" });
  sentence = element("p", { class: "event-sentence" });
  container = element("div", { class: "event-list" });

  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.viewer = viewer;
    this.filter.ariaLabel = "Kind of episode or finding";
    Object.assign(this.listbox, { role: "listbox", tabIndex: 0, ariaLabel: "Episodes and findings" });
    this.listbox.append(this.rows);
    this.container.append(this.heading, this.filter, this.listbox, this.sentence);
    this.container.style.setProperty("--event-row", `${EVENT_ROW_PX}px`);

    this.filter.addEventListener("change", () => this.applyFilter());
    this.listbox.addEventListener("scroll", () => this.drawRows());
    this.listbox.addEventListener("keydown", (event) => this.onKey(event));
    this.rows.addEventListener("click", (event) => {
      const row = /** @type {Element} */ (event.target).closest("[role=option]");
      if (row) this.open(Number(row.ariaPosInSet) - 1);
    });
    new ResizeObserver(() => this.drawRows()).observe(this.listbox);
  }

  /** Takes the server's events. While they are the same, the list keeps its place. */
  load() {
    const { data, aside } = this.viewer;
    const { events } = data;
    const json = JSON.stringify(events);
    if (json === this.loadedJson) return;
    this.loadedJson = json;
    if (!events.length) {
      this.events = [];
      this.container.remove();
      return;
    }
    if (this.container.parentNode !== aside) aside.append(this.container);
    this.fillFilter();
    this.applyFilter();
  }

  fillFilter() {
    const { events } = this.viewer.data;
    /** @type {Map<string, number>} */
    const counts = new Map();
    for (const name of events.map(filterNameOf)) counts.set(name, (counts.get(name) ?? 0) + 1);
    const isOffered = events.length >= MIN_EVENTS_TO_FILTER && counts.size > 1;
    const chosen = this.filter.value;
    this.filter.replaceChildren(
      new Option(`Episodes and findings (${events.length.toLocaleString("en")})`, ""),
      ...Array.from(counts, ([name, count]) => new Option(`${name} (${count.toLocaleString("en")})`, name)),
    );
    this.filter.value = isOffered && counts.has(chosen) ? chosen : "";
    this.filter.hidden = !isOffered;
    this.heading.hidden = isOffered;
  }

  applyFilter() {
    const chosen = this.filter.value;
    this.events = this.viewer.data.events.filter((event) => !chosen || filterNameOf(event) === chosen);
    this.rows.style.height = `${this.events.length * EVENT_ROW_PX}px`;
    this.rows.replaceChildren();
    this.shownIndex = this.activeIndex = -1;
    this.followView();
    this.activate(this.shownIndex);
  }

  /** Of several events on the strip: the one picked, else the first to start there, else the last to start before. */
  findShownIndex() {
    const { startS, lengthS } = this.viewer.view;
    /** @param {RhythmEvent} event */
    const startsInView = (event) => event.startS >= startS && event.startS < startS + lengthS;
    if (this.activeIndex >= 0 && startsInView(this.events[this.activeIndex])) return this.activeIndex;
    const index = this.events.findIndex(startsInView);
    return index >= 0 ? index : this.events.findLastIndex((event) => event.startS < startS && event.endS > startS);
  }

  followView() {
    const index = this.findShownIndex();
    if (index === this.shownIndex) return;
    this.shownIndex = index;
    if (index >= 0) this.activate(index);
    else this.drawRows();
  }

  /** @param {number} index */
  open(index) {
    this.activate(index);
    if (this.viewer.view.layout === "page") this.viewer.setView({ layout: "strip" });
    this.viewer.showTime(this.events[index].startS);
    this.followView();
  }

  /**
   * Puts the keys on a row, shows its sentence, and scrolls the list, but never the page, to it.
   * @param {number} index
   */
  activate(index) {
    this.activeIndex = index;
    this.drawSentence();
    if (index >= 0) {
      const top = index * EVENT_ROW_PX;
      const { scrollTop, clientHeight } = this.listbox;
      this.listbox.scrollTop = clamp(scrollTop, top + EVENT_ROW_PX - clientHeight, top);
    }
    this.drawRows();
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const index = this.activeIndex;
    const rowsInSight = Math.max(Math.floor(this.listbox.clientHeight / EVENT_ROW_PX), 1);
    /** @type {Record<string, number>} */
    const targets = {
      ArrowUp: index - 1,
      ArrowDown: index + 1,
      PageUp: index - rowsInSight,
      PageDown: index + rowsInSight,
      Home: 0,
      End: this.events.length - 1,
    };
    if (event.key in targets) this.activate(clamp(targets[event.key], 0, this.events.length - 1));
    else if (event.key === "Enter" || event.key === " ") this.open(Math.max(index, 0));
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  /** The sentence begins with its event's time, because the strip may have moved on. */
  drawSentence() {
    const event = this.events[this.activeIndex];
    this.sentence.hidden = !event;
    if (event) this.sentence.textContent = `${this.viewer.formatTime(event.startS)}: ${event.text}`;
  }

  drawRows() {
    const { scrollTop, clientHeight } = this.listbox;
    const first = Math.max(Math.floor(scrollTop / EVENT_ROW_PX) - SPARE_EVENT_ROWS, 0);
    const end = Math.min(Math.ceil((scrollTop + clientHeight) / EVENT_ROW_PX) + SPARE_EVENT_ROWS, this.events.length);
    // Rows that stay are kept, or one would be replaced between the press and the release of a click.
    const existing = new Map(Array.from(this.rows.children, (row) => [Number(row.ariaPosInSet) - 1, row]));
    for (const [index, row] of existing) if (index < first || index >= end) row.remove();
    for (let index = first; index < end; index++) {
      const row = existing.get(index) ?? this.createRow(index);
      if (!row.parentNode) this.rows.insertBefore(row, this.rows.children[index - first] ?? null);
      row.ariaSelected = String(index === this.activeIndex);
      row.ariaCurrent = String(index === this.shownIndex);
    }
    const isActiveDrawn = first <= this.activeIndex && this.activeIndex < end;
    if (isActiveDrawn) this.listbox.setAttribute("aria-activedescendant", `event-${this.activeIndex}`);
    else this.listbox.removeAttribute("aria-activedescendant");
  }

  /** @param {number} index */
  createRow(index) {
    const event = this.events[index];
    const row = element("div", { class: "event-row" });
    Object.assign(row, { id: `event-${index}`, role: "option", title: event.text });
    Object.assign(row, { ariaPosInSet: String(index + 1), ariaSetSize: String(this.events.length) });
    row.style.top = `${index * EVENT_ROW_PX}px`;
    const what = element("div", { class: "event-line" });
    what.append(element("span", { class: `swatch pattern-${patternOf(event)}` }), element("b", {}, event.title));
    what.append(element("span", {}, formatEventLength(event)));
    const when = element("div", { class: "event-line" });
    when.append(element("span", {}, this.viewer.formatTime(event.startS)));
    when.append(element("span", {}, SOURCE_NAMES[event.source]));
    row.append(what, when);
    return row;
  }
}

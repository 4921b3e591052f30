// The viewer's state and its parts. It implements `Viewer`; the core's own modules also use the rest.

import { clamp, element, prepareCanvas, setText } from "../../shared/script/elements.js";
import { Commands } from "./commands.js";
import { Connection } from "./connection.js";
import { describeView } from "./description.js";
import { arrangeLanes, findMinStageHeight } from "./lanes.js";
import { Neighbourhood } from "./neighbourhood.js";
import { describeStrip, drawStrip } from "./strip.js";
import { watchSurroundings } from "./surroundings.js";
import { formatTime } from "./time.js";

/** @import { Component, Message } from "./messages.js" */
/** @import { Command, PointerTool, RecordingData, View, Viewer } from "./types.js" */

// How long the view must rest before the server hears of it. The overview alone moves pictures, which should follow.
const REST_MS = { tools: 1000, strip: 1000, overview: 200 };
const LEAD_IN_FRACTION = 0.2; // of the view, shown before a time that is gone to
const STATUS_MS = 8000;

/**
 * Returns what the server changed by itself. Its echo of an earlier view must not move this one back.
 * @type {(previous: Message, message: Message) => Partial<View>}
 */
function findServerChanges(previous, { moveId, requestNumber, view }) {
  const position = moveId === previous.moveId ? {} : { startS: view.startS };
  // It changes these when it learns that the window is a phone's.
  const hasNewDefaults = view.lengthS !== previous.view.lengthS || view.layout !== previous.view.layout;
  const isAnswer = requestNumber !== previous.requestNumber;
  return hasNewDefaults && !isAnswer ? { ...position, lengthS: view.lengthS, layout: view.layout } : position;
}

/** @implements {Viewer} */
export class Core {
  toolbar = element("div", { class: "viewer-toolbar" });
  toolOptions = element("div", { class: "viewer-tool-options" });
  canvas = element("canvas", { class: "viewer-strip", role: "img" });
  stage = element("div", { class: "viewer-stage" }, this.canvas);
  overviewCanvas = element("canvas", { class: "viewer-overview" });
  aside = element("div", { class: "viewer-aside" });
  root = element("div", { class: "viewer", tabindex: "0", role: "group", "aria-label": "Viewer of the recording" });
  /** @type {Neighbourhood | null} */
  neighbourhood = null;
  /** @type {PointerTool | null} */
  pointerTool = null;
  formatTime = formatTime;

  #caption = element("div", { class: "viewer-caption" });
  #leadNote = element("div", { class: "viewer-lead-note" });
  #status = element("div", { class: "viewer-status", role: "status" });
  #lifetime = new AbortController();
  #resizing = new ResizeObserver(() => this.redraw());
  /** @type {Record<string, ((context: CanvasRenderingContext2D) => void)[]>} */
  #listeners = { data: [], view: [], draw: [], message: [], frame: [] };
  /** @type {Map<string, string>} */
  #colours = new Map();
  #placeIn;
  #frame = 0;
  #statusTimer = 0;
  #lastNews = "";

  /** @param {Component} component */
  constructor(component) {
    this.message = component.data;
    this.mode = this.message.mode;
    this.withTools = this.mode === "tools";
    /** @type {RecordingData} */
    this.data = { ...this.message.recording, extensions: this.message.extensions ?? {} };
    this.view = { ...this.message.view };
    this.signal = this.#lifetime.signal;
    this.connection = new Connection(component, this.view);
    this.commands = new Commands(this.root, () => this.redraw(), this.signal);

    this.toolbar.append(...Object.values(this.commands.groups));
    const footer = element("div", { class: "viewer-footer" }, this.#leadNote, this.#status, this.#caption);
    this.root.append(this.toolbar, this.toolOptions, this.stage, this.overviewCanvas, footer, this.aside);
    this.root.dataset.mode = this.mode;
    this.#resizing.observe(this.stage);
    this.#resizing.observe(this.overviewCanvas);
    this.#placeIn = watchSurroundings(this.root, this.connection, this.signal);
  }

  /** Takes in what the server sent. The view moves only if the server itself moved it. @param {Component} component */
  receive(component) {
    const [previous, message] = [this.message, component.data];
    this.message = message;
    this.#placeIn(component.parentElement);
    this.#colours.clear();
    this.data = { ...message.recording, extensions: message.extensions ?? {} };
    this.neighbourhood = message.neighbourhood ? new Neighbourhood(message.neighbourhood) : null;
    const isMoved = this.#changeView(findServerChanges(previous, message));
    this.connection.receive(component);

    const news = JSON.stringify([this.data, message.neighbourhood?.beats, message.actionNumber]);
    if (news !== this.#lastNews) this.#emit("data");
    this.#lastNews = news;
    if (isMoved) this.#emit("view");
    if (message.error && message.actionNumber !== previous.actionNumber) this.announce(message.error);
    this.#emit("message");
    this.#requestMissingSamples(0);
    this.redraw();
  }

  dispose() {
    this.#lifetime.abort();
    this.#resizing.disconnect();
    this.connection.stop();
    this.root.remove();
  }

  /**
   * Beyond the contract, "message" follows everything that the server sends, and "frame" every redraw.
   * @param {"data" | "view" | "draw" | "message" | "frame"} name
   * @param {(context: CanvasRenderingContext2D) => void} listener
   */
  on = (name, listener) => {
    this.#listeners[name].push(listener);
  };

  /** @param {Partial<View>} change */
  setView = (change) => {
    if (!this.#changeView(change)) return;
    this.connection.reportAfter(REST_MS[this.mode]);
    this.#emit("view");
    this.#requestMissingSamples(this.view.lengthS);
    this.redraw();
  };

  /** @param {number} timeS */
  showTime = (timeS) => this.setView({ startS: timeS - LEAD_IN_FRACTION * this.view.lengthS });

  redraw = () => {
    this.#frame ||= requestAnimationFrame(() => this.#draw());
  };

  /** @param {number} timeS */
  xAt = (timeS) => this.#lanes.area.left + (timeS - this.view.startS) * this.#lanes.pxPerS;

  /** @param {number} x */
  timeAt = (x) => this.view.startS + (x - this.#lanes.area.left) / this.#lanes.pxPerS;

  plotArea = () => this.#lanes.area;

  /** @param {number} startS @param {number} endS */
  beatsIn = (startS, endS) => this.neighbourhood?.beats.filter(({ timeS }) => startS <= timeS && timeS <= endS) ?? [];

  /** A canvas cannot read `light-dark()`, so an element resolves the style sheet's colours. @param {string} name */
  colour = (name) => {
    if (!this.#colours.has(name)) {
      this.canvas.style.color = `var(--${name})`;
      this.#colours.set(name, getComputedStyle(this.canvas).color);
    }
    return /** @type {string} */ (this.#colours.get(name));
  };

  /** @param {Command} command */
  addCommand = (command) => this.commands.add(command);

  /** @param {PointerTool | null} tool */
  setPointerTool = (tool) => {
    this.pointerTool = tool;
    this.root.classList.toggle("has-pointer-tool", tool !== null);
  };

  /** @param {string} message */
  announce = (message) => {
    this.#status.textContent = message;
    clearTimeout(this.#statusTimer);
    this.#statusTimer = setTimeout(() => this.#status.replaceChildren(), STATUS_MS);
  };

  /** @param {string} extension @param {object} action */
  send = (extension, action) => this.connection.send(extension, action);

  /** @type {ReturnType<typeof arrangeLanes> | null} */
  #arrangedLanes = null;

  get #lanes() {
    this.#arrangedLanes ??= arrangeLanes(this);
    return this.#arrangedLanes;
  }

  /** Keeps the view inside the recording, and returns whether it changed. @param {Partial<View>} change */
  #changeView(change) {
    const before = JSON.stringify(this.view);
    const { view, root } = this;
    Object.assign(view, change);
    view.lengthS = this.data.lengthsS.findLast((lengthS) => lengthS <= view.lengthS) ?? this.data.lengthsS[0];
    view.startS = clamp(Number(view.startS.toFixed(3)), this.data.spanS[0], this.data.spanS[1] - view.lengthS);
    this.#arrangedLanes = null;
    Object.assign(root.dataset, { startS: view.startS, lengthS: view.lengthS, layout: view.layout });
    const isChanged = JSON.stringify(view) !== before;
    if (isChanged) root.dataset.drawn = "false";
    return isChanged;
  }

  /** @param {number} marginS */
  #lacksSamples(marginS) {
    return this.view.layout !== "page" && this.neighbourhood?.covers(this.view, this.data.spanS, marginS) === false;
  }

  /** While a request is on its way, its answer is awaited: that may be enough. @param {number} marginS */
  #requestMissingSamples(marginS) {
    if (this.#lacksSamples(marginS) && !this.connection.isWaiting) this.connection.request();
  }

  /** @param {string} name */
  #emit(name) {
    const context = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
    for (const listener of this.#listeners[name]) {
      context.save();
      listener(context);
      context.restore();
    }
  }

  #draw() {
    this.#frame = 0;
    if (!this.root.offsetWidth) return;
    this.commands.refreshButtons();
    if (this.neighbourhood) {
      const hasStrip = this.view.layout !== "page";
      const isAllInView = this.view.lengthS >= this.data.spanS[1] - this.data.spanS[0];
      this.overviewCanvas.hidden = this.view.layout === "twelve" && isAllInView;
      this.root.style.setProperty("--height", `${this.message.heightPx}px`);
      this.root.style.setProperty("--min-stage-height", `${findMinStageHeight(this)}px`);
      setText(this.#leadNote, this.data.leadNote);
      this.#arrangedLanes = null;
      setText(this.#caption, hasStrip ? describeStrip(this, this.#lanes) : "");
      this.#arrangedLanes = null; // since the caption may have taken another line
      const context = prepareCanvas(this.canvas);
      if (hasStrip) {
        drawStrip(this, context, this.#lanes);
        this.canvas.ariaLabel = describeView(this);
        this.#emit("draw");
      }
    }
    this.#emit("frame");
    this.root.dataset.drawn = String(!this.#lacksSamples(0));
  }
}

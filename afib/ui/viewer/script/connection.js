// Tells the server the view and the reader's actions, with as few reruns as possible. `exchange.py` is the other end.

/** @import { Component } from "./messages.js" */
/** @import { View } from "./types.js" */

// A request without an answer is sent again after this long. That does no harm, since actions are numbered.
const RETRY_MS = 5000;
const BUSY_POLL_MS = 50;
const SOON_MS = 60;
const PAUSE_MS = 700; // long enough for the server to start the run that a click asked for

export class Connection {
  /** @type {{number: number, extension: string, action: object}[]} Those that the server has not confirmed. */
  #actions = [];
  #isWaiting = false;
  #hasNews = false;
  #isUrgent = false;
  #isLeaving = false;
  #pausedUntilMs = 0;
  #restTimer = 0;
  #retryTimer = 0;
  #component;
  #view;
  #requestNumber;
  #actionNumber;

  /** @param {Component} component @param {View} view */
  constructor(component, view) {
    this.#component = component;
    this.#view = view;
    this.#requestNumber = component.data.requestNumber;
    this.#actionNumber = component.data.actionNumber;
  }

  /** Whether a request is on its way. */
  get isWaiting() {
    return this.#isWaiting;
  }

  /** @param {Component} component */
  receive(component) {
    this.#component = component;
    this.#actions = this.#actions.filter(({ number }) => number > component.data.actionNumber);
    if (component.data.requestNumber < this.#requestNumber) return;
    clearTimeout(this.#retryTimer);
    this.#isWaiting = false;
    if (this.#isUrgent) this.#flush();
  }

  /** Reports the view once it has rested this long. @param {number} restMs */
  reportAfter(restMs) {
    this.#hasNews = true;
    this.#isLeaving = false;
    clearTimeout(this.#restTimer);
    this.#restTimer = setTimeout(() => this.#flush(), restMs);
  }

  /** @param {string} extension @param {object} action */
  send(extension, action) {
    this.#pausedUntilMs = 0;
    this.#actions.push({ number: ++this.#actionNumber, extension, action });
    this.request();
  }

  /** Sends the view even if the server knows it. */
  request() {
    this.#hasNews = true;
    this.#flush();
  }

  /** Sends what the server does not know yet: now, or as soon as the last request is answered. */
  #flush() {
    if (!this.#hasNews) return;
    this.#isUrgent = true;
    if (!this.#isWaiting) this.#transmitWhenIdle();
  }

  /** Reports the view without waiting for it to rest, since the reader is turning to the rest of the page. */
  reportSoon() {
    if (!this.#hasNews || this.#isLeaving) return;
    this.reportAfter(SOON_MS);
    this.#isLeaving = true;
  }

  /** Stays silent for a moment, while the reader uses the rest of the page. */
  pause() {
    this.#pausedUntilMs = performance.now() + PAUSE_MS;
  }

  stop() {
    clearTimeout(this.#restTimer);
    clearTimeout(this.#retryTimer);
  }

  /**
   * Streamlit must not get a request together with another one. It would rerun only the viewer and drop the other
   * widget's change, or leave a page that is being opened blank.
   */
  #transmitWhenIdle() {
    const isRunning = document.querySelector("[data-test-script-state=running]") !== null;
    if (!isRunning && performance.now() >= this.#pausedUntilMs) return this.#transmit();
    this.stop();
    this.#retryTimer = setTimeout(() => this.#transmitWhenIdle(), BUSY_POLL_MS);
  }

  #transmit() {
    this.stop();
    const { data, parentElement, setStateValue } = this.#component;
    if (!parentElement.isConnected) {
      this.#isWaiting = false;
      this.#hasNews = this.#isUrgent = true;
      return;
    }
    this.#isWaiting = true;
    this.#hasNews = this.#isUrgent = false;
    this.#retryTimer = setTimeout(() => this.#transmitWhenIdle(), RETRY_MS);
    setStateValue("request", {
      number: ++this.#requestNumber,
      recordingId: data.recordingId,
      moveId: data.moveId,
      view: { ...this.#view },
      actions: [...this.#actions],
    });
    keepPositionInAddress(this.#view.startS);
  }
}

/** The server writes the address only when it redraws the whole page. @param {number} startS */
function keepPositionInAddress(startS) {
  const url = new URL(location.href);
  if (!url.searchParams.has("sample")) return;
  url.searchParams.set("view", startS.toFixed(0));
  history.replaceState(history.state, "", url);
}

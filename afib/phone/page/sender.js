"use strict";
// Sends one recording as numbered chunks. All are kept, so whatever the listener lacks can be sent again.
const MAX_ROWS_PER_CHUNK = 300;
const SEND_INTERVAL_MS = 500;
const RETRY_INTERVAL_MS = 1000;
const REQUEST_TIMEOUT_MS = 15000;
const RETRY_STATUSES = [408, 429, 500, 502, 503, 504];
const START_OVER_STATUS = 409;  // the listener has forgotten this phone, or lacks some of its chunks
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

class RequestRefusedError extends Error {
  constructor(status, message) { super(message); this.status = status; }
}

class Sender {
  constructor(onConnectionChange) {
    this.key = Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");
    this.onConnectionChange = onConnectionChange;
    this.rows = [];
    this.hasEnded = this.isCancelled = false;
  }

  // Makes one attempt. Throws a RequestRefusedError if another would not help.
  async request(method, path = "", body = undefined) {
    const controller = new AbortController();
    const timer = setTimeout(() => controller.abort(), REQUEST_TIMEOUT_MS);
    try {
      const response = await fetch(`${location.pathname}/${this.key}${path}`, { method, body, signal: controller.signal });
      if (RETRY_STATUSES.includes(response.status)) throw new Error("busy");
      const answer = await response.json();
      if (!response.ok) throw new RequestRefusedError(response.status, answer.error);
      return answer;
    } finally {
      clearTimeout(timer);
    }
  }

  // Tries until the listener answers. Resolves to null if the recording is cancelled first.
  async requestWithRetries(...args) {
    while (!this.isCancelled) {
      try {
        const answer = await this.request(...args);
        this.onConnectionChange(true);
        return answer;
      } catch (error) {
        if (error instanceof RequestRefusedError) throw error;
        this.onConnectionChange(false);
        await sleep(RETRY_INTERVAL_MS);
      }
    }
    return null;
  }

  // Resolves to the verdict once the recording has ended and all of it has arrived; to null if it was cancelled.
  async send() {
    const chunkBounds = [0];  // chunk n holds the rows from chunkBounds[n] up to chunkBounds[n + 1]
    let sentCount = 0;
    while (!this.isCancelled) {
      try {
        if (sentCount === chunkBounds.length - 1 && chunkBounds[sentCount] < this.rows.length) {
          chunkBounds.push(Math.min(chunkBounds[sentCount] + MAX_ROWS_PER_CHUNK, this.rows.length));
        }
        if (sentCount < chunkBounds.length - 1) {
          await this.requestWithRetries("PUT", `/chunks/${sentCount}`, JSON.stringify(this.rows.slice(chunkBounds[sentCount], chunkBounds[sentCount + 1])));
          sentCount += 1;
        } else if (this.hasEnded) {
          return await this.requestWithRetries("POST", `/verdict/${sentCount}`);
        }
        const isBehind = sentCount < chunkBounds.length - 1 || this.rows.length - chunkBounds[sentCount] >= MAX_ROWS_PER_CHUNK;
        if (!isBehind && !this.hasEnded) await sleep(SEND_INTERVAL_MS);
      } catch (error) {
        if (error.status !== START_OVER_STATUS) throw error;
        await this.requestWithRetries("PUT");
        sentCount = 0;
      }
    }
    return null;
  }

  async leave() {
    this.isCancelled = true;
    await this.request("DELETE").catch(() => {});
  }
}

"use strict";
// Sends one recording as numbered chunks. All are kept, so whatever the listener lacks can be sent again.
const CHUNK_ROWS = 300, SEND_MS = 500, RETRY_MS = 1000, PATIENCE_MS = 15000;
const WORTH_RETRYING = [408, 429, 500, 502, 503, 504], START_OVER = 409;
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

class Refusal extends Error {
  constructor(status, message) { super(message); this.status = status; }
}

class Sender {
  constructor(connected) {
    this.key = Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");
    this.connected = connected;
    this.rows = [];
    this.ended = this.dropped = false;
  }

  async once(method, path = "", body = undefined) {
    const limit = new AbortController(), timer = setTimeout(() => limit.abort(), PATIENCE_MS);
    try {
      const reply = await fetch(`${location.pathname}/${this.key}${path}`, { method, body, signal: limit.signal });
      if (WORTH_RETRYING.includes(reply.status)) throw new Error("busy");
      const answer = await reply.json();
      if (!reply.ok) throw new Refusal(reply.status, answer.error);
      return answer;
    } finally {
      clearTimeout(timer);
    }
  }

  async ask(...request) {
    while (!this.dropped) {
      try {
        const answer = await this.once(...request);
        this.connected(true);
        return answer;
      } catch (error) {
        if (error instanceof Refusal) throw error;
        this.connected(false);
        await pause(RETRY_MS);
      }
    }
    return null;
  }

  // Resolves to the verdict once the recording has ended and all of it has arrived; to null if it was dropped.
  async send() {
    const ends = [0];
    let sent = 0;
    while (!this.dropped) {
      try {
        if (sent === ends.length - 1 && ends[sent] < this.rows.length) {
          ends.push(Math.min(ends[sent] + CHUNK_ROWS, this.rows.length));
        }
        if (sent < ends.length - 1) {
          await this.ask("PUT", `/chunks/${sent}`, JSON.stringify(this.rows.slice(ends[sent], ends[sent + 1])));
          sent += 1;
        } else if (this.ended) {
          return await this.ask("POST", `/verdict/${sent}`);
        }
        const behind = sent < ends.length - 1 || this.rows.length - ends[sent] >= CHUNK_ROWS;
        if (!behind && !this.ended) await pause(SEND_MS);
      } catch (error) {
        if (error.status !== START_OVER) throw error;
        await this.ask("PUT");
        sent = 0;
      }
    }
    return null;
  }

  async leave() {
    this.dropped = true;
    await this.once("DELETE").catch(() => {});
  }
}

// Sends one recording as numbered chunks. All rows are kept, so whatever the listener lacks can be sent again.
import { Problem } from "./conditions.js";
import { keepTrying, request, sleep } from "./requests.js";
import { storedKey } from "./storage.js";

/** @import { Result } from "./result.js" */
/** @import { Row } from "./sensors.js" */
/** @typedef {{seconds: number, class: boolean}} Session */

const MAX_ROWS_PER_CHUNK = 300;
const SEND_INTERVAL_MS = 500;
const KEY_BYTES = 16;

/** Each recording has its own secret key, so a late chunk of one cannot get into the next. */
export class Sender {
  constructor() {
    const bytes = crypto.getRandomValues(new Uint8Array(KEY_BYTES));
    this.key = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
    /** @type {Row[]} */
    this.rows = [];
    this.hasEnded = false;
  }

  /**
   * Takes the place of this phone's earlier recording, if there is one.
   * @returns {Promise<Session>}
   */
  async join() {
    const session = await request("PUT", `${this.key}?replaces=${storedKey.read() ?? ""}`);
    storedKey.write(this.key);
    return session;
  }

  /**
   * Resolves to the result, once the recording has ended and all of it has arrived.
   * @param {AbortSignal} signal
   * @param {(problem: Problem | null) => void} onAttempt
   * @returns {Promise<Result>}
   */
  async send(signal, onAttempt) {
    const chunkBounds = [0]; // chunk n holds the rows from chunkBounds[n] up to chunkBounds[n + 1]
    let sentCount = 0;
    while (true) {
      const start = chunkBounds[sentCount];
      try {
        if (start < this.rows.length) {
          chunkBounds[sentCount + 1] ??= Math.min(start + MAX_ROWS_PER_CHUNK, this.rows.length);
          const chunk = this.rows.slice(start, chunkBounds[sentCount + 1]);
          await keepTrying(() => request("PUT", `${this.key}/chunks/${sentCount}`, chunk), signal, onAttempt);
          sentCount += 1;
        } else if (this.hasEnded) {
          return await keepTrying(() => request("POST", `${this.key}/verdict/${sentCount}`), signal, onAttempt);
        } else if (signal.aborted) {
          throw new DOMException("The recording was given up.", "AbortError");
        }
      } catch (error) {
        if (!(error instanceof Problem && error.condition === "forgotten")) throw error;
        await keepTrying(() => this.join(), signal, onAttempt);
        sentCount = 0;
      }
      const isBehind = this.rows.length - chunkBounds[sentCount] >= MAX_ROWS_PER_CHUNK;
      if (!isBehind && !this.hasEnded) await sleep(SEND_INTERVAL_MS);
    }
  }
}

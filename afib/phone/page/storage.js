// What outlasts a reload. The key is kept by the browser, so that a second scan of the code finds the result too.
// The readings are kept only by the tab. Where storage is forbidden or full, both last until the page is left.
/** @import { Row } from "./sensors.js" */

/**
 * One value, which belongs to this page's code.
 * @template T
 */
class Stored {
  /**
   * @param {"localStorage" | "sessionStorage"} area
   * @param {string} name
   */
  constructor(area, name) {
    this.area = area;
    this.name = name;
    /** @type {T | null} */
    this.unstoredValue = null;
  }

  /** @returns {T | null} */
  read() {
    try {
      return this.unstoredValue ?? JSON.parse(window[this.area].getItem(this.name) ?? "null");
    } catch {
      return null;
    }
  }

  /** @param {T | null} value */
  write(value) {
    this.unstoredValue = null;
    try {
      window[this.area].removeItem(this.name);
      if (value !== null) window[this.area].setItem(this.name, JSON.stringify(value));
    } catch {
      this.unstoredValue = value;
    }
  }
}

/** @type {Stored<string>} */
export const storedKey = new Stored("localStorage", `afib key ${location.pathname}`);
/** @type {Stored<{key: string, rows: Row[], isUsable: boolean}>} */
export const storedRecording = new Stored("sessionStorage", `afib recording ${location.pathname}`);

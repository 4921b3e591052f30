// The result, and what can be done with it: share it with a class, or hand it to the computer.
import { drawChart } from "./chart.js";
import { Problem, showProblem } from "./conditions.js";
import { byId, createElement } from "./dom.js";
import { keepTrying, request } from "./requests.js";

/** @import { Chart } from "./chart.js" */
/**
 * @typedef {object} Result
 * @property {string} headline
 * @property {string} tone
 * @property {string[]} lines
 * @property {string} caution
 * @property {Chart[]} charts
 * @property {boolean} readable
 * @property {boolean} shareable
 */

const STILL_SHARED =
  "Your beats may be on the board. If you cannot take them back, ask the teacher to erase the board.";

/** @param {Result} result */
export function fillResult(result) {
  byId("lines").replaceChildren(...result.lines.map((line) => createElement("p", line)));
  byId("caution").textContent = result.caution;
  byId("charts").replaceChildren(...result.charts.map(drawChart));
  byId("sharing").hidden = byId("keep").hidden = byId("used").hidden = true;
}

/**
 * @param {string} key
 * @param {boolean} isShared
 * @param {AbortSignal} signal Aborts when another recording has begun.
 */
export function offerSharing(key, isShared, signal) {
  const button = byId("share");
  byId("sharing").hidden = false;
  button.textContent = isShared ? "Shared. Take it back" : "Share with the class";
  button.ariaDisabled = "false";
  button.onclick = async () => {
    button.onclick = null;
    button.ariaDisabled = "true";
    button.textContent = isShared ? "Taking it back…" : "Sharing…";
    try {
      // A request whose answer is lost may have been served, so only an answer tells what the board shows.
      await keepTrying(
        () => request(isShared ? "DELETE" : "PUT", `${key}/share`),
        signal,
        (problem) => showProblem("connection", problem, `This page keeps trying. ${isShared ? STILL_SHARED : ""}`),
      );
      offerSharing(key, !isShared, signal);
    } catch (error) {
      if (!(error instanceof Problem)) return;
      const isStillShared = isShared && error.condition !== "forgotten";
      showProblem("connection", error, isStillShared ? STILL_SHARED : "");
      offerSharing(key, isStillShared, signal);
    }
  };
}

/**
 * Ends a code for one phone. The computer goes on with this recording.
 * @param {string} key
 */
export function handOver(key) {
  byId("start").hidden = byId("keep").hidden = true;
  byId("used").hidden = false;
  request("DELETE", key).catch(() => {}); // if this is lost, the code closes by itself
}

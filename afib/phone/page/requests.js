// Requests to the listener. Each is safe to repeat, and each failure becomes a Problem.
import { Problem } from "./conditions.js";

/** @import { ConditionName } from "./conditions.js" */

const REQUEST_TIMEOUT_MS = 15000;
const RETRY_INTERVAL_MS = 1000;
/** @type {Record<number, ConditionName>} */
const LISTENER_REFUSALS = {
  404: "expired",
  408: "noAnswer",
  409: "forgotten",
  410: "expired",
  423: "full",
  429: "busy",
};
/** @type {Record<number, ConditionName>} */
const PROXY_ERRORS = { 429: "busy", 502: "badGateway", 503: "busy", 504: "gatewayTimeout" };

/** @param {number} ms */
export function sleep(ms) {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/**
 * @param {string} url
 * @param {RequestInit} options
 */
async function fetchText(url, options) {
  const response = await fetch(url, options);
  return { status: response.status, text: await response.text(), isAfib: response.headers.has("Afib-Recorder") };
}

/**
 * Resolves to the listener's answer, or throws a Problem.
 * @param {string} method
 * @param {string} path Begins with the phone's key.
 * @param {unknown} [body]
 * @returns {Promise<any>}
 */
export async function request(method, path, body) {
  const url = `${location.pathname}/${path}`;
  const timeout = new AbortController();
  const timer = setTimeout(() => timeout.abort(), REQUEST_TIMEOUT_MS);
  // With keepalive, a phone can leave or take a share back while its page closes.
  const options = { method, body: JSON.stringify(body), signal: timeout.signal, keepalive: method === "DELETE" };
  const { status, text, isAfib } = await fetchText(url, options)
    .catch(() => fetchText(url, options)) // the listener closes idle connections, perhaps just as one is used again
    .catch(() => {
      if (!navigator.onLine) throw new Problem("offline");
      throw new Problem(timeout.signal.aborted ? "noAnswer" : "unreachable");
    })
    .finally(() => clearTimeout(timer));
  if (!isAfib) throw new Problem(PROXY_ERRORS[status] ?? "unexpectedAnswer", status);
  const answer = JSON.parse(text);
  if (status === 200) return answer;
  const condition = LISTENER_REFUSALS[status] ?? "refused";
  throw new Problem(condition, condition === "busy" ? status : answer.error);
}

/**
 * Repeats a request until it is answered. Throws a Problem that cannot pass, or the signal's reason.
 * @template T
 * @param {() => Promise<T>} makeRequest
 * @param {AbortSignal} signal
 * @param {(problem: Problem | null) => void} onAttempt
 * @returns {Promise<T>}
 */
export async function keepTrying(makeRequest, signal, onAttempt) {
  while (!signal.aborted) {
    try {
      const answer = await makeRequest();
      if (signal.aborted) break;
      onAttempt(null);
      return answer;
    } catch (error) {
      if (signal.aborted) break;
      if (!(error instanceof Problem && error.canPass)) throw error;
      onAttempt(error);
      await sleep(RETRY_INTERVAL_MS);
    }
  }
  throw new DOMException("The request is no longer wanted.", "AbortError");
}

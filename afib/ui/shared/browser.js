// Report the window's width, keep the address ready for a reload, and hold the secret of this tab's work.

/**
 * @typedef {object} Visit The server's session: see visit.py.
 * @property {string} id
 * @property {string} secret
 * @property {boolean} hasWork
 * @property {boolean} waitsForTab
 * @property {boolean} isAnswered
 * @property {boolean} isForgotten
 */
/** @typedef {{ secret?: string, hadWork?: boolean, wasForgotten?: boolean }} Stored */
/** @typedef {(name: string, value: unknown) => void} SetStateValue */

const STORAGE_KEY = "afib.work";
const CONNECTION_ATTRIBUTE = "data-test-connection-state";

/** @returns {Stored | null} */
function readStored() {
  try {
    return JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? "null");
  } catch {
    return null;
  }
}

/** @param {Stored} stored */
function store(stored) {
  try {
    sessionStorage.setItem(STORAGE_KEY, JSON.stringify(stored));
  } catch {
    // The browser forbids storage, so a reload starts afresh.
  }
}

/** Tell a reload, or a new connection of a page that was already shown, from a link that was opened. */
function isReload() {
  const [navigation] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
  return navigation?.type === "reload" || "afibWasShown" in document.documentElement.dataset;
}

let reportedVisitId = "";

/**
 * Keep the earlier secret until the server has answered, so that a second reload meanwhile loses nothing.
 * @param {Visit} visit
 * @param {SetStateValue} setStateValue
 */
function exchangeSecret(visit, setStateValue) {
  const stored = readStored();
  if (visit.isForgotten) {
    store({ wasForgotten: true });
    location.replace(location.pathname);
  } else if (!visit.isAnswered && (visit.waitsForTab || (stored && stored.secret !== visit.secret))) {
    if (reportedVisitId !== visit.id) setStateValue("report", { ...stored, visitId: visit.id, isReload: isReload() });
    reportedVisitId = visit.id;
  } else {
    store({ secret: visit.secret, hadWork: visit.hasWork });
    document.documentElement.dataset.afibWasShown = "";
  }
}

/**
 * Streamlit does not rerun an idle page when it reconnects. A new session would not claim the work until the next
 * click, and that click would be lost.
 * @param {SetStateValue} setStateValue
 */
function rerunOnReconnection(setStateValue) {
  const observer = new MutationObserver(() => {
    if (document.querySelector(`[${CONNECTION_ATTRIBUTE}=CONNECTED]`)) setStateValue("reconnected", Date.now());
  });
  observer.observe(document.body, { subtree: true, attributeFilter: [CONNECTION_ATTRIBUTE] });
  return observer;
}

/** Stops the listeners of the last call. Streamlit calls for that only when the component goes. */
let stopListening = () => {};

/** @param {{ data: { query: string | null, narrow: boolean, visit: Visit }, setStateValue: SetStateValue }} component */
export default function ({ data, setStateValue }) {
  stopListening();
  // Streamlit's own query parameters add a step to the history at each change, and so would trap the Back button.
  if (data.query !== null) history.replaceState(history.state, "", location.pathname + (data.query && `?${data.query}`));
  exchangeSecret(data.visit, setStateValue);
  const observer = rerunOnReconnection(setStateValue);
  const narrow = matchMedia("(max-width: 640px)");
  // A second rerun would interrupt the one that follows the link.
  const isWaiting = data.visit.waitsForTab && !data.visit.isAnswered;
  const reportWidth = () => {
    if (!isWaiting && narrow.matches !== data.narrow) setStateValue("narrow", narrow.matches);
  };
  narrow.addEventListener("change", reportWidth);
  reportWidth();
  stopListening = () => {
    observer.disconnect();
    narrow.removeEventListener("change", reportWidth);
  };
  return stopListening;
}

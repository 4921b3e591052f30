// The page around the viewer.

/** @import { Connection } from "./connection.js" */

/**
 * Tells the connection when the reader turns to the rest of the page. Returns a function that puts the viewer into
 * the place that Streamlit has for it, and gives it back the focus if Streamlit has rebuilt that place.
 * @param {HTMLElement} root @param {Connection} connection @param {AbortSignal} signal
 */
export function watchSurroundings(root, connection, signal) {
  /** @type {HTMLElement | null} */
  let focused = null;
  root.addEventListener("focusin", (event) => {
    focused = /** @type {HTMLElement} */ (event.target);
  });

  /** @type {(names: string[], listener: () => void) => void} */
  const onOutside = (names, listener) => {
    const filtered = (/** @type {Event} */ event) => event.composedPath().includes(root) || listener();
    for (const name of names) addEventListener(name, filtered, { capture: true, signal });
  };
  onOutside(["pointermove", "focusin"], () => connection.reportSoon());
  onOutside(["pointerdown", "click", "popstate"], () => connection.pause());
  onOutside(["pointerdown", "focusin"], () => {
    focused = null;
  });

  return (/** @type {ShadowRoot} */ parent) => {
    if (root.parentNode === parent) return;
    parent.append(root);
    if (document.activeElement === document.body) focused?.focus({ preventScroll: true });
  };
}

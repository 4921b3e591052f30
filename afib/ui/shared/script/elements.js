// Small helpers for elements and canvases.

/**
 * Makes an element. Strings among its children become text, never HTML.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} [attributes]
 * @param {(Node | string)[]} children
 */
export function element(tag, attributes = {}, ...children) {
  const created = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) created.setAttribute(name, value);
  created.append(...children);
  return created;
}

/** Leaves equal text alone, so that a screen reader does not read it again. @type {(node: Node, text: string) => void} */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/**
 * Makes a button that opens a panel. Escape, or a press elsewhere, closes it.
 * @param {string} text
 * @param {HTMLElement} panel
 * @param {AbortSignal} signal
 */
export function createMenu(text, panel, signal) {
  const summary = element("summary", {}, text);
  const menu = element("details", { class: "viewer-menu" }, summary, panel);
  menu.addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || !menu.open) return;
    event.preventDefault();
    menu.open = false;
    summary.focus();
  });
  const closeFromOutside = (/** @type {Event} */ event) => {
    if (!event.composedPath().includes(menu)) menu.open = false;
  };
  document.addEventListener("pointerdown", closeFromOutside, { signal });
  return { menu, summary };
}

/**
 * Clears a canvas, gives it one pixel for each of the screen's, and returns a context that draws in CSS pixels.
 * @param {HTMLCanvasElement} canvas
 */
export function prepareCanvas(canvas) {
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const width = Math.round(canvas.clientWidth * devicePixelRatio);
  const height = Math.round(canvas.clientHeight * devicePixelRatio);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  context.reset();
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = `12px ${getComputedStyle(canvas).fontFamily}`;
  context.textBaseline = "middle";
  context.lineJoin = "bevel";
  return context;
}

/** @type {(value: number, low: number, high: number) => number} The lower limit wins if the two cross. */
export const clamp = (value, low, high) => Math.max(Math.min(value, high), low);

/** @param {string} text */
export function decodeBase64(text) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = characters.charCodeAt(index);
  return bytes.buffer;
}

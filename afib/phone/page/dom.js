/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no element "${id}".`);
  return element;
}

/**
 * @param {keyof HTMLElementTagNameMap} tag
 * @param {string} [text]
 */
export function createElement(tag, text = "") {
  const element = document.createElement(tag);
  element.textContent = text;
  return element;
}

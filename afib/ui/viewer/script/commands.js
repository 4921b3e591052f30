// Commands: their keys, and their buttons in the toolbar.

import { element } from "../../shared/script/elements.js";

/** @import { Command } from "./types.js" */

const FIELDS = "input, select, textarea, [contenteditable]";
const CONTROLS = `${FIELDS}, button, summary, dialog, [role=dialog], [role=slider], [role=tab], [role=grid], [role=menu]`;
// While the focus is outside the viewer, these keys go on scrolling the page and following links.
const PAGE_KEYS = ["ArrowUp", "ArrowDown", "PageUp", "PageDown", "Home", "End", " ", "Enter", "Tab"];
const KEY_NAMES = { ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓", " ": "Space", Escape: "Esc" };

export class Commands {
  /** @type {Command[]} */
  all = [];
  /** @type {Map<Command, HTMLButtonElement>} */
  #buttons = new Map();
  #afterRun;

  groups = {
    move: element("div", { class: "viewer-group" }),
    display: element("div", { class: "viewer-group" }),
    tools: element("div", { class: "viewer-group" }),
  };

  /** @param {HTMLElement} root @param {() => void} afterRun @param {AbortSignal} signal */
  constructor(root, afterRun, signal) {
    this.#afterRun = afterRun;
    root.addEventListener("keydown", (event) => {
      const target = /** @type {Element} */ (event.target);
      const pressesButton = target.matches("button, summary") && [" ", "Enter"].includes(event.key);
      if (!target.matches(FIELDS) && !pressesButton) this.#runKey(event);
    });
    const onKeyElsewhere = (/** @type {KeyboardEvent} */ event) => {
      const path = event.composedPath();
      const isInControl = path.some((node) => node instanceof Element && node.matches(CONTROLS));
      if (path.includes(root) || isInControl || !root.offsetWidth || PAGE_KEYS.includes(event.key)) return;
      if (this.#runKey(event) && !root.matches(":focus-within")) root.focus({ preventScroll: true });
    };
    document.addEventListener("keydown", onKeyElsewhere, { signal });
  }

  /** @param {Command} command */
  add(command) {
    this.all.push(command);
    if (!command.group) return;
    const title = command.keys.length ? `${command.label} (${formatKey(command.keys[0])})` : command.label;
    const button = element("button", { type: "button", title, "aria-label": command.label });
    button.textContent = command.text ?? command.label;
    button.addEventListener("click", () => isEnabled(command) && this.#run(command));
    this.#buttons.set(command, button);
    this.groups[command.group].append(button);
  }

  /** A button that cannot be used is not `disabled`, because it would then lose the focus. */
  refreshButtons() {
    for (const [command, button] of this.#buttons) {
      button.ariaDisabled = String(!isEnabled(command));
      if (command.isPressed) button.ariaPressed = String(command.isPressed());
    }
  }

  /** @param {Command} command */
  #run(command) {
    command.run();
    this.#afterRun();
  }

  /** Returns whether a command took the key. @param {KeyboardEvent} event */
  #runKey(event) {
    if (event.defaultPrevented) return false;
    const command = this.all.findLast((each) => each.keys.some((key) => matchesKey(key, event)) && isEnabled(each));
    if (!command) return false;
    event.preventDefault();
    event.stopPropagation();
    this.#run(command);
    return true;
  }
}

/** @type {(command: Command) => boolean} */
const isEnabled = (command) => command.isEnabled?.() ?? true;

/** Splits "Shift+n" into its modifiers and its key, which may itself be "+". @param {string} shortcut */
function splitKey(shortcut) {
  const modifiers = shortcut.split(/\+(?=.)/);
  const key = /** @type {string} */ (modifiers.pop());
  return { modifiers, key };
}

/** @param {string} shortcut @param {KeyboardEvent} event */
function matchesKey(shortcut, event) {
  const { modifiers, key } = splitKey(shortcut);
  const isSymbol = /^[^a-z ]$/i.test(key); // which needs Shift on some keyboards and not on others
  return (
    key.toLowerCase() === event.key.toLowerCase() &&
    modifiers.includes("Mod") === (event.ctrlKey || event.metaKey) &&
    modifiers.includes("Alt") === event.altKey &&
    (isSymbol || modifiers.includes("Shift") === event.shiftKey)
  );
}

/** Writes a shortcut as it stands on the keyboard. @param {string} shortcut */
export function formatKey(shortcut) {
  const { modifiers, key } = splitKey(shortcut);
  const mod = navigator.userAgent.includes("Mac") ? "Cmd" : "Ctrl";
  const name = KEY_NAMES[/** @type {keyof typeof KEY_NAMES} */ (key)] ?? (key.length === 1 ? key.toUpperCase() : key);
  return [...modifiers.map((modifier) => (modifier === "Mod" ? mod : modifier)), name].join("+");
}

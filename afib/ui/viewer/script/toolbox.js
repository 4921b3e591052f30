// Which tool is in use, its row of controls, and the keys that all tools share.

import { element, setText } from "../../shared/script/elements.js";
import { formatKey } from "./commands.js";

/** @import { PointerTool, Viewer } from "./types.js" */

/**
 * A button in a tool's row, with its key.
 * @typedef {object} Control
 * @property {string} label
 * @property {string[]} keys
 * @property {() => void} run
 * @property {() => string} [text] What the button shows, if not the label.
 * @property {() => string} [whyNot] Why it cannot be used now; empty if it can.
 * @property {() => boolean} [isPressed]
 * @property {() => boolean} [isOffered] Whether it fits this recording.
 */

/**
 * @typedef {object} Tool
 * @property {string} name
 * @property {string} key
 * @property {() => string} hint
 * @property {Control[]} controls
 * @property {() => string} [whyNot] Why it cannot be used now; empty if it can.
 * @property {HTMLElement} [panel] Shown under the hint.
 * @property {() => void} [open]
 * @property {() => void} [close]
 * @property {() => boolean} [cancel] Escape calls this first. Returns false if there was nothing to cancel.
 * @property {(direction: number, isFine: boolean) => void} [move] What the arrow keys do.
 * @property {PointerTool} [pointer]
 * @property {(context: CanvasRenderingContext2D) => void} [draw]
 */

export class Toolbox {
  /** @type {Tool | null} */
  #tool = null;
  /** @type {Map<Control, HTMLButtonElement>} */
  #buttons = new Map();
  #hint = element("span", { class: "tool-hint" });
  #viewer;

  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.#viewer = viewer;
    this.#addSharedKeys();
    viewer.on("draw", (context) => this.#draw(context));
  }

  /** @param {Tool} tool */
  add(tool) {
    this.#viewer.addCommand({
      label: tool.name,
      keys: [tool.key],
      group: "tools",
      run: () => this.#toggle(tool),
      isPressed: () => this.#tool === tool,
    });
    for (const control of tool.controls) {
      this.#viewer.addCommand({
        label: `${tool.name}: ${control.label}`,
        keys: control.keys,
        run: () => this.#use(control),
        isEnabled: () => this.#toolOnStrip() === tool && (control.isOffered?.() ?? true),
      });
    }
  }

  #addSharedKeys() {
    for (const { label, key, direction, isFine } of [
      { label: "to the beat before", key: "ArrowLeft", direction: -1, isFine: false },
      { label: "to the next beat", key: "ArrowRight", direction: 1, isFine: false },
      { label: "a little to the left", key: "Shift+ArrowLeft", direction: -1, isFine: true },
      { label: "a little to the right", key: "Shift+ArrowRight", direction: 1, isFine: true },
    ]) {
      this.#viewer.addCommand({
        label: `With a tool: ${label}`,
        keys: [key],
        isEnabled: () => Boolean(this.#toolOnStrip()?.move),
        run: () => this.#tool?.move?.(direction, isFine),
      });
    }
    this.#viewer.addCommand({
      label: "Close the tool",
      keys: ["Escape"],
      isEnabled: () => this.#tool !== null,
      run: () => {
        if (!this.#tool?.cancel?.()) this.#choose(null);
      },
    });
  }

  /** The page layout has no strip, so a tool waits there until the reader is back. */
  #toolOnStrip() {
    return this.#viewer.view.layout === "page" ? null : this.#tool;
  }

  /** @param {Tool} tool */
  #toggle(tool) {
    const reason = this.#tool === tool ? "" : tool.whyNot?.();
    if (reason) this.#viewer.announce(reason);
    else this.#choose(this.#tool === tool ? null : tool);
  }

  /** @param {Tool | null} tool */
  #choose(tool) {
    const viewer = this.#viewer;
    this.#tool?.close?.();
    this.#tool = tool;
    if (tool?.pointer && viewer.view.layout === "page") viewer.setView({ layout: "strip" });
    this.#buttons = new Map(tool?.controls.map((control) => [control, this.#makeButton(control)]));
    const panel = tool?.panel ? [tool.panel] : [];
    viewer.toolOptions.replaceChildren(...(tool ? [...this.#buttons.values(), this.#hint, ...panel] : []));
    viewer.setPointerTool(tool?.pointer ?? null);
    // Otherwise Enter would press the tool's button again.
    viewer.root.focus({ preventScroll: true });
    viewer.announce("");
    tool?.open?.();
    this.#refreshControls();
  }

  /** @param {Control} control */
  #makeButton(control) {
    const button = element("button", { type: "button", title: `${control.label} (${formatKey(control.keys[0])})` });
    button.addEventListener("click", (event) => {
      this.#use(control);
      const isByPointer = event.detail > 0;
      if (isByPointer) this.#viewer.root.focus({ preventScroll: true });
    });
    return button;
  }

  /** @param {Control} control */
  #use(control) {
    const reason = this.#toolOnStrip() ? control.whyNot?.() : "Go back to the strip to use this tool.";
    if (reason) this.#viewer.announce(reason);
    else control.run();
    this.#viewer.redraw();
  }

  #refreshControls() {
    setText(this.#hint, this.#tool?.hint() ?? "");
    for (const [control, button] of this.#buttons) {
      setText(button, control.text?.() ?? control.label);
      button.hidden = !(control.isOffered?.() ?? true);
      // A button that is really disabled would lose the focus, and could not say why.
      button.ariaDisabled = String(Boolean(control.whyNot?.()));
      if (control.isPressed) button.ariaPressed = String(control.isPressed());
    }
  }

  /** @param {CanvasRenderingContext2D} context */
  #draw(context) {
    this.#refreshControls();
    const { left, top, width, height } = this.#viewer.plotArea();
    context.beginPath();
    context.rect(left, top, width, height);
    context.clip();
    context.strokeStyle = context.fillStyle = this.#viewer.colour("reader");
    this.#toolOnStrip()?.draw?.(context);
  }
}

// Dragging, swiping and the wheel on the strip. A tool that is in use gets the pointer first.

/** @import { Core } from "./core.js" */
/** @import { PointerTool } from "./types.js" */

const WHEEL_LINE_PX = 30; // for browsers that count the wheel in lines

/** @param {Core} core */
export function attachPointer(core) {
  const { canvas, view } = core;
  /** @type {{pointerId: number, tool: PointerTool | null, lastX: number} | null} */
  let gesture = null;
  // An upright wheel scrolls the page. It moves the strip only from a click on it until the pointer leaves it.
  let hasWheel = false;

  /** @param {PointerEvent} event */
  const pointOf = (event) => {
    const { left, top } = canvas.getBoundingClientRect();
    const x = event.clientX - left;
    return { x, y: event.clientY - top, timeS: core.timeAt(x) };
  };
  /** @param {number} distancePx */
  const pan = (distancePx) =>
    core.setView({ startS: view.startS + (distancePx * view.lengthS) / core.plotArea().width });

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || gesture) return;
    canvas.setPointerCapture(event.pointerId);
    core.root.focus({ preventScroll: true });
    hasWheel = true;
    const tool = core.pointerTool;
    gesture = { pointerId: event.pointerId, tool: tool?.press(pointOf(event)) ? tool : null, lastX: event.clientX };
    core.redraw();
  });
  canvas.addEventListener("pointermove", (event) => {
    if (gesture?.pointerId !== event.pointerId) return;
    if (gesture.tool) gesture.tool.drag(pointOf(event));
    else pan(gesture.lastX - event.clientX);
    gesture.lastX = event.clientX;
    core.redraw();
  });
  canvas.addEventListener("pointerup", (event) => {
    if (gesture?.pointerId !== event.pointerId) return;
    gesture.tool?.release(pointOf(event));
    gesture = null;
    core.redraw();
  });
  canvas.addEventListener("pointercancel", () => {
    gesture = null;
  });
  canvas.addEventListener("pointerleave", () => {
    hasWheel = false;
  });

  const onWheel = (/** @type {WheelEvent} */ event) => {
    const isSideways = Math.abs(event.deltaX) > Math.abs(event.deltaY);
    if (event.ctrlKey || !(isSideways || event.shiftKey || hasWheel)) return;
    const startBeforeS = view.startS;
    pan((isSideways ? event.deltaX : event.deltaY) * (event.deltaMode ? WHEEL_LINE_PX : 1));
    if (isSideways || view.startS !== startBeforeS) event.preventDefault();
  };
  canvas.addEventListener("wheel", onWheel, { passive: false });
}

// Keeps the screen on, because a locked screen stops the sensors.
import { Problem, showProblem } from "./conditions.js";

export function checkWakeLock() {
  showProblem("screen", navigator.wakeLock ? null : new Problem("noWakeLock"));
}

/**
 * Holds the wake lock until the signal aborts. Safari grants it only within a tap.
 * @param {AbortSignal} signal
 */
export async function keepScreenOn(signal) {
  checkWakeLock();
  if (!navigator.wakeLock) return;
  function reportRefusal() {
    if (!signal.aborted && !document.hidden) showProblem("screen", new Problem("wakeLockRefused"));
  }
  try {
    const lock = await navigator.wakeLock.request("screen");
    lock.addEventListener("release", reportRefusal);
    if (signal.aborted) await lock.release();
    else signal.addEventListener("abort", () => lock.release());
  } catch {
    reportRefusal();
  }
}

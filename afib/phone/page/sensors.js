// The motion sensors: their readings, and why there are none or too few.
import { MIN_RATE_HZ, Problem } from "./conditions.js";

/** @typedef {number[]} Row The time in s, three accelerations in m/s², and three rotation rates in deg/s. */

const MAX_SILENCE_S = 3;
// The rate is first judged within the countdown, and later over longer, so that a busy moment ends no recording.
const FIRST_RATE_WINDOW_S = 3;
const LATER_RATE_WINDOW_S = 6;

/** Only Chrome and its relatives tell whether the site's settings allow motion. */
async function readMotionSetting() {
  try {
    return (await navigator.permissions.query({ name: /** @type {PermissionName} */ ("accelerometer") })).state;
  } catch {
    return "unknown";
  }
}

/** Resolves to the problem that is known without a tap or a reading, if there is one. */
export async function checkMotion() {
  if (!window.DeviceMotionEvent) return new Problem("unsupported");
  return (await readMotionSetting()) === "denied" ? new Problem("motionBlocked") : null;
}

/** Asks for motion, as Safari requires within a tap. Resolves to the problem, if there is one. */
export async function requestMotion() {
  const motionEvent = /** @type {{requestPermission?: () => Promise<string>} | undefined} */ (window.DeviceMotionEvent);
  const permission = await motionEvent?.requestPermission?.().catch(() => "denied");
  return (await checkMotion()) ?? (permission === "denied" ? new Problem("motionRefused") : null);
}

/** Measures the rate of the readings, window by window. */
class RateMeter {
  constructor() {
    this.windowS = FIRST_RATE_WINDOW_S;
    /** @type {number[]} */
    this.intervalsS = [];
  }

  /**
   * Returns the rate in Hz when a window is full, or else null.
   * @param {number} intervalS
   */
  add(intervalS) {
    this.intervalsS.push(intervalS);
    // The longest interval is left out, because one gap is not a low rate.
    const durationS = this.intervalsS.reduce((sum, value) => sum + value) - Math.max(...this.intervalsS);
    if (durationS < this.windowS) return null;
    const rateHz = (this.intervalsS.length - 1) / durationS;
    this.intervalsS = [];
    this.windowS = LATER_RATE_WINDOW_S;
    return rateHz;
  }
}

/**
 * Passes on each whole reading, timed from the first by the events' own clock, until the signal aborts.
 * @param {AbortSignal} signal
 * @param {(row: Row) => void} onReading
 * @param {(problem: Problem) => void} onProblem
 */
export function listenToMotion(signal, onReading, onProblem) {
  const rateMeter = new RateMeter();
  /** @type {number | undefined} */
  let firstS;
  let lastS = 0;
  /** @type {"noReadings" | "noSensor" | "noGyroscope" | "readingsStopped"} */
  let causeOfSilence = "noReadings"; // a sensor may be late to start, so an empty reading is no problem yet
  let silenceTimer = setTimeout(reportSilence, MAX_SILENCE_S * 1000);

  async function reportSilence() {
    const problem = (await checkMotion()) ?? new Problem(causeOfSilence);
    if (!signal.aborted) onProblem(problem);
  }

  /** @param {DeviceMotionEvent} event */
  function onMotion({ accelerationIncludingGravity: acceleration, rotationRate: rotation, timeStamp }) {
    const readings = [
      acceleration?.x,
      acceleration?.y,
      acceleration?.z,
      rotation?.alpha,
      rotation?.beta,
      rotation?.gamma,
    ];
    const values = readings.map((value) => value ?? Number.NaN);
    if (!values.every(Number.isFinite)) {
      if (firstS === undefined) causeOfSilence = Number.isFinite(values[0]) ? "noGyroscope" : "noSensor";
      return;
    }
    causeOfSilence = "readingsStopped";
    clearTimeout(silenceTimer);
    silenceTimer = setTimeout(reportSilence, MAX_SILENCE_S * 1000);
    firstS ??= timeStamp / 1000;
    const timeS = timeStamp / 1000 - firstS;
    const rateHz = rateMeter.add(timeS - lastS);
    lastS = timeS;
    if (rateHz !== null && rateHz < MIN_RATE_HZ)
      onProblem(new Problem("lowRate", Math.min(Math.round(rateHz), MIN_RATE_HZ - 1)));
    else onReading([timeS, ...values]);
  }

  function onVisibilityChange() {
    if (document.hidden) onProblem(new Problem("pageHidden"));
  }

  addEventListener("devicemotion", onMotion, { signal });
  addEventListener("pagehide", () => onProblem(new Problem("pageHidden")), { signal });
  document.addEventListener("visibilitychange", onVisibilityChange, { signal });
  signal.addEventListener("abort", () => clearTimeout(silenceTimer));
  onVisibilityChange();
}

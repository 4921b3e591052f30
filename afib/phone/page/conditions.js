// Everything that can go wrong, with its cause and its fix, and the place on the page that shows it.
import { byId, createElement } from "./dom.js";

/** The least rate that afib analyses: `MIN_RATE_HZ` in afib/io/stages/resample.py. */
export const MIN_RATE_HZ = 40;

const OTHER_PHONE = "Use another phone, or record with the phyphox app and open its file in afib.";
const LONGER_TIMEOUT = "In the phone's display settings, set auto-lock (screen timeout) to longer than the recording.";

/** In a cause, {detail} stands for what was measured or answered. `canPass` marks what is worth trying again. */
const CONDITIONS = {
  unsupported: {
    cause: "This browser cannot read motion.",
    fix: "Open the link on a phone, in Safari or Chrome.",
  },
  motionRefused: {
    cause: "Motion access was refused.",
    fix: "Quit the browser fully, scan the code again, tap Start and choose Allow.",
  },
  motionBlocked: {
    cause: "The browser's settings block the motion sensors.",
    fix: "In the browser's menu, open Settings, Site settings, Motion sensors. Allow them, and reload this page.",
  },
  noSensor: {
    cause: "The browser finds no motion sensor.",
    fix: "Open the link on a phone. If this is one, check that its sensors are not switched off, or use another.",
  },
  noReadings: {
    cause: "The browser sends no motion readings.",
    fix: "Open the link in Safari or Chrome on a phone, not inside another app, and allow motion sensors if asked.",
  },
  noGyroscope: {
    cause: "This phone gives no gyroscope readings, which the browser needs to detect a heartbeat.",
    fix: OTHER_PHONE,
  },
  lowRate: {
    cause: `The phone gives {detail} readings a second, and heartbeats need ${MIN_RATE_HZ}.`,
    fix: `Turn off Low Power Mode or Battery Saver, and close other apps. Still too slow? ${OTHER_PHONE}`,
  },
  pageHidden: {
    cause: "The screen locked or the page was left, which stops the sensors.",
    fix: `Keep this page open. ${LONGER_TIMEOUT}`,
  },
  readingsStopped: {
    cause: "The phone stopped sending motion readings.",
    fix: "Turn off Low Power Mode or Battery Saver, close other apps, and keep this page in front.",
  },
  noWakeLock: {
    cause: "This browser cannot keep the screen on, and a locked screen stops the recording.",
    fix: LONGER_TIMEOUT,
  },
  wakeLockRefused: {
    cause: "The phone refused to keep the screen on, and a locked screen stops the recording.",
    fix: `Turn off Low Power Mode or Battery Saver. ${LONGER_TIMEOUT}`,
  },
  offline: {
    cause: "This phone has no network.",
    fix: "Turn on Wi-Fi, and join the computer's network.",
    canPass: true,
  },
  unreachable: {
    cause: "The computer cannot be reached: its code was closed, afib has stopped, or the phone changed network.",
    fix: "If the computer still shows this code, join its Wi-Fi. If not, ask for a new code.",
    canPass: true,
  },
  noAnswer: {
    cause: "The computer does not answer in time.",
    fix: "Check that it is awake and on the same Wi-Fi, and move closer to the router.",
    canPass: true,
  },
  badGateway: {
    cause: "The server answers, but afib behind it does not (error 502). The code was closed, or afib has stopped.",
    fix: "Your phone and its network are working. Ask for a new code, or tell whoever runs the server.",
    canPass: true,
  },
  busy: {
    cause: "The server is too busy, or is restarting (error {detail}).",
    fix: "Wait a moment. If it lasts, tell whoever runs the server.",
    canPass: true,
  },
  gatewayTimeout: {
    cause: "The server answers, but afib behind it takes too long (error 504).",
    fix: "Your phone and its network are working. Wait a moment. If it lasts, tell whoever runs the server.",
    canPass: true,
  },
  unexpectedAnswer: {
    cause: "The answer is not one that afib's recorder gives (status {detail}).",
    fix: "If this Wi-Fi has a sign-in page, sign in. Otherwise tell whoever runs the server.",
    canPass: true,
  },
  full: { cause: "{detail}", fix: "", canPass: true },
  expired: {
    cause: "This code has expired or was closed.",
    fix: "Ask for a new code, and scan that.",
  },
  forgotten: {
    cause: "The computer no longer has this recording, so it is not on the board.",
    fix: "Record again.",
  },
  refused: { cause: "{detail}", fix: "" },
};

/** @typedef {keyof typeof CONDITIONS} ConditionName */

/** One of the conditions has occurred. */
export class Problem extends Error {
  /**
   * @param {ConditionName} condition
   * @param {string | number} [detail]
   */
  constructor(condition, detail = "") {
    /** @type {{cause: string, fix: string, canPass?: boolean}} */
    const { cause, fix, canPass = false } = CONDITIONS[condition];
    super(cause.replace("{detail}", () => String(detail)));
    this.condition = condition;
    this.fix = fix;
    this.canPass = canPass;
  }
}

/**
 * Shows a problem in place of the last one of its topic. Null clears the topic.
 * @param {"sensors" | "screen" | "connection"} topic
 * @param {Problem | null} problem
 * @param {string} [outcome] What it means for the recording or the share.
 */
export function showProblem(topic, problem, outcome = "") {
  const box = byId(`${topic}-problem`);
  const advice = problem ? ` ${problem.fix} ${outcome}` : "";
  if (box.textContent === (problem?.message ?? "") + advice) return; // or a screen reader repeats it at each retry
  box.replaceChildren(...(problem ? [createElement("strong", problem.message), advice] : []));
  if (problem) box.scrollIntoView({ block: "nearest" }); // the buttons of a result are far below it
}

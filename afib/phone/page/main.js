// The stages of the page: ready, countdown, recording, sending, and then either verdict or stopped.
import { Problem, showProblem } from "./conditions.js";
import { byId, createElement } from "./dom.js";
import { drawLiveTrace } from "./live.js";
import { keepTrying, request } from "./requests.js";
import { fillResult, handOver, offerSharing } from "./result.js";
import { checkWakeLock, keepScreenOn } from "./screen.js";
import { Sender } from "./sender.js";
import { checkMotion, listenToMotion, requestMotion } from "./sensors.js";
import { DONE_TONES_HZ, enableSound, playTones, STOPPED_TONES_HZ } from "./sound.js";
import { storedKey, storedRecording } from "./storage.js";

/** @import { Result } from "./result.js" */
/** @import { Session } from "./sender.js" */
/** @import { Row } from "./sensors.js" */

const COUNTDOWN_S = 5;
const MIN_DURATION_S = 30; // a recording that is cut off later than this is still judged
const MIN_SAMPLE_INTERVAL_S = 0.004; // the listener accepts 250 Hz at most
const CSV_HEADER = "time_s,acc_x (m/s^2),acc_y (m/s^2),acc_z (m/s^2),gyro_x (deg/s),gyro_y (deg/s),gyro_z (deg/s)";
const STILL_TRYING = "Nothing is lost: this page keeps trying to send the recording. Save it before you leave.";
const NOT_SENT = "The recording stays on this phone. Save it when it has ended, and open the file in afib.";

let requests = new AbortController(); // aborts the requests of a recording that is given up or replaced
let nextSender = new Sender(); // kept until it has joined, since a join whose answer was lost holds a place
let isStarting = false;

/**
 * @param {"ready" | "countdown" | "recording" | "sending" | "verdict" | "stopped"} stage
 * @param {string} title
 * @param {string} [tone]
 */
function showStage(stage, title, tone = "") {
  document.body.dataset.stage = stage;
  byId("title").textContent = title;
  byId("title").dataset.tone = tone;
  byId("start").textContent = stage === "ready" ? "Start recording" : "Record again";
  byId("save").hidden = !storedRecording.read();
  byId("title").focus(); // the button that had the focus may be hidden now
}

function abortRequests() {
  requests.abort();
  requests = new AbortController();
  showProblem("connection", null);
}

async function start() {
  if (isStarting) return;
  isStarting = true;
  // Sound, the wake lock and motion are granted only to a tap, so all are asked for before anything is awaited.
  const sensing = new AbortController();
  enableSound();
  keepScreenOn(sensing.signal);
  const motionProblem = await requestMotion();
  showProblem("sensors", motionProblem);
  const session = motionProblem ? null : await nextSender.join().catch((error) => showProblem("connection", error));
  isStarting = false;
  if (session) {
    abortRequests();
    record(nextSender, session, sensing);
    nextSender = new Sender();
  } else {
    sensing.abort();
    scrollTo(0, 0);
  }
}

/**
 * Time is taken from the sensor's events, because timers slow down where sensors do not.
 * @param {Sender} sender
 * @param {Session} session
 * @param {AbortController} sensing
 */
function record(sender, session, sensing) {
  const { key, rows } = sender;
  const lastTimeS = () => (rows.length ? rows[rows.length - 1][0] : -Infinity);
  let isRefused = false;

  /** @param {boolean} isUsable */
  function end(isUsable) {
    sensing.abort();
    if (rows.length) storedRecording.write({ key, rows, isUsable });
    if (isUsable) {
      sender.hasEnded = true;
      showProblem("screen", null);
      if (isRefused) showStage("stopped", "The recording was not sent");
      else showStage("sending", "Done. You can pick the phone up");
    } else {
      abortRequests();
      request("DELETE", key).catch(() => {}); // if this is lost, the next recording takes its place
      showStage("stopped", rows.length ? "The recording stopped early" : "Nothing was recorded");
    }
  }

  /** @param {Problem} problem */
  function interrupt(problem) {
    const isUsable = lastTimeS() >= MIN_DURATION_S;
    const outcome = isUsable ? "which is enough to analyse" : `and a result needs ${MIN_DURATION_S} s`;
    showProblem("sensors", problem, rows.length ? `${Math.floor(lastTimeS())} s were recorded, ${outcome}.` : "");
    end(isUsable);
    playTones(STOPPED_TONES_HZ);
  }

  /** @param {Row} reading */
  function onReading([sinceFirstS, ...values]) {
    const timeS = sinceFirstS - COUNTDOWN_S;
    byId("count").textContent = String(Math.ceil(timeS < 0 ? -timeS : session.seconds - timeS));
    if (timeS < 0 || timeS - lastTimeS() < MIN_SAMPLE_INTERVAL_S) return;
    if (timeS >= session.seconds) {
      // A page that was frozen comes back with a late reading, and perhaps before its timers.
      if (timeS - lastTimeS() > COUNTDOWN_S) return interrupt(new Problem("readingsStopped"));
      end(true);
      return playTones(DONE_TONES_HZ);
    }
    rows.push([timeS, ...values].map((value) => Number(value.toFixed(5))));
    if (rows.length > 1) return;
    showStage("recording", "Keep still, and breathe quietly");
    drawLiveTrace(rows, sensing.signal);
    send(sender, session.class, () => {
      isRefused = true;
    });
  }

  byId("count").textContent = String(COUNTDOWN_S);
  byId("cancel").onclick = () => end(false);
  showStage("countdown", "Lay the phone on your chest");
  listenToMotion(sensing.signal, onReading, interrupt);
}

/**
 * If the listener refuses a recording, the phone still records to the end, so that the file can be saved.
 * @param {Sender} sender
 * @param {boolean} isClass
 * @param {() => void} [onRefusal]
 */
async function send(sender, isClass, onRefusal) {
  try {
    const result = await sender.send(requests.signal, (problem) => showProblem("connection", problem, STILL_TRYING));
    showResult(sender.key, result, isClass, false);
  } catch (error) {
    if (error instanceof DOMException && error.name === "AbortError") return;
    if (!(error instanceof Problem)) throw error;
    showProblem("connection", error, NOT_SENT);
    if (sender.hasEnded) showStage("stopped", "The recording was not sent");
    onRefusal?.();
  }
}

/**
 * @param {string} key
 * @param {Result} result
 * @param {boolean} isClass
 * @param {boolean} isShared
 */
function showResult(key, result, isClass, isShared) {
  fillResult(result);
  showProblem("screen", null);
  showStage("verdict", result.headline, result.tone);
  if (isClass) {
    if (result.shareable) offerSharing(key, isShared, requests.signal);
  } else if (result.readable) {
    handOver(key);
  } else {
    byId("keep").hidden = false;
    byId("keep").onclick = () => handOver(key);
  }
}

/** After a reload, shows this phone's result again, or sends the recording that had not arrived. */
async function resume() {
  const key = storedKey.read();
  if (!key) return;
  /** @type {{class: boolean, result: Result | null, shared: boolean}} */
  const state = await keepTrying(
    () => request("GET", key),
    requests.signal,
    (problem) => showProblem("connection", problem),
  );
  const recording = storedRecording.read();
  if (state.result) {
    if (recording?.key !== key) storedRecording.write(null); // another tab has recorded since
    showResult(key, state.result, state.class, state.shared);
  } else if (recording?.key === key && recording.isUsable) {
    // Under a new key, because the chunks that did arrive were cut at other rows.
    const sender = Object.assign(new Sender(), { rows: recording.rows, hasEnded: true });
    showStage("sending", "Sending your recording");
    await keepTrying(
      () => sender.join(),
      requests.signal,
      (problem) => showProblem("connection", problem, STILL_TRYING),
    );
    storedRecording.write({ ...recording, key: sender.key });
    await send(sender, state.class);
  }
}

function saveRecording() {
  const lines = [CSV_HEADER, ...(storedRecording.read()?.rows ?? [])];
  const file = new Blob([lines.join("\n"), "\n"], { type: "text/csv" });
  Object.assign(createElement("a"), { href: URL.createObjectURL(file), download: "phone.csv" }).click();
}

byId("start").onclick = start;
byId("save").onclick = saveRecording;
byId("save").hidden = !storedRecording.read();
checkWakeLock();
checkMotion().then((problem) => showProblem("sensors", problem));
resume().catch((error) => {
  if (!(error instanceof Problem)) return;
  showProblem("connection", error);
  showStage("ready", "Record your heartbeat");
});

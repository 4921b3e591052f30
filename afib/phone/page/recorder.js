// The stages of the page. Time is taken from the sensor's events, because timers slow down where sensors do not.
const COUNTDOWN_S = 5;
const MIN_DURATION_S = 30;  // a recording that is cut off later than this is still judged
const MIN_SAMPLE_INTERVAL_S = 0.004;  // the listener accepts 250 Hz at most
const SENSOR_TIMEOUT_MS = 3000;
const TRACE_DURATION_S = 5;
const BASELINE_SAMPLES = 9;  // the trace is drawn relative to the mean of this many readings
const GYROSCOPE_COLUMNS = [4, 5, 6];
const CSV_HEADER = "time_s,acc_x (m/s^2),acc_y (m/s^2),acc_z (m/s^2),gyro_x (deg/s),gyro_y (deg/s),gyro_z (deg/s)";
const MESSAGES = {
  denied: "Motion access was refused. Close this tab, scan the code again and choose Allow. On an iPhone, quit Safari first.",
  silent: "This browser gives no motion. Open the link on a phone, and allow Motion sensors in the browser's site settings.",
  noGyroscope: "This phone has no gyroscope, which the browser needs to feel a heartbeat. Use another phone, or record with the phyphox app and upload the file.",
  locked: "The screen locked or the page was left, so the recording stopped early. Keep this page open, and turn off Low Power Mode and auto-lock.",
  unreachable: "The computer cannot be reached. Join the same Wi-Fi, and check that its code is still open.",
  offline: "No connection to the computer. Nothing is lost: the recording is sent when Wi-Fi is back. Keep this page open.",
};
/** @type {(id: string) => any} */
const byId = (id) => document.getElementById(id);
const stage = () => document.body.dataset.stage;
const lastRowTimeS = () => sender.rows[sender.rows.length - 1]?.[0];  // undefined before the first row
let sender, session, firstEventS, audioContext, wakeLock, isShared;
let rowsToSave = [];

function showStage(name, title, tone = "") {
  document.body.dataset.stage = name;
  byId("title").textContent = title;
  byId("title").dataset.tone = tone;
  byId("save").hidden = !rowsToSave.length;
}

function stopSensing() {
  removeEventListener("devicemotion", onMotion);
  wakeLock?.then((lock) => lock?.release());
}

function reset(problem = "") {
  stopSensing();
  if (sender?.rows.length) rowsToSave = sender.rows;
  sender?.leave();
  byId("problem").textContent = problem;
  showStage("ready", "Record your heartbeat");
}

async function start() {
  // Sound, motion and the wake lock are granted only to a tap, so all are asked for before anything is awaited.
  // @ts-expect-error Only Safari has audioSession.
  if (navigator.audioSession) navigator.audioSession.type = "playback";  // an iPhone's silent switch would mute it
  audioContext ??= new AudioContext();
  audioContext.resume();
  wakeLock = navigator.wakeLock?.request("screen").catch(() => null);
  // @ts-expect-error Only Safari has requestPermission.
  const permission = window.DeviceMotionEvent?.requestPermission?.().catch(() => "denied");
  byId("start").disabled = true;
  try {
    if (await permission === "denied") return reset(MESSAGES.denied);
    await sender?.leave();
    sender = new Sender((isConnected) => { byId("connection").textContent = isConnected ? "" : MESSAGES.offline; });
    session = await sender.request("PUT");
  } catch (error) {
    return reset(error instanceof RequestRefusedError ? error.message : MESSAGES.unreachable);
  } finally {
    byId("start").disabled = false;
  }
  firstEventS = null;
  byId("problem").textContent = "";
  byId("count").textContent = COUNTDOWN_S;
  showStage("countdown", "Lay the phone on your chest");
  addEventListener("devicemotion", onMotion);
  setTimeout(() => { if (stage() === "countdown" && firstEventS === null) byId("problem").textContent ||= MESSAGES.silent; }, SENSOR_TIMEOUT_MS);
}

function onMotion(event) {
  const acceleration = event.accelerationIncludingGravity;
  const rotation = event.rotationRate;
  const nowS = event.timeStamp / 1000;
  const values = [acceleration?.x, acceleration?.y, acceleration?.z, rotation?.alpha, rotation?.beta, rotation?.gamma];
  if (!values.every(Number.isFinite)) {
    // A sensor may be late to start, so the page keeps listening, and the first whole reading clears the message.
    if (firstEventS === null) byId("problem").textContent = Number.isFinite(acceleration?.x) ? MESSAGES.noGyroscope : MESSAGES.silent;
    return;
  }
  if (firstEventS === null) byId("problem").textContent = "";
  firstEventS ??= nowS;
  const timeS = nowS - firstEventS - COUNTDOWN_S;
  const rows = sender.rows;
  if (timeS < 0) {
    byId("count").textContent = Math.ceil(-timeS);
    return;
  }
  if (timeS >= session.seconds) return rows.length ? finishRecording() : reset(MESSAGES.locked);
  if (stage() === "countdown") beginRecording();
  if (rows.length && timeS - lastRowTimeS() < MIN_SAMPLE_INTERVAL_S) return;
  rows.push([timeS, ...values].map((value) => Number(value.toFixed(5))));
  byId("count").textContent = Math.ceil(session.seconds - timeS);
}

function beginRecording() {
  showStage("recording", "Keep still, and breathe normally");
  const thisSender = sender;  // by the time it fails, another recording may have begun
  thisSender.send().then(
    (reply) => { if (reply) showVerdict(reply); },
    (error) => { if (thisSender === sender) reset(error.message); },
  );
  drawTrace();
}

function finishRecording() {
  stopSensing();
  rowsToSave = sender.rows;
  sender.hasEnded = true;
  showStage("sending", "Done. You can pick the phone up");
  playChime();
}

function showVerdict(reply) {
  byId("lines").replaceChildren(...reply.lines.map((textContent) => Object.assign(document.createElement("p"), { textContent })));
  byId("caution").textContent = reply.caution;
  byId("share").hidden = byId("sharing").hidden = !(session.class && reply.shareable);
  byId("again").hidden = !session.class;
  setShared(false);
  showStage("verdict", reply.headline, reply.tone);
  if (!session.class) sender.leave();
}

function setShared(value) {
  isShared = value;
  byId("share").textContent = isShared ? "Shared. Take it back" : "Share with the class";
}

function playChime() {
  [660, 880, 1320].forEach((hz, index) => {
    const tone = new OscillatorNode(audioContext, { frequency: hz });
    const volume = new GainNode(audioContext);
    const startS = audioContext.currentTime + 0.2 * index;
    volume.gain.setValueAtTime(0.4, startS);
    volume.gain.exponentialRampToValueAtTime(0.001, startS + 0.6);
    tone.connect(volume).connect(audioContext.destination);
    tone.start(startS);
    tone.stop(startS + 0.6);
  });
}

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const meanAmplitude = (values) => mean(values.map(Math.abs));

// Subtracts the mean of the last few readings, which is the breathing.
function removeBaseline(values) {
  return values.map((value, i) => value - mean(values.slice(Math.max(i + 1 - BASELINE_SAMPLES, 0), i + 1)));
}

// Draws the gyroscope's axis with the largest amplitude.
function drawTrace() {
  if (stage() !== "recording") return;
  requestAnimationFrame(drawTrace);
  const endS = lastRowTimeS();
  const rows = sender.rows.slice(-TRACE_DURATION_S / MIN_SAMPLE_INTERVAL_S).filter((row) => row[0] > endS - TRACE_DURATION_S);
  const axes = GYROSCOPE_COLUMNS.map((column) => removeBaseline(rows.map((row) => row[column])));
  const trace = axes.sort((a, b) => meanAmplitude(b) - meanAmplitude(a))[0];
  const fullScale = Math.max(0.5, ...trace.map(Math.abs));
  const canvas = byId("trace");
  const context = canvas.getContext("2d");
  context.clearRect(0, 0, canvas.width, canvas.height);
  Object.assign(context, { strokeStyle: getComputedStyle(canvas).color, lineWidth: 3, lineJoin: "round" });
  context.beginPath();
  trace.forEach((value, i) => {
    const x = canvas.width * (1 + (rows[i][0] - endS) / TRACE_DURATION_S);
    const y = canvas.height * (0.5 - 0.45 * value / fullScale);
    context.lineTo(x, y);
  });
  context.stroke();
}

document.addEventListener("visibilitychange", () => {
  if (!document.hidden || !["countdown", "recording"].includes(stage())) return;
  if ((lastRowTimeS() ?? 0) < MIN_DURATION_S) return reset(MESSAGES.locked);
  byId("problem").textContent = MESSAGES.locked;
  finishRecording();
});
addEventListener("pagehide", () => {  // or a reloaded page would be refused as a second phone
  if (sender && stage() !== "verdict") fetch(`${location.pathname}/${sender.key}`, { method: "DELETE", keepalive: true });
});
byId("start").onclick = start;
byId("cancel").onclick = byId("again").onclick = () => reset();
byId("share").onclick = () => sender.request(isShared ? "DELETE" : "PUT", "/share").then(
  () => { setShared(!isShared); byId("problem").textContent = ""; },
  (error) => { byId("problem").textContent = error instanceof RequestRefusedError ? error.message : MESSAGES.unreachable; },
);
byId("save").onclick = () => {
  const file = new Blob([[CSV_HEADER, ...rowsToSave].join("\n"), "\n"], { type: "text/csv" });
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: "phone.csv" }).click();
};

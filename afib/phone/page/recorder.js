// The stages of the page. Time is taken from the sensor's events, because timers slow down where sensors do not.
const COUNTDOWN_S = 5, SHORTEST_S = 30, CLOSEST_S = 0.004, TRACE_S = 5, SENSOR_MS = 3000;
const HEADER = "time_s,acc_x (m/s^2),acc_y (m/s^2),acc_z (m/s^2),gyro_x (deg/s),gyro_y (deg/s),gyro_z (deg/s)";
const SAY = {
  denied: "Motion access was refused. Close this tab, scan the code again and choose Allow. On an iPhone, quit Safari first.",
  silent: "This browser gives no motion. Open the link on a phone, and allow Motion sensors in the browser's site settings.",
  noGyroscope: "This phone has no gyroscope, which the browser needs to feel a heartbeat. Use another phone, or record with the phyphox app and upload the file.",
  locked: "The screen locked or the page was left, so the recording stopped early. Keep this page open, and turn off Low Power Mode and auto-lock.",
  unreachable: "The computer cannot be reached. Join the same Wi-Fi, and check that its code is still open.",
  offline: "No connection to the computer. Nothing is lost: the recording is sent when Wi-Fi is back. Keep this page open.",
};
const $ = (id) => document.getElementById(id);
const stage = () => document.body.dataset.stage;
let sender, room, firstS, audio, wakeLock, shared, saved = [];

function show(name, title, tone = "") {
  document.body.dataset.stage = name;
  $("title").textContent = title;
  $("title").dataset.tone = tone;
  $("save").hidden = !saved.length;
}

function release() {
  removeEventListener("devicemotion", moved);
  wakeLock?.then((lock) => lock?.release());
}

function reset(problem = "") {
  release();
  if (sender?.rows.length) saved = sender.rows;
  sender?.leave();
  $("problem").textContent = problem;
  show("ready", "Record your heartbeat");
}

async function start() {
  // Sound, motion and the wake lock are granted only to a tap, so all are asked for before anything is awaited.
  if (navigator.audioSession) navigator.audioSession.type = "playback";  // an iPhone's silent switch would mute it
  audio ??= new AudioContext();
  audio.resume();
  wakeLock = navigator.wakeLock?.request("screen").catch(() => null);
  const permission = window.DeviceMotionEvent?.requestPermission?.().catch(() => "denied");
  $("start").disabled = true;
  try {
    if (await permission === "denied") return reset(SAY.denied);
    await sender?.leave();
    sender = new Sender((connected) => { $("link").textContent = connected ? "" : SAY.offline; });
    room = await sender.once("PUT");
  } catch (error) {
    return reset(error instanceof Refusal ? error.message : SAY.unreachable);
  } finally {
    $("start").disabled = false;
  }
  firstS = null;
  $("problem").textContent = "";
  $("count").textContent = COUNTDOWN_S;
  show("countdown", "Lay the phone on your chest");
  addEventListener("devicemotion", moved);
  setTimeout(() => { if (stage() === "countdown" && firstS === null) $("problem").textContent ||= SAY.silent; }, SENSOR_MS);
}

function moved(event) {
  const pull = event.accelerationIncludingGravity, turn = event.rotationRate, nowS = event.timeStamp / 1000;
  const values = [pull?.x, pull?.y, pull?.z, turn?.alpha, turn?.beta, turn?.gamma];
  if (!values.every(Number.isFinite)) {
    // A sensor may be late to start, so this is only said, and the first whole reading takes it back.
    if (firstS === null) $("problem").textContent = Number.isFinite(pull?.x) ? SAY.noGyroscope : SAY.silent;
    return;
  }
  if (firstS === null) $("problem").textContent = "";
  firstS ??= nowS;
  const atS = nowS - firstS - COUNTDOWN_S, rows = sender.rows;
  if (atS < 0) return void ($("count").textContent = Math.ceil(-atS));
  if (atS >= room.seconds) return rows.length ? finish() : reset(SAY.locked);
  if (stage() === "countdown") begin();
  if (rows.length && atS - rows[rows.length - 1][0] < CLOSEST_S) return;
  rows.push([atS, ...values].map((value) => Number(value.toFixed(5))));
  $("count").textContent = Math.ceil(room.seconds - atS);
}

function begin() {
  show("recording", "Keep still, and breathe normally");
  const own = sender;
  own.send().then((reply) => reply && told(reply), (error) => own === sender && reset(error.message));
  draw();
}

function finish() {
  release();
  saved = sender.rows;
  sender.ended = true;
  show("sending", "Done. You can pick the phone up");
  chime();
}

function told(reply) {
  $("lines").replaceChildren(...reply.lines.map((textContent) => Object.assign(document.createElement("p"), { textContent })));
  $("caution").textContent = reply.caution;
  $("share").hidden = $("sharing").hidden = !(room.class && reply.shareable);
  $("again").hidden = !room.class;
  offer(false);
  show("verdict", reply.headline, reply.tone);
  if (!room.class) sender.leave();
}

function offer(isShared) {
  shared = isShared;
  $("share").textContent = shared ? "Shared. Take it back" : "Share with the class";
}

function chime() {
  [660, 880, 1320].forEach((hz, index) => {
    const tone = new OscillatorNode(audio, { frequency: hz }), volume = new GainNode(audio), at = audio.currentTime + 0.2 * index;
    volume.gain.setValueAtTime(0.4, at);
    volume.gain.exponentialRampToValueAtTime(0.001, at + 0.6);
    tone.connect(volume).connect(audio.destination);
    tone.start(at);
    tone.stop(at + 0.6);
  });
}

// Draws the gyroscope's liveliest axis, less its last few readings' mean, which is the breathing.
function draw() {
  if (stage() !== "recording") return;
  requestAnimationFrame(draw);
  const canvas = $("trace"), pen = canvas.getContext("2d"), endS = sender.rows[sender.rows.length - 1]?.[0];
  const rows = sender.rows.slice(-TRACE_S / CLOSEST_S).filter((row) => row[0] > endS - TRACE_S);
  const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
  const size = (values) => mean(values.map(Math.abs));
  const axes = [4, 5, 6].map((axis) => rows.map((row, i) => row[axis] - mean(rows.slice(Math.max(i - 8, 0), i + 1).map((r) => r[axis]))));
  const trace = axes.sort((a, b) => size(b) - size(a))[0], top = Math.max(0.5, ...trace.map(Math.abs));
  pen.clearRect(0, 0, canvas.width, canvas.height);
  Object.assign(pen, { strokeStyle: getComputedStyle(canvas).color, lineWidth: 3, lineJoin: "round" });
  pen.beginPath();
  trace.forEach((value, i) => pen.lineTo(canvas.width * (1 + (rows[i][0] - endS) / TRACE_S), canvas.height * (0.5 - 0.45 * value / top)));
  pen.stroke();
}

document.addEventListener("visibilitychange", () => {
  if (!document.hidden || !["countdown", "recording"].includes(stage())) return;
  if (!(sender.rows[sender.rows.length - 1]?.[0] >= SHORTEST_S)) return reset(SAY.locked);
  $("problem").textContent = SAY.locked;
  finish();
});
addEventListener("pagehide", () => {  // or a reloaded page would find its own place taken
  if (sender && stage() !== "verdict") fetch(`${location.pathname}/${sender.key}`, { method: "DELETE", keepalive: true });
});
$("start").onclick = start;
$("cancel").onclick = $("again").onclick = () => reset();
$("share").onclick = () => sender.once(shared ? "DELETE" : "PUT", "/share").then(
  () => { offer(!shared); $("problem").textContent = ""; },
  (error) => { $("problem").textContent = error instanceof Refusal ? error.message : SAY.unreachable; },
);
$("save").onclick = () => {
  const file = new Blob([[HEADER, ...saved].join("\n") + "\n"], { type: "text/csv" });
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: "phone.csv" }).click();
};

// Plays the view as sound, which the server makes. A line shows how far it has come.

import { decodeBase64 } from "../../shared/script/elements.js";

/** @import { Core } from "./core.js" */

/** @param {Core} core */
export function attachSound(core) {
  /** @type {{audio: AudioContext, viewStartS: number, beganAtS?: number, hasSound?: boolean} | null} */
  let playing = null;

  const stop = () => {
    playing?.audio.close();
    playing = null;
    core.redraw();
  };
  const start = () => {
    playing = { audio: new AudioContext(), viewStartS: core.view.startS }; // browsers allow this only on a press
    core.send("listen", {});
  };
  const run = () => (playing ? stop() : start());
  core.addCommand({ label: "Listen", keys: ["h"], group: "display", isPressed: () => playing !== null, run });
  core.signal.addEventListener("abort", stop);

  core.on("message", async () => {
    const current = playing;
    if (!current || current.hasSound || !core.message.wav) return;
    current.hasSound = true;
    const buffer = await current.audio.decodeAudioData(decodeBase64(core.message.wav));
    if (playing !== current) return;
    const source = new AudioBufferSourceNode(current.audio, { buffer });
    source.connect(current.audio.destination);
    source.addEventListener("ended", () => playing === current && stop());
    source.start();
    current.beganAtS = current.audio.currentTime;
    core.redraw();
  });

  core.on("draw", (context) => {
    if (playing?.beganAtS === undefined) return;
    const { left, top, height } = core.plotArea();
    const x = core.xAt(playing.viewStartS + playing.audio.currentTime - playing.beganAtS);
    context.fillStyle = core.colour("text");
    if (x >= left) context.fillRect(x, top, 1.5, height);
    core.redraw();
  });
}

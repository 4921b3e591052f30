// The two heart sounds, synthesised. They are pitched above real ones, which small loudspeakers cannot play.

import { wrap } from "./timeline.js";

/** @import { Strip } from "./types.js" */

const FIRST = { pitchHz: 95, lengthS: 0.14 };
const SECOND = { pitchHz: 145, lengthS: 0.09 };

/** @param {AudioContext} audio @param {typeof FIRST} sound */
function play(audio, { pitchHz, lengthS }) {
  const nowS = audio.currentTime;
  const tone = new OscillatorNode(audio, { type: "triangle" });
  tone.frequency.setValueAtTime(1.5 * pitchHz, nowS).exponentialRampToValueAtTime(0.7 * pitchHz, nowS + lengthS);
  const volume = new GainNode(audio);
  volume.gain
    .setValueAtTime(0, nowS)
    .linearRampToValueAtTime(0.8, nowS + 0.008)
    .exponentialRampToValueAtTime(0.005, nowS + lengthS);
  tone.connect(volume).connect(audio.destination);
  tone.start(nowS);
  tone.stop(nowS + lengthS);
}

/** Plays the sounds that the cursor passes. @type {(audio: AudioContext, strip: Strip, fromS: number, byS: number) => void} */
export function playPassed(audio, strip, fromS, byS) {
  for (const beat of strip.beats) {
    if (wrap(strip, beat.firstSoundS - fromS) < byS) play(audio, FIRST);
    if (wrap(strip, beat.secondSoundS - fromS) < byS) play(audio, SECOND);
  }
}

// Someone with a phone on their chest cannot see it, so each ending is also heard.
export const DONE_TONES_HZ = [660, 880, 1320];
export const STOPPED_TONES_HZ = [440, 330];
const TONE_INTERVAL_S = 0.2;
const TONE_DURATION_S = 0.6;

/** @type {AudioContext | undefined} */
let audioContext;

/** Browsers allow sound only after this was called within a tap. */
export function enableSound() {
  const { audioSession } = /** @type {{audioSession?: {type: string}}} */ (navigator);
  if (audioSession) audioSession.type = "playback"; // or an iPhone's silent switch would mute it
  if (!window.AudioContext) return;
  audioContext ??= new AudioContext();
  audioContext.resume().catch(() => {});
}

/** @param {number[]} frequenciesHz */
export function playTones(frequenciesHz) {
  if (!audioContext) return;
  for (const [index, frequency] of frequenciesHz.entries()) {
    const tone = new OscillatorNode(audioContext, { frequency });
    const volume = new GainNode(audioContext);
    const startS = audioContext.currentTime + TONE_INTERVAL_S * index;
    volume.gain.setValueAtTime(0.4, startS);
    volume.gain.exponentialRampToValueAtTime(0.001, startS + TONE_DURATION_S);
    tone.connect(volume).connect(audioContext.destination);
    tone.start(startS);
    tone.stop(startS + TONE_DURATION_S);
  }
}

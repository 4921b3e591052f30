// Moves the time through a strip. It asks for frames only while something moves and can be seen.

import { playPassed } from "./sounds.js";
import { stepFrom, wrap } from "./timeline.js";

/** @import { Strip } from "./types.js" */

const STEP_LASTS_S = 0.45;
const LONGEST_FRAME_S = 0.1; // after a stall, go on from where the picture stood

export class Player {
  speed = 1;
  /** @type {AudioContext | null} */
  audio = null;
  #isVisible = false;
  /** @type {{toS: number, direction: number, speed: number} | null} A step that is under way. */
  #step = null;
  #frame = 0;
  #reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

  /** @param {Strip} strip @param {() => void} onChange */
  constructor(strip, onChange) {
    this.strip = strip;
    this.onChange = onChange;
    this.timeS = strip.phases[0].stillS;
    this.isPlaying = !this.#reducedMotion.matches;
  }

  /** The time at which the cursor will rest. */
  get goalS() {
    return this.#step?.toS ?? this.timeS;
  }

  /** @param {Strip} strip */
  setStrip(strip) {
    this.strip = strip;
    this.timeS = strip.phases[0].stillS;
    this.setPlaying(this.isPlaying);
  }

  /** @param {boolean} isPlaying */
  setPlaying(isPlaying) {
    this.isPlaying = isPlaying;
    this.#step = null;
    this.#update();
  }

  /** @param {boolean} isVisible */
  setVisible(isVisible) {
    this.#isVisible = isVisible;
    this.#update();
  }

  /** Browsers allow sound only in answer to a press. @param {boolean} isOn */
  setSound(isOn) {
    this.audio?.close();
    this.audio = isOn ? new AudioContext() : null;
    this.onChange();
  }

  /** @param {number} timeS */
  seek(timeS) {
    this.timeS = timeS;
    this.setPlaying(false);
  }

  /** @param {number} direction 1 for the next phase, -1 for the one before. */
  step(direction) {
    const toS = stepFrom(this.strip, this.goalS, direction);
    this.timeS = this.goalS;
    this.isPlaying = false;
    this.#step = { toS, direction, speed: wrap(this.strip, direction * (toS - this.timeS)) / STEP_LASTS_S };
    if (this.#reducedMotion.matches || !this.#isVisible) this.#advance(Infinity);
    this.#update();
  }

  /** @param {number} elapsedS */
  #advance(elapsedS) {
    const step = this.#step;
    const remainingS = step ? wrap(this.strip, step.direction * (step.toS - this.timeS)) : Infinity;
    const byS = (step?.direction ?? 1) * Math.min(elapsedS * (step ?? this).speed, remainingS);
    if (this.audio) playPassed(this.audio, this.strip, this.timeS, byS);
    if (step && Math.abs(byS) === remainingS) {
      this.timeS = step.toS;
      this.#step = null;
    } else {
      this.timeS = wrap(this.strip, this.timeS + byS);
    }
  }

  /** @param {number} [lastFrameMs] */
  #update(lastFrameMs) {
    cancelAnimationFrame(this.#frame);
    this.onChange();
    if (!this.#isVisible || !(this.isPlaying || this.#step)) return;
    this.#frame = requestAnimationFrame((nowMs) => {
      this.#advance(Math.min((nowMs - (lastFrameMs ?? nowMs)) / 1000, LONGEST_FRAME_S));
      this.#update(nowMs);
    });
  }
}

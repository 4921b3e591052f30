// The part of the recording that the browser holds.

import { decodeBase64 } from "../../shared/script/elements.js";

/** @import { PackedBeats, PackedNeighbourhood, PackedTrace } from "./messages.js" */
/** @import { Beat, Span, View } from "./types.js" */
/** @typedef {PackedTrace & {values: Float32Array}} Trace */

const GAP_COUNT = -32768;

export class Neighbourhood {
  /** @param {PackedNeighbourhood} packed */
  constructor(packed) {
    this.spanS = packed.spanS;
    this.askedFor = packed.askedFor;
    this.reference = packed.reference;
    this.traces = packed.traces.map(unpackTrace);
    this.beats = unpackBeats(packed.beats);
  }

  /** Tells whether these are the channels and the filter that a view asks for. @param {View} view */
  hasChannelsOf(view) {
    const choice = (/** @type {View} */ { layout, channels, raw }) =>
      JSON.stringify([layout === "twelve", channels, raw]);
    return choice(view) === choice(this.askedFor);
  }

  /**
   * Tells whether it holds all of a view, and `marginS` on each side, as far as the recording goes.
   * @param {View} view
   * @param {Span} recordingSpanS
   */
  covers(view, [firstS, lastS], marginS = 0) {
    return (
      this.hasChannelsOf(view) &&
      view.lengthS === this.askedFor.lengthS &&
      this.spanS[0] <= Math.max(view.startS - marginS, firstS) &&
      this.spanS[1] >= Math.min(view.startS + view.lengthS + marginS, lastS)
    );
  }
}

/** @type {(packed: PackedTrace) => Trace} */
function unpackTrace(packed) {
  const values = new Float32Array(new Int16Array(decodeBase64(packed.counts)));
  for (let index = 0; index < values.length; index++) {
    values[index] = values[index] === GAP_COUNT ? Number.NaN : values[index] * packed.unitsPerCount;
  }
  return { ...packed, values };
}

/** @type {(packed: PackedBeats) => Beat[]} */
function unpackBeats({ timesS, types, groups, ...flags }) {
  const untrusted = new Set(flags.untrusted);
  const added = new Set(flags.added);
  const typedByReader = new Set(flags.typedByReader);
  return timesS.map((timeS, index) => ({
    timeS,
    type: types[index],
    intervalMs: index ? 1000 * (timeS - timesS[index - 1]) : null,
    isTrusted: !untrusted.has(index),
    group: groups[index] ?? -1,
    isAdded: added.has(index),
    isTypedByReader: typedByReader.has(index),
  }));
}

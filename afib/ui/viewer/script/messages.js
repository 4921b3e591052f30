// What the server sends. `component.py` and the modules that it calls write it.

/** @import { RecordingData, Span, View } from "./types.js" */

/**
 * Evenly spaced samples of one channel, centred on zero.
 * @typedef {object} PackedTrace
 * @property {string} name
 * @property {string} unit
 * @property {number | null} millivoltsPerUnit Null unless the unit is a voltage.
 * @property {number} amplitude How far a usual beat reaches from zero.
 * @property {number} baseline The median of the samples.
 * @property {number} startS
 * @property {number} stepS
 * @property {number} unitsPerCount
 * @property {string} counts 16-bit integers in Base64. The lowest one marks a gap.
 * @property {boolean} isCompanion Whether it is an ECG that was recorded together with chest motion.
 */

/**
 * Columns of beats. The last three hold the indices of the beats that they apply to.
 * @typedef {object} PackedBeats
 * @property {number[]} timesS
 * @property {string[]} types
 * @property {number[]} groups
 * @property {number[]} untrusted
 * @property {number[]} added
 * @property {number[]} typedByReader
 */

/**
 * @typedef {object} PackedNeighbourhood
 * @property {Span} spanS
 * @property {View} askedFor The view that it was made for.
 * @property {PackedTrace[]} traces
 * @property {PackedBeats} beats
 * @property {{timesS: number[], symbols: string[], rhythms: [number, string][]}} reference The file's own labels.
 */

/**
 * @typedef {object} Message
 * @property {"tools" | "strip" | "overview"} mode
 * @property {string} recordingId
 * @property {string} moveId It changes when the server moves the view.
 * @property {number} requestNumber Of the last request that the server received.
 * @property {number} actionNumber Of the last action that it carried out.
 * @property {Omit<RecordingData, "extensions">} recording
 * @property {View} view
 * @property {PackedNeighbourhood} [neighbourhood]
 * @property {Record<string, any>} [extensions]
 * @property {number} [heightPx]
 * @property {string} [error] Why an action was refused.
 * @property {string} [wav] The sound that was asked for, in Base64.
 */

/**
 * What Streamlit passes to a component, whenever the data or the theme changes.
 * @typedef {object} Component
 * @property {Message} data
 * @property {ShadowRoot} parentElement
 * @property {(name: string, value: unknown) => void} setStateValue
 */

export {};

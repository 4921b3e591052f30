// What strip.py sends. Times are in seconds from the start of a strip.

/**
 * @typedef {object} Strip A few beats, which play in a loop.
 * @property {"sinus" | "af"} rhythm
 * @property {string} name
 * @property {string} summary
 * @property {number} durationS
 * @property {number[]} ecg From -1 to 1, as is `chest`.
 * @property {number[]} chest
 * @property {Beat[]} beats
 * @property {Phase[]} phases
 * @property {Record<string, [timeS: number, value: number][]>} keyframes From 0 to 1, and 0 where it is absent.
 *   `sinusNode`, `avNode`: how active it is. `atrialFront`, `bundleFront`, `ventricularFront`: how far the impulse has
 *   come; and `…Glow`: how active the parts behind it still are. `atrialSqueeze`, `ventricularSqueeze`: how contracted
 *   they are. `inflowClosed`, `outflowOpen`: where the valves stand. `avNodeBlocks`: in AF, an impulse that it stops.
 */

/** @typedef {{pWaveS: number | null, rPeakS: number, tWaveS: number, firstSoundS: number, secondSoundS: number}} Beat */
/** @typedef {{startS: number, stillS: number, name: string, sentence: string}} Phase */
/** @typedef {{data: {drawing: string, strips: Strip[]}, parentElement: ShadowRoot}} Component */

export {};

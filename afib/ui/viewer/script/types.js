// The types that the viewer's modules share. All times are seconds from the start of the file.

/** @typedef {[number, number]} Span */

/**
 * @typedef {object} Beat
 * @property {number} timeS
 * @property {string} type As in the `type` column of the beats table.
 * @property {number | null} intervalMs The interval before the beat; null for the first.
 * @property {boolean} isTrusted Whether that interval can be trusted.
 * @property {number} group Its shape group, or -1.
 * @property {boolean} isAdded Whether the reader added it.
 * @property {boolean} isTypedByReader
 */

/**
 * An episode of AF, or a finding.
 * @typedef {object} RhythmEvent
 * @property {string} kind "af", or the kind of a finding.
 * @property {string} title A few words, such as "AF" or "Pause".
 * @property {string} text A sentence. It is shown as text, never as HTML.
 * @property {number} startS
 * @property {number} endS
 * @property {"model" | "reader" | "rejected"} source
 */

/**
 * What the server says about the whole recording.
 * @typedef {object} RecordingData
 * @property {"ecg" | "mcg" | "rr"} signal
 * @property {Span} spanS
 * @property {number | null} timeOfDayS The time of day at 0 s, if the file gives it.
 * @property {RhythmEvent[]} events In order of time.
 * @property {Span[]} unreadable
 * @property {Span[]} excluded
 * @property {boolean} hasBeats
 * @property {number[]} removedBeatsS
 * @property {boolean} hasReferenceBeats Whether the file labels its beats.
 * @property {Span[]} referenceAf AF by the file's own labels.
 * @property {string[]} channels
 * @property {string[][]} twelveLeads The standard three rows of four; empty unless the recording has most of the twelve.
 * @property {string} leadNote Names the leads that are blank or were left out.
 * @property {number[]} lengthsS The lengths that the view can have.
 * @property {{isHeartRate: boolean, timesS: number[], values: number[]}} overview
 * @property {Record<string, any>} extensions By name, what each Python module in `EXTENSIONS` returned.
 */

/**
 * @typedef {object} View
 * @property {number} startS
 * @property {number} lengthS
 * @property {number} gain
 * @property {string} layout "strip", "twelve" or "page".
 * @property {string[]} channels Those that the reader chose; with none, the server chooses.
 * @property {boolean} raw
 */

/**
 * A command gets a key and a line in the help; with `group`, also a button.
 * @typedef {object} Command
 * @property {string} label
 * @property {string[]} keys Such as "ArrowLeft", "Shift+ArrowLeft", "c" or "Mod+z" (Ctrl, or Cmd on a Mac).
 * @property {() => void} run
 * @property {"move" | "display" | "tools"} [group] Where its button goes in the toolbar.
 * @property {string} [text] What the button shows, if not the label.
 * @property {() => boolean} [isEnabled] A key goes to the latest enabled command that has it.
 * @property {() => boolean} [isPressed]
 */

/**
 * A place on the strip, in CSS pixels and in time.
 * @typedef {{x: number, y: number, timeS: number}} Point
 */

/**
 * A tool takes the pointer from the viewer, which otherwise pans.
 * @typedef {object} PointerTool
 * @property {(point: Point) => boolean} press Returns false to let this gesture pan as usual.
 * @property {(point: Point) => void} drag
 * @property {(point: Point) => void} release
 */

/**
 * What the core offers to the modules that extend it. Each exports `attachXxx(viewer)`, which `main.js` calls once.
 * @typedef {object} Viewer
 * @property {RecordingData} data Replaced whenever the server sends news; a "data" event follows.
 * @property {View} view
 * @property {boolean} withTools Whether the recording can be edited here. Without, `data.extensions` is empty.
 * @property {HTMLElement} root It receives the keys.
 * @property {HTMLElement} toolbar
 * @property {HTMLElement} toolOptions A row for the controls of the tool in use; hidden while it is empty.
 * @property {HTMLElement} stage Holds the strip; positioned, so that a child can cover it.
 * @property {HTMLElement} aside Beside the strip, or under it on a phone; hidden while it is empty.
 * @property {(name: "data" | "view" | "draw", listener: (context: CanvasRenderingContext2D) => void) => void} on
 *   "draw" listeners paint over the strip, in CSS pixels.
 * @property {(change: Partial<Viewer["view"]>) => void} setView
 * @property {(timeS: number) => void} showTime Moves the strip so that this time is near its start.
 * @property {() => void} redraw Also refreshes the buttons of the commands.
 * @property {(timeS: number) => number} xAt
 * @property {() => {left: number, top: number, width: number, height: number}} plotArea The strip; in "twelve", the rhythm strip.
 * @property {(startS: number, endS: number) => Beat[]} beatsIn Of the part of the recording that is loaded.
 * @property {(name: string) => string} colour By theme: "text", "faint", "background", "trace", "af", "finding", "reader", "unreadable", "accent".
 * @property {(timeS: number, decimals?: number) => string} formatTime
 * @property {(command: Command) => void} addCommand
 * @property {(tool: PointerTool | null) => void} setPointerTool
 * @property {(message: string) => void} announce Shows a line of status, which screen readers read out.
 * @property {(extension: string, action: object) => void} send Calls that Python module's `handle`, once and in order.
 */

export {};

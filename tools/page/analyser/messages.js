// What the page and its worker say to each other.

/**
 * `options` are the program's flags, each as "name=value".
 * @typedef {{profiles: File[], options: string[]}} Settings
 * @typedef {{kind: "file", file: File}} FileJob
 * @typedef {{kind: "hex", name: string, text: string}} HexJob
 * @typedef {{kind: "check"}} CheckJob Only reads the settings.
 * @typedef {{kind: "listen", name: string, rateHz: number, port: MessagePort}} ListenJob The port gives Heard.
 * @typedef {{kind: "bench", name: string, rateHz: number, devices: string}} BenchJob
 * @typedef {(FileJob | HexJob | CheckJob | ListenJob | BenchJob) & Settings} Job A worker does one.
 *
 * @typedef {{samples: Float32Array, lostS: number}} Heard The time that was lost came just before the samples.
 *
 * @typedef {{kind: "start", engine: WebAssembly.Module, job: Job}} Start
 * @typedef {{kind: "set", options: string[], isRunning: boolean}} SetBench
 * @typedef {Start | SetBench | {kind: "stop"} | {kind: "save"}} Order
 *
 * @typedef {{events: Blob, records?: Blob, report?: Blob, audio?: Blob}} Saved A job that is not live gives it unasked.
 *
 * @typedef {object} News
 * @property {string} [records] Whole lines, of a job that is live.
 * @property {string} [remark]
 * @property {number} [progress] From 0 to 1.
 * @property {Float32Array<ArrayBuffer>} [sound] The bench's latest samples.
 * @property {Saved} [saved]
 * @property {{error?: string}} [end] No more records will come.
 */

export {};

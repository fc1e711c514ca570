// What happened over time: who spoke, and what each device reported.

import { deviceOf } from "./store.js";
import { labelOf, verdictOf } from "./words.js";

/** @import {Frame, FrameEvent} from "./records.js" */
/** @import {Store} from "./store.js" */

/**
 * @typedef {{frame: Frame, value: number | null}} Point Null is HART's "no value".
 * @typedef {{name: string, unit: string, points: Point[]}} Series
 * @typedef {{name: string, source: string, runs: Frame[][], isOpen: boolean}} Flag A run is of replies that had it set.
 * @typedef {{key: string, series: Map<string, Series>, flags: Map<string, Flag>}} Readings
 */

const ADDITIONAL_STATUS = 48;
/** Other bit maps are settings. */
const STATUS_FIELD = /status|fault|error/;

/**
 * Whether a flag's name means an alarm or a fault. The other flags are only news.
 * @param {Flag} flag
 */
export function isTrouble({ name, source }) {
  return /alarm|fault|error|malfunction|fail|warning|out of limits|saturated/i.test(`${source} ${name}`);
}

/**
 * Each talker's frames: the masters, then the devices.
 * @param {Store} store
 */
export function framesByTalker(store) {
  /** @type {Map<string, {name: string, frames: Frame[]}>} */
  const talkers = new Map();
  for (const frame of store.frames) {
    const { kind, master, channel } = frame.event;
    const device = store.devices.get(deviceOf(frame));
    // A damaged frame's address may be anything, so it counts only if that device has been heard well.
    const [order, name] =
      kind === "request" ? [`1${master}`, `${master} master`] : [device ? `2${deviceOf(frame)}` : "3", device];
    const key = `${String(channel).padStart(4)} ${order}`;
    const talker = talkers.get(key) ?? { name: store.onChannel(name ?? "unidentified", channel), frames: [] };
    talker.frames.push(frame);
    talkers.set(key, talker);
  }
  return [...talkers].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, talker]) => talker);
}

/**
 * @param {Readings} readings
 * @param {Frame} frame
 */
function addValues({ series }, frame) {
  const fields = frame.event.fields ?? {};
  for (const [id, { value, unit }] of Object.entries(fields)) {
    if (typeof value === "string" || (unit === undefined && id !== "pv")) continue;
    // A slot holds whichever variable was asked for, and the device says how good it is.
    const slot = id.match(/^(slot\d+)_value$/)?.[1];
    const variable = fields[`${slot}_variable`];
    const name = variable ? `Device variable ${variable.text ?? variable.value}` : labelOf(id);
    const isDoubtful = (fields[`${slot}_quality`]?.text ?? "good") !== "good";
    const key = `${name}${unit ? `, in ${unit}` : ""}`;
    const entry = series.get(key) ?? { name, unit: unit ?? "", points: [] };
    entry.points.push({ frame, value: isDoubtful ? null : value });
    series.set(key, entry);
  }
}

/**
 * @param {FrameEvent} event
 * @returns {[source: string, names: string[]][]}
 */
function flagsIn({ device_status, response_code, fields, command }) {
  /** @type {[string, string[]][]} */
  const sources = [];
  // After a communication error the second status byte says nothing.
  if (device_status && (response_code ?? 0) < 128) sources.push(["device status", device_status]);
  for (const [id, { flags }] of Object.entries(fields ?? {})) {
    if (flags && (command === ADDITIONAL_STATUS || STATUS_FIELD.test(id))) sources.push([id, flags]);
  }
  return sources;
}

/**
 * @param {Readings} readings
 * @param {Frame} frame
 */
function addFlags({ flags }, frame) {
  for (const [source, names] of flagsIn(frame.event)) {
    for (const name of names) {
      const flag = flags.get(`${source}/${name}`) ?? { name, source, runs: [], isOpen: false };
      if (!flag.isOpen) flag.runs.push([]);
      flag.runs[flag.runs.length - 1].push(frame);
      flags.set(`${source}/${name}`, flag);
    }
    for (const flag of flags.values()) if (flag.source === source) flag.isOpen = names.includes(flag.name);
  }
}

/**
 * What each device reported in frames that can be trusted. No other frame counts.
 * @param {Store} store
 */
export function readingsByDevice(store) {
  /** @type {Map<string, Readings>} */
  const devices = new Map();
  for (const frame of store.frames) {
    if (verdictOf(frame.event) !== "ok" || frame.event.kind === "request") continue;
    const key = deviceOf(frame);
    const readings = devices.get(key) ?? { key, series: new Map(), flags: new Map() };
    addValues(readings, frame);
    addFlags(readings, frame);
    devices.set(key, readings);
  }
  return [...devices.values()];
}

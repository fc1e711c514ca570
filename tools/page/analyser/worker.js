// Does one job with hartwave's C++, away from the page's own thread. Ending the worker cancels it and frees its memory.

import { Engine } from "./engine.js";

/** @import {BenchJob, Heard, Job, ListenJob, News, Order} from "./messages.js" */

const BLOB_BYTES = 1 << 20;
const KEPT_AUDIO_S = 3600;
const BENCH_STEP_MS = 100;

const tell = (/** @type {News} */ news) => postMessage(news);
const decoder = new TextDecoder();

/** Bytes that only grow. A browser may keep a Blob on the disk. */
class Pile {
  /** @type {Blob[]} */
  #blobs = [];
  /** @type {ArrayBufferView<ArrayBuffer>[]} */
  #parts = [];
  #looseBytes = 0;
  bytes = 0;

  /** @param {ArrayBufferView<ArrayBuffer>} part */
  add(part) {
    this.#parts.push(part);
    this.bytes += part.byteLength;
    this.#looseBytes += part.byteLength;
    if (this.#looseBytes < BLOB_BYTES) return;
    this.#blobs.push(new Blob(this.#parts.splice(0)));
    this.#looseBytes = 0;
  }

  get parts() {
    return [...this.#blobs, ...this.#parts];
  }
}

const piles = { records: new Pile(), events: new Pile(), audio: new Pile() };
const ends = { head: new Uint8Array(), tail: new Uint8Array() };
let batch = "";
/** @type {Engine} */
let engine;
/** @type {ListenJob | BenchJob | undefined} */
let live;
let hasEnded = false;
let benchTimer = 0;

function sendRecords() {
  if (batch) tell({ records: batch });
  batch = "";
}

/** @type {(kind: string, bytes: Uint8Array<ArrayBuffer>) => void} */
function give(kind, bytes) {
  if (kind === "remark") tell({ remark: decoder.decode(bytes) });
  if (kind === "events") piles.events.add(bytes);
  if (kind === "head" || kind === "tail") ends[kind] = bytes;
  if (kind === "records" && live) batch += decoder.decode(bytes);
  if (kind === "records" && !live) piles.records.add(bytes);
}

/** @param {unknown} [error] */
function end(error) {
  clearInterval(benchTimer);
  sendRecords();
  hasEnded = true;
  if (!live && piles.records.bytes > 0) save();
  tell({ end: { error: error instanceof Error ? error.message : error ? String(error) : undefined } });
}

/**
 * @param {Heard} heard
 * @param {number} rateHz
 */
function hear({ samples, lostS }, rateHz) {
  if (hasEnded) return;
  const lost = Math.round(lostS * rateHz);
  engine.call("page_hear", samples, lost);
  sendRecords();

  const room = KEPT_AUDIO_S * rateHz - piles.audio.bytes / 2;
  if (room <= 0) return;
  const kept = new Int16Array(Math.min(lost + samples.length, room));
  for (let i = lost; i < kept.length; ++i)
    kept[i] = Math.max(Math.min(Math.round(32768 * samples[i - lost]), 32767), -32768);
  piles.audio.add(kept);
  if (kept.length === room)
    tell({ remark: "only the first hour is kept for Save audio and Save report. Events are all kept" });
}

/** @param {BenchJob} job */
function runBench({ rateHz }) {
  let last = performance.now();
  return setInterval(() => {
    // It does not try to make up for a computer that has slept.
    const samples = new Float32Array(Math.round((rateHz * Math.min(performance.now() - last, 1000)) / 1000));
    last = performance.now();
    if (samples.length === 0) return;
    engine.call("bench_take", samples);
    tell({ sound: samples });
    hear({ samples, lostS: 0 }, rateHz);
  }, BENCH_STEP_MS);
}

/** @param {Job} job */
function start(job) {
  const file = job.kind === "file" ? job.file : undefined;
  engine.mount([...job.profiles, ...(file ? [file] : [])], (read, progress) => read === file && tell({ progress }));
  const options = [...job.options, ...job.profiles.map(({ name }) => `profile=${name}`)];
  if (job.kind === "listen" || job.kind === "bench") {
    live = job;
    engine.call("page_listen", job.name, job.rateHz, job.kind === "bench", options);
    if (job.kind === "bench") engine.call("bench_open", job.devices, job.rateHz);
    else job.port.onmessage = ({ data }) => hear(data, job.rateHz);
    return sendRecords();
  }
  // To the program, "-" is standard input.
  if (file) engine.call("page_read_file", file.name.replace(/^-$/, "./-"), options);
  if (job.kind === "hex") engine.call("page_read_hex", job.name, job.text, options);
  if (job.kind === "check") engine.call("page_check_options", options);
  end();
}

function save() {
  const events = new Blob(piles.events.parts);
  const records = new Blob(piles.records.parts);
  if (!live) return tell({ saved: { events, records, report: new Blob([ends.head, records, ends.tail]) } });
  engine.call("page_wav_header", piles.audio.bytes);
  tell({ saved: { events, audio: new Blob([ends.head, ...piles.audio.parts]) } });
}

/** @param {Order} order */
async function obey(order) {
  if (order.kind === "start") {
    engine = await Engine.start(order.engine, give);
    start(order.job);
  } else if (order.kind === "save") {
    save();
  } else if (order.kind === "stop" && !hasEnded) {
    engine.call("page_finish");
    end();
  } else if (order.kind === "set" && live?.kind === "bench" && !hasEnded) {
    engine.call("bench_set", order.options);
    if (order.isRunning) return void (benchTimer ||= runBench(live));
    clearInterval(benchTimer);
    benchTimer = 0;
  }
}

let obeyed = Promise.resolve();
onmessage = ({ data }) => (obeyed = obeyed.then(() => obey(data)).catch(end));

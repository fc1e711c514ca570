// Reading a file, with the browser's own decoder for a form that hartwave lacks, such as a phone's M4A.

import { remark } from "./session.js";

/** @import {Settings} from "./messages.js" */
/** @import {Session} from "./session.js" */

/** Ample for HART's tones. */
const DECODED_RATE_HZ = 16000;
/** A browser decodes the whole file at once, into some 20 times its size. */
const MOST_DECODED_BYTES = 100e6;

/**
 * The file as raw samples, with the flags that read them. Nothing if the browser cannot decode it either.
 * @param {File} file
 */
async function decodeInBrowser(file) {
  if (file.size > MOST_DECODED_BYTES) return undefined;
  try {
    const audio = await new OfflineAudioContext(1, 1, DECODED_RATE_HZ).decodeAudioData(await file.arrayBuffer());
    const count = audio.numberOfChannels;
    const samples = new Float32Array(count * audio.length);
    for (let channel = 0; channel < count; ++channel) {
      audio.getChannelData(channel).forEach((sample, index) => (samples[count * index + channel] = sample));
    }
    const options = ["sample-format=f32", `rate=${DECODED_RATE_HZ}`, `raw-channels=${count}`];
    return { file: new File([samples], file.name), options };
  } catch {
    return undefined;
  }
}

/**
 * Whether it is an MP4 or M4A whose last part is shorter than its header says. A browser decodes what there is, and says
 * nothing.
 * @param {File} file
 */
async function isCutShort(file) {
  if ((await file.slice(4, 8).text()) !== "ftyp") return false;
  let place = 0;
  while (place + 16 <= file.size) {
    const header = new DataView(await file.slice(place, place + 16).arrayBuffer());
    const size = header.getUint32(0) === 1 ? Number(header.getBigUint64(8)) : header.getUint32(0);
    if (size === 0) return false;
    place += size;
  }
  return place > file.size;
}

/**
 * @param {Session} session
 * @param {File} file
 * @param {Settings} settings
 */
export async function readFile(session, file, { profiles, options }) {
  let error = await session.run({ kind: "file", file, profiles, options });
  const isRaw = options.some((option) => option.startsWith("sample-format="));
  const decoded = error?.startsWith("cannot read") && !session.hasRecords && !isRaw && (await decodeInBrowser(file));
  if (decoded && !session.signal.aborted) {
    remark("The browser's own decoder has read this file. Compressed audio can cost frames: record WAV if you can.");
    if (await isCutShort(file)) remark("The file is cut short: the rest of the recording is missing.", "damaged");
    error = await session.run({
      kind: "file",
      file: decoded.file,
      profiles,
      options: [...options.filter((option) => !option.startsWith("rate=")), ...decoded.options],
    });
  }
  session.settle(error);
}

/**
 * "--rate 8000 --device 'GD 1'" as ["rate=8000", "device=GD 1"].
 * @param {string} text
 */
export function parseFlags(text) {
  /** @type {string[]} */
  const options = [];
  for (const quoted of text.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []) {
    const word = quoted.replace(/"([^"]*)"|'([^']*)'/g, "$1$2");
    const isValue = !word.startsWith("--") && options.length > 0 && !options[options.length - 1].includes("=");
    options.push(isValue ? `${options.pop()}=${word}` : word.replace(/^--/, ""));
  }
  return options;
}

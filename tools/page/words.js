// Numbers and terms as the page writes them.

/** @import {FrameEvent} from "./records.js" */

/** @type {Record<string, string>} */
const PROBLEMS = {
  parity: "A byte has the wrong parity, so at least one of its bits is wrong.",
  framing: "A byte has no stop bit.",
  "check-byte": "The check byte does not match the other bytes.",
  truncated: "The frame ended before all its bytes had come.",
  gap: "The sender paused for longer than a byte in the middle of the frame.",
  ambiguous: "The signal fits another valid frame nearly as well.",
  "no-start": "The frame's preambles or its delimiter were lost.",
  crosstalk: "The frame is from another loop, whose signal leaks into this one.",
  "input-edge": "The recording begins or ends within the frame, so the damage is no fault of the loop.",
  "no-status": "The reply is too short to hold its two status bytes.",
  "status-after-data": "The reply makes sense only with its status bytes last.",
  "error-with-data": "The reply has an error code, and yet data.",
  "other-identity": "The reply gives the identity of another device than the one at its address.",
  "bad-extended-number": "Command 31 carries a number below 256, which is not allowed.",
  "burst-bit": "The request has the burst bit set, which only a device may set.",
};

/** @type {Record<string, string>} */
const VARIABLES = {
  pv: "primary variable",
  sv: "secondary variable",
  tv: "tertiary variable",
  qv: "quaternary variable",
};

/** Each has a sign of its own, so that none is shown by colour alone. */
export const VERDICTS = { ok: "✓ ok", repaired: "↻ repaired", suspect: "? suspect", damaged: "✕ damaged" };

/**
 * A frame's integrity, or "suspect" for one that arrived whole yet has a problem. Only "ok" is to be trusted.
 * @param {FrameEvent} event
 */
export function verdictOf(event) {
  return event.integrity === "ok" && event.problems.length > 0 ? "suspect" : event.integrity;
}

/** @param {string} problem */
export function explainProblem(problem) {
  return PROBLEMS[problem] ?? `${capital(problem)}.`;
}

/** @param {string} name A field's name or a finding's code. */
export function labelOf(name) {
  const words = Object.hasOwn(VARIABLES, name) ? VARIABLES[name] : name.replace(/[_-]/g, " ");
  return capital(words.replace(/\b(hart|id|[pstq]v)\b/g, (initials) => initials.toUpperCase()));
}

/** @param {string} text */
function capital(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** @param {number} byte */
export function hex(byte) {
  return byte.toString(16).toUpperCase().padStart(2, "0");
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 120) return `${seconds.toFixed(1)} s`;
  if (seconds < 1200) return `${Math.floor(Math.round(seconds) / 60)} min ${Math.round(seconds) % 60} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 120) return `${minutes} min`;
  const hours = Math.round(seconds / 3600);
  return hours < 48
    ? `${Math.floor(minutes / 60)} h ${minutes % 60} min`
    : `${Math.floor(hours / 24)} d ${hours % 24} h`;
}

/** @param {number} number */
export function rounded(number, digits = 4) {
  return String(Number(number.toPrecision(digits))).replace("-", "−");
}

/** @param {number} amplitude Against full scale. */
export function decibels(amplitude) {
  return 20 * Math.log10(Math.max(amplitude, 1e-9));
}

/**
 * @param {number} dbfs
 * @param {number | null} [mvpp]
 */
export function levelText(dbfs, mvpp) {
  return typeof mvpp === "number" ? `${rounded(mvpp, 3)} mVpp` : `${dbfs.toFixed(0).replace("-", "−")} dBFS`;
}

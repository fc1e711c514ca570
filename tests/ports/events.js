// Holds another system's events against this one's.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { dirname } from "node:path";
import { capture, hartwave, jsonLines } from "../page/support.js";

export const captures = readdirSync(dirname(capture(""))).flatMap((name) => name.match(/^(.*)\.wav$/)?.[1] ?? []);

/** Processors round differently, and that shows in a measurement's last digit. */
const TOLERANCES = { time: 1e-3, start: 1e-3, end: 1e-3, length: 1e-3 };
const MEASUREMENT_TOLERANCE = 1;

function assertAlike(actual, expected, place, tolerance = 0) {
  if (typeof expected === "number")
    return assert.ok(Math.abs(actual - expected) <= tolerance, `${place} is ${actual}, not ${expected}`);
  if (typeof expected !== "object" || expected === null)
    return assert.equal(actual, expected, `${place} is ${actual}, not ${expected}`);
  assert.deepEqual(Object.keys(actual), Object.keys(expected), place);
  for (const [key, value] of Object.entries(expected)) {
    const allowed = place.includes(".fields")
      ? 0
      : (TOLERANCES[key] ?? (place.endsWith(".signal") ? MEASUREMENT_TOLERANCE : 0));
    assertAlike(actual[key], value, `${place}.${key}`, allowed);
  }
}

/** `text` must be what this machine's program prints for these arguments. */
export function assertNativeEvents(text, ...args) {
  const expected = jsonLines(hartwave(...args, "--format", "json"));
  assert.ok(expected.some(({ event }) => event === "frame"));
  assertAlike(jsonLines(text), expected, args[1]);
}

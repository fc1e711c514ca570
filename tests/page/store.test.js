// What a live page remembers.

import assert from "node:assert/strict";
import { test } from "node:test";
import { LIVE_LIMITS, Store } from "../../tools/page/store.js";

function hear(store, number, integrity = "ok") {
  const event = { time: number, channel: 1, integrity, kind: "reply", bytes: "06", problems: [] };
  const clip = { start: number };
  store.add({ record: "frame", number, event, device: [`address ${number}`, "a device"] });
  store.add({ record: "waveform", frame: number, clip });
  store.add({ record: "finding", number, event });
  store.add({ record: "probe", channel: 1, peak: 0, clip });
}

test("a live page stays bounded, and keeps a damaged frame's waveform for longer", () => {
  const store = new Store({ run: "1", channels: [1] });
  const last = 2 * LIVE_LIMITS.frames;
  const damaged = last - 2 * LIVE_LIMITS.waveforms;
  for (let number = 1; number <= last; ++number) hear(store, number, number === damaged ? "damaged" : "ok");

  assert.ok(store.frames.length <= LIVE_LIMITS.frames && store.devices.size <= LIVE_LIMITS.frames);
  assert.equal(store.frames.at(-1).number, last);
  assert.equal(store.findings.length, LIVE_LIMITS.findings);
  assert.equal(store.waveforms.size, LIVE_LIMITS.waveforms);
  assert.ok(store.waveforms.has(damaged) && store.waveforms.has(last) && !store.waveforms.has(damaged + 1));
  assert.equal(store.lines.get(1).probes.length, LIVE_LIMITS.probes);
  assert.equal(store.lines.get(1).levels.length, LIVE_LIMITS.levels);
});

test("the history that comes again after a lost connection is not doubled", () => {
  const store = new Store({ run: "1", channels: [1] });
  for (const number of [1, 2, 3, 2, 3, 4]) hear(store, number);
  const numbers = (records) => records.map(({ number }) => number);
  assert.deepEqual(numbers(store.frames), [1, 2, 3, 4]);
  assert.deepEqual(numbers(store.findings), [1, 2, 3, 4]);
});

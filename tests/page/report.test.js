// What `hartwave report` writes, without a browser.

import assert from "node:assert/strict";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { attempt, capture, float, folder, frame, hartwave, jsonLines, program, recordsIn, run } from "./support.js";

const only = (records, kind) => records.filter(({ record }) => record === kind);

test("its events are those of decode", () => {
  for (const flags of [[], ["--full-scale", "1.5", "--kind", "reply"]]) {
    const records = recordsIn(hartwave("report", capture("troubled-loop"), "-o", "-", ...flags));
    const expected = jsonLines(hartwave("decode", capture("troubled-loop"), "--format", "json", ...flags));
    assert.ok(expected.length > 3);
    assert.deepEqual(
      records.flatMap(({ event }) => event ?? []),
      expected,
    );
  }
});

test("a waveform is the recording's own samples, at their own time", () => {
  const recorded = attempt("sox", [capture("sd-1"), "-t", "s16", "-L", "-"], { encoding: "buffer" }).stdout;
  const { clip } = only(recordsIn(hartwave("report", capture("sd-1"), "-o", "-")), "waveform")[3];
  const samples = Buffer.from(clip.samples, "base64");
  const first = 2 * Math.round(clip.start * clip.rate_hz);
  assert.ok(samples.length > 2000);
  for (let i = 0; i < samples.length; i += 2) {
    const error = (samples.readInt16LE(i) * clip.scale) / 32767 - recorded.readInt16LE(first + i) / 32768;
    assert.ok(Math.abs(error) < 1e-4, `sample ${i / 2} is off by ${error}`);
  }
});

test("a long recording keeps the damaged frames' waveforms, and an even spread of the rest", () => {
  const [request, reply] = [frame("028001"), frame("068001", `0000A1${float(1)}${"00".repeat(60)}`)];
  const damaged = `${reply.slice(0, -2)}00`;
  const lines = Array.from({ length: 400 }, (_, i) => `${request}\n${i % 100 === 99 ? damaged : reply}\n`);
  assert.equal(
    attempt(program, ["encode", "-", "-o", "long.wav", "--rate", "16000"], { input: lines.join("") }).status,
    0,
  );
  const html = hartwave("report", "long.wav", "-o", "-");
  const records = recordsIn(html);
  const kept = only(records, "waveform").map((record) => record.frame);
  kept.sort((a, b) => a - b);

  assert.equal(only(records, "frame").length, 800);
  assert.ok(kept.length < 700 && html.length < 12e6, `${kept.length} waveforms in ${html.length} bytes`);
  for (const number of [1, 2, 200, 400, 600, 800]) assert.ok(kept.includes(number), `frame ${number}`);
  assert.ok(kept.every((number, i) => number - (kept[i - 1] ?? 0) < 10));
  const [{ peaks, step_s }] = only(records, "levels");
  assert.ok(peaks.length <= 1200 && Math.abs(peaks.length * step_s - records.at(-1).duration) <= step_s);
  assert.ok(only(records, "probe").at(-1).clip.start > 0.8 * records.at(-1).duration);
});

test("it overwrites neither its input, nor an earlier report when the input is bad", () => {
  copyFileSync(capture("sd-1"), join(folder, "mine.wav"));
  run("ln", "-s", "mine.wav", "link.html");
  writeFileSync(join(folder, "old.html"), "earlier");
  writeFileSync(join(folder, "bad.wav"), "RIFF but no more");
  for (const [args, cause] of [
    [["mine.wav", "-o", "link.html"], /also an input/],
    [["bad.wav", "-o", "old.html"], /bad\.wav/],
    [["mine.wav", "-o", "old.html", "--channel", "2"], /channel/],
    [["mine.wav", "-o", "nowhere/new.html"], /cannot write to nowhere\/new\.html: No such file/],
    [["mine.wav", "-o", "/dev/full"], /No space left/],
  ]) {
    const { status, stderr } = attempt(program, ["report", ...args]);
    assert.equal(status, 2);
    assert.match(stderr, cause);
  }
  assert.deepEqual(readFileSync(join(folder, "mine.wav")), readFileSync(capture("sd-1")));
  assert.equal(readFileSync(join(folder, "old.html"), "utf8"), "earlier");
});

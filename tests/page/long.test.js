// The page for inputs that have more frames than it holds, and on a phone.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { launch } from "./browser.js";
import { capture, float, folder, frame, hartwave, onPage, report, texts } from "./support.js";

const browser = await launch();
after(() => browser.close());

const START_S = Date.parse("2027-03-27T12:00:00Z") / 1000;
const [POLLS, EVERY_S, BLIP] = [20_000, 5, 9_001];
const ALARMS = [
  [15_000, 15_020],
  [15_400, 15_410],
];

/** A record of a pcap file: one reply, as HART-IP over UDP. */
function packet(dateS, hex) {
  const body = Buffer.from(hex, "hex");
  const head = Buffer.from(
    "0".repeat(32) + "450000000000000040110000C0000265C000020113E6C00000000000" + "0101030000010000",
    "hex",
  );
  for (const [value, at] of [
    [dateS, 0],
    [36 + body.length, 8],
    [36 + body.length, 12],
  ])
    head.writeUInt32LE(value, at);
  for (const [value, at] of [
    [36 + body.length, 18],
    [16 + body.length, 40],
    [8 + body.length, 50],
  ])
    head.writeUInt16BE(value, at);
  return Buffer.concat([head, body]);
}

// 28 hours of an SD-1, across the night on which Europe's clocks go forward. One reading is high with no alarm.
const packets = Array.from({ length: POLLS }, (_, poll) => {
  const isAlarm = ALARMS.some(([first, end]) => poll >= first && poll < end);
  const reading = frame(
    "86A1B500020401",
    `00${isAlarm ? "10" : "00"}A1${float(isAlarm ? 60 : poll === BLIP ? 20 : 0)}`,
  );
  const status = frame("86A1B500020430", isAlarm ? "00100004" : "00000000");
  return Buffer.concat([reading, status].map((each) => packet(START_S + poll * EVERY_S, each)));
});
const header = Buffer.from("D4C3B2A1020004000000000000000000FFFF000065000000", "hex");
writeFileSync(join(folder, "long.pcap"), Buffer.concat([header, ...packets]));
hartwave("decode", "long.pcap", "--episodes", "--journal", "long.db");

for (const source of ["long.pcap", "long.db"]) {
  const check = async (page) => {
    assert.match(await page.textContent("#summary"), /^40,000 frames in 27 h/);
    assert.deepEqual(await texts(page, ".episode .when"), [
      "2027-03-28 10:50:00\u00A0+02:00",
      "2027-03-28 11:23:20\u00A0+02:00",
    ]);
    assert.match(await page.textContent("#timeline-span"), /From 2027-03-27 13:00:00.\+01:00/);
    assert.match(await page.textContent(".lane-name.chart"), /highest 60 %LEL/);
    assert.equal((await page.getAttribute(".trouble .run", "d")).match(/M/g).length, 2);
    const heights = new Set((await page.getAttribute(".extremes", "d")).match(/(?<=V)[\d.]+/g));
    assert.equal(heights.size, 3, "0, the one reading of 20, and 60");

    await page.click(".episode button >> nth=1");
    await page.locator(".dot").nth(3).click();
    await page.waitForSelector("#frame-subtitle:has-text('2027-03-28 11:23')");
    assert.match(await page.textContent("[data-name=pv]"), /60 %LEL/);
  };
  test(`${source} opens on its episodes, loses no peak, and zooms to a frame`, () =>
    onPage(browser, report(source), check, { timezoneId: "Europe/Berlin" }));
}

test("a journal's page has the waveform and the bits of a damaged frame", () => {
  hartwave("decode", capture("troubled-loop"), "--journal", "troubled.db");
  return onPage(browser, `${report("troubled.db")}#frame=4`, async (page) => {
    await page.waitForSelector("#waveform .trace");
    assert.deepEqual((await texts(page, "#bytes .byte")).slice(0, 2), ["FF", "FF"]);
  });
});

test("every view fits a phone", async () => {
  const url = report(capture("troubled-loop"), "--start-time", "2027-03-04T23:55Z");
  for (const view of ["overview", "conversation", "frame"]) {
    const fits = async (page) => assert.ok((await page.evaluate("document.documentElement.scrollWidth")) <= 390, view);
    await onPage(browser, `${url}#view=${view}`, fits, { viewport: { width: 390, height: 844 } });
  }
});

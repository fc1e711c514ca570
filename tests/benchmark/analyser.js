// Run by tests/benchmark/analyser.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { launch, visit } from "../page/browser.js";
import { folder, hartwave } from "../page/support.js";

const RUNS = 3;
const url = new URL("../../build/dist/hartwave.html", import.meta.url).href;

hartwave(
  ...["simulate", "observer-i@1", "sd-1@2", "sec-5000@3", "-o", "hour.wav", "--duration", "3600", "--every", "0.01"],
  ...["--secondary", "--level", "-14", "--ebn0", "20", "--tolerance", "0.5"],
);

/** The most that any of the browser's tabs has held, with its worker and its share of the browser's own code. */
async function peakMegabytes(browser) {
  const { processInfo } = await (await browser.newBrowserCDPSession()).send("SystemInfo.getProcessInfo");
  const peakOf = ({ id }) => readFileSync(`/proc/${id}/status`, "utf8").match(/VmHWM:\s*(\d+)/)[1] * 1024e-6;
  return Math.max(...processInfo.filter(({ type }) => type === "renderer").map(peakOf));
}

for (let run = 0; run < RUNS; ++run) {
  const browser = await launch();
  const { page, errors } = await visit(browser, url);
  await page.evaluate(() => {
    window.longestMs = 0;
    const note = (list) =>
      list.getEntries().forEach(({ duration }) => (window.longestMs = Math.max(window.longestMs, duration)));
    new PerformanceObserver(note).observe({ type: "longtask" });
  });
  const idleMegabytes = await peakMegabytes(browser);
  const start = performance.now();
  await page.setInputFiles("#file", join(folder, "hour.wav"));
  await page.waitForSelector("#talkers tr", { timeout: 120e3 });
  const seconds = (performance.now() - start) / 1000;
  if (errors.length > 0) throw new Error(errors.join("\n"));
  if (run === 0) console.log(await page.textContent("#summary"));
  const [peak, longestMs] = [await peakMegabytes(browser), await page.evaluate(() => window.longestMs)];
  console.log(
    `shown after ${seconds.toFixed(1)} s; the tab took ${peak.toFixed(0)} MB, from ${idleMegabytes.toFixed(0)}; ` +
      `its longest pause was ${longestMs} ms`,
  );
  await browser.close();
}

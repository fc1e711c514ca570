// Run by tests/benchmark/report.

import { statSync } from "node:fs";
import { join } from "node:path";
import { launch, visit } from "../page/browser.js";
import { folder, hartwave, program, run } from "../page/support.js";

const RUNS = 5;

hartwave(
  ...["simulate", "observer-i@1", "sd-1@2", "sec-5000@3", "-o", "hour.wav", "--duration", "3600", "--every", "0.01"],
  ...["--secondary", "--level", "-14", "--ebn0", "20", "--tolerance", "0.5"],
);
const timed = ["-f", "%e s, in %M kB of memory", "-o", "/dev/stdout"];
const cost = run("sh", "-c", 'env time "$@" | cat', "-", ...timed, program, "report", "hour.wav", "-o", "hour.html");
const path = join(folder, "hour.html");
console.log(`written: ${(statSync(path).size / 1e6).toFixed(1)} MB in ${cost.trim()}`);

const browser = await launch();
for (const view of ["overview", "conversation", "frame"]) {
  const times = [];
  for (let i = 0; i < RUNS; ++i) {
    const { page, errors } = await visit(browser, `file://${path}#view=${view}`);
    // The second animation frame comes once the first has been painted.
    const painted = () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
    times.push((await page.evaluate(painted)) / 1000);
    if (errors.length > 0) throw new Error(errors.join("\n"));
    if (i === 0 && view === "overview") console.log(await page.textContent("#summary"));
    if (i === 0 && view === "conversation") console.log(await page.textContent("#selection"));
    await page.close();
  }
  times.sort((a, b) => a - b);
  console.log(
    `${view}: shown after ${times[(RUNS - 1) / 2].toFixed(2)} s (median; at most ${times.at(-1).toFixed(2)} s)`,
  );
}
await browser.close();

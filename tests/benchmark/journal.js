// Run by tests/benchmark/journal. To simulate a month would take longer than to decode it, so it is put together from
// ten quiet minutes, played over and over, and a recording for each planted episode.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { launch, visit } from "../page/browser.js";
import { attempt, folder, hartwave, jsonLines, program, run } from "../page/support.js";

const [RATE_HZ, MONTH_S, PLANTED, RUNS] = [8000, 31 * 86400, 50, 5];
const DEVICES = [
  { name: "observer-i", tag: "UD-1", quiet: 45, gas: 85, delayS: 0, fault: "acoustic error" },
  { name: "sd-1", tag: "GD-2", quiet: 0, gas: 30, delayS: 2, fault: "external sensor open circuit" },
  { name: "sec-5000", tag: "IR-3", quiet: 0, fault: "malfunction" },
];
/** A round of polls, with the retries of a silent device. */
const TOLERANCE_S = 6;
const [journal, html] = ["month.db", "month.html"].map((name) => join(process.argv[2] || folder, name));

let seed = 1;
const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;

/** The samples of a master that polls the three without a pause. `steps` are by device. */
function simulate(seconds, steps) {
  const tables = DEVICES.map(
    ({ name, tag }) =>
      `[[device]]\nprofile = "${name}"\ncold_start = false\nsettings = { tag = "${tag}" }\nsteps = [${steps[name] ?? ""}]`,
  );
  writeFileSync(join(folder, "plan.toml"), `version = 1\n${tables.join("\n")}\n`);
  const names = DEVICES.map(({ name }, index) => `${name}@${index + 1}`);
  const line = ["--rate", RATE_HZ, "--level", -14, "--ebn0", 22, "--tolerance", 0.5, "--seed", seed].map(String);
  hartwave(
    "simulate",
    ...names,
    "--scenario",
    "plan.toml",
    "-o",
    "part.wav",
    "--duration",
    seconds,
    "--every",
    0,
    ...line,
  );
  const wav = readFileSync(join(folder, "part.wav"));
  return wav.subarray(wav.indexOf("data") + 8);
}

function plant() {
  const device = DEVICES[Math.floor(random() * DEVICES.length)];
  const codes = ["no-reply", "device-fault", ...(device.gas ? ["alarm", "alarm"] : [])];
  const code = codes[Math.floor(random() * codes.length)];
  const [start, end] = [20, Math.round(40 + 200 * random())];
  const [on, off] = {
    "no-reply": ['action = "power-off"', 'action = "power-on"'],
    "device-fault": [`faults = ["${device.fault}"]`, "faults = []"],
    alarm: [`level = ${Math.round(device.gas + 30 * random())}`, `level = ${device.quiet}`],
  }[code];
  const samples = simulate(end + 60, { [device.name]: `{ at = ${start}, ${on} }, { at = ${end}, ${off} }` });
  return { code, tag: device.tag, start: start + (code === "alarm" ? device.delayS : 0), end, samples };
}

async function listenForAMonth() {
  const quiet = simulate(600, {
    "observer-i": "{ at = 10, level = 52, over = 200 }, { at = 300, level = 45, over = 200 }",
  });
  const times = Array.from({ length: PLANTED }, () => random() * (MONTH_S - 3600)).sort((a, b) => a - b);
  for (const suffix of ["", "-wal", "-shm"]) rmSync(journal + suffix, { force: true });
  const input = ["-", "--sample-format", "s16", "--rate", RATE_HZ, "--start-time", "2027-03-01T00:00:00Z"];
  const timed = ["-f", "%M kB of memory, and %U s of a processor", "-o", "cost"];
  const decoder = spawn("time", [...timed, program, "decode", ...input, "--episodes", "--journal", journal], {
    cwd: folder,
    stdio: ["pipe", "ignore", "inherit"],
  });
  const planted = [];
  for (let nowS = 0; nowS < MONTH_S;) {
    const episode = nowS >= times[planted.length] ? plant() : undefined;
    if (episode) planted.push({ ...episode, start: nowS + episode.start, end: nowS + episode.end, samples: undefined });
    const samples = episode?.samples ?? quiet;
    if (!decoder.stdin.write(samples)) await once(decoder.stdin, "drain");
    nowS += samples.length / 2 / RATE_HZ;
  }
  decoder.stdin.end();
  const [status] = await once(decoder, "close");
  console.log(`decoded, with status ${status}: ${readFileSync(join(folder, "cost"), "utf8").trim()}`);
  return planted;
}

function median(measure) {
  return Array.from({ length: RUNS }, measure).sort((a, b) => a - b)[(RUNS - 1) / 2];
}

function secondsFor(...args) {
  return median(() => {
    const start = performance.now();
    hartwave(...args);
    return (performance.now() - start) / 1000;
  }).toFixed(2);
}

const planted = await listenForAMonth();
const heard = jsonLines(hartwave("history", journal, "--format", "json")).filter(({ state }) => /end|open/.test(state));
const isIt = (episode) => (each) =>
  each.code === episode.code &&
  each.tag === episode.tag &&
  Math.abs(each.start - episode.start) < TOLERANCE_S &&
  Math.abs(each.end - episode.end) < TOLERANCE_S;
const missed = planted.filter((episode) => heard.filter(isIt(episode)).length !== 1);
// An SD-1 says that it is warming up after each outage.
const others = heard.filter((each) => !planted.some((episode) => isIt(episode)(each)) && !/initial/.test(each.text));
console.log(`${PLANTED - missed.length} of ${PLANTED} episodes found once, and ${others.length} others`);
for (const each of [...missed, ...others]) console.log(JSON.stringify(each));

const [frames, audioBytes] = run(
  "sqlite3",
  journal,
  "SELECT count(*) FROM frames; SELECT total(length(wav)) FROM audio",
)
  .split("\n")
  .map(Number);
const size = statSync(journal).size;
console.log(
  `${frames} frames in ${(size / 1e9).toFixed(2)} GB: ${((size - audioBytes) / frames).toFixed(0)} bytes each`,
);
console.log(`history: ${secondsFor("history", journal)} s`);
const hour = ["--from", "2027-03-20T12:00Z", "--to", "2027-03-20T13:00Z"];
console.log(`history, an hour's frames: ${secondsFor("history", journal, "--frames", ...hour)} s`);
console.log(`report: ${secondsFor("report", journal, "-o", html)} s for ${(statSync(html).size / 1e6).toFixed(1)} MB`);
console.log(
  `report: ${attempt("time", ["-f", "%M kB of memory", program, "report", journal, "-o", html]).stderr.trim()}`,
);

const browser = await launch();
const opened = [];
while (opened.length < RUNS) {
  const { page, errors } = await visit(browser, `file://${html}`);
  // The second animation frame comes once the first has been painted.
  opened.push(
    await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))),
  );
  if (errors.length > 0) throw new Error(errors.join("\n"));
  await page.close();
}
console.log(`the page is shown after ${(median(() => opened.pop()) / 1000).toFixed(2)} s`);
await browser.close();
process.exitCode = missed.length > 0 ? 1 : 0;

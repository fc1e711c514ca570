// The .deb files of the architecture that PORT names, under qemu.

import assert from "node:assert/strict";
import { appendFileSync, existsSync, readFileSync, readdirSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { attempt, capture, folder, hartwave, run } from "../page/support.js";
import { assertNativeEvents, captures } from "./events.js";

const { PORT: port, PORT_PREFIX: prefix } = process.env;
const dist = fileURLToPath(new URL("../../build/dist", import.meta.url));
const [cli, whole] = ["hartwave-cli_", "hartwave_"].map((start) =>
  join(
    dist,
    readdirSync(dist).find((name) => name.startsWith(start) && name.endsWith(`_${port}.deb`)),
  ),
);
run("dpkg-deb", "--extract", cli, "cli");
// The processors of a Raspberry Pi 4 and a Pi 2.
const [qemu, ...flags] = port === "arm64" ? ["qemu-aarch64", "-cpu", "cortex-a72"] : ["qemu-arm", "-cpu", "cortex-a7"];

function emulated(...args) {
  const { status, stdout, stderr } = attempt(qemu, [...flags, "-L", prefix, "cli/usr/bin/hartwave", ...args]);
  assert.equal(status, 0, stderr);
  return stdout;
}

test("hartwave-cli has the program alone and needs no -dev package, and hartwave has everything", () => {
  assert.equal(run("dpkg-deb", "--field", cli, "Architecture").trim(), port);
  assert.match(run("dpkg-deb", "--field", cli, "Depends"), /libsndfile1/);
  assert.doesNotMatch(run("dpkg-deb", "--field", cli, "Depends"), /-dev/);
  assert.equal(existsSync(join(folder, "cli/usr/include")), false);
  assert.match(run("dpkg-deb", "--contents", whole), /usr\/bin\/hartwave\n[^]*usr\/include\/hartwave\/hartwave.h/);
});

for (const name of captures) {
  test(`${name} gives the same events`, () =>
    assertNativeEvents(emulated("decode", capture(name), "--format", "json"), "decode", capture(name)));
}

test("a journal passes between the two systems, and a master reads a simulated detector", () => {
  emulated("decode", capture("gas-alarm"), "--start-time", "2040-01-01T00:00Z", "--journal", "a.db");
  const history = ["history", "a.db", "--format", "json"];
  assert.match(hartwave(...history), /"utc":"2040-01-01T00:00:2.*"alarm"/);
  assert.equal(emulated(...history), hartwave(...history));
  assert.match(emulated("read", "--loop", "sim:sd-1"), /0 %LEL/);
});

test("it reads samples that lie past 2 GiB", () => {
  const wave = readFileSync(capture("sd-1"));
  const [data, fillers, fillerBytes] = [wave.indexOf("data"), 3, 1e9];
  const path = join(folder, "far.wav");
  wave.writeUInt32LE(wave.length - 8 + fillers * (8 + fillerBytes), 4);
  writeFileSync(path, wave.subarray(0, data));
  const filler = Buffer.from("JUNK\0\0\0\0");
  filler.writeUInt32LE(fillerBytes, 4);
  for (let count = 1; count <= fillers; ++count) {
    appendFileSync(path, filler);
    truncateSync(path, data + count * (8 + fillerBytes));
  }
  appendFileSync(path, wave.subarray(data));
  assertNativeEvents(emulated("decode", path, "--format", "json"), "decode", capture("sd-1"));
});

test("it asks the system for large files", { skip: port !== "armhf" }, () => {
  // A 64-bit kernel under qemu opens one in any case, and a Pi's own would not.
  const imported = run("arm-linux-gnueabihf-nm", "--dynamic", "--undefined-only", "cli/usr/bin/hartwave");
  assert.match(imported, / fopen64@/);
  assert.equal(imported.match(/ (f?open|f?stat|lseek|pread|tmpfile|fseeko?|ftello?)@/g), null);
});

test("its kernels are NEON's", { skip: port !== "arm64" }, () => {
  const symbols = run("aarch64-linux-gnu-nm", "--demangle", join(dist, "../arm64/hartwave"));
  assert.deepEqual([...new Set(symbols.match(/(?<=kernels::N_)\w+/g))], ["NEON"]);
});

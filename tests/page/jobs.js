// Programs that run beside a test, with a PulseAudio null sink as their sound card.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { attempt, folder } from "./support.js";

writeFileSync(join(folder, "alsa.conf"), "pcm.default { type pulse }\n");
const socket = join(folder, "pulse-socket");
export const env = {
  ...process.env,
  HOME: folder,
  XDG_RUNTIME_DIR: folder,
  ALSA_CONFIG_PATH: join(folder, "alsa.conf"),
  PULSE_SERVER: `unix:${socket}`,
};

const children = [];
export function start(command, ...args) {
  const child = spawn(command, args, { cwd: folder, env });
  const job = { child, out: "", err: "", ended: once(child, "close") };
  child.stdout.on("data", (text) => (job.out += text));
  child.stderr.on("data", (text) => (job.err += text));
  children.push(child);
  return job;
}

export async function eventually(check, what) {
  for (let tries = 0; tries < 600; ++tries, await sleep(50)) if (await check()) return;
  assert.fail(what());
}

const pulse = start(
  ...["pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm"],
  ...["-L", "module-null-sink sink_name=loop rate=48000 channels=1 norewinds=1"],
  ...["-L", `module-native-protocol-unix socket=${socket} auth-anonymous=1`],
);
after(() => children.forEach((child) => child.kill("SIGKILL")));
await eventually(
  () => attempt("pactl", ["info"], { env }).status === 0,
  () => pulse.err,
);

export const play = (recording) => start("paplay", "--latency-msec=2000", recording).ended;

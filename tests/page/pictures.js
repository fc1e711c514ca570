// Run by docs/pictures/remake.

import { readFileSync } from "node:fs";
import { launch } from "./browser.js";
import { capture, onPage, report } from "./support.js";

const wanted = process.argv.slice(2);
const lines = readFileSync("docs/pictures/pictures.txt", "utf8").match(/^[^#\s].*/gm);
const pictures = new Map(lines.map((line) => line.trim().split(/\s+/)).map(([name, ...rest]) => [name, rest]));
const unknown = wanted.find((name) => !pictures.has(name));
if (unknown) throw new Error(`pictures.txt does not list ${unknown}`);

const browser = await launch();
for (const name of wanted.length > 0 ? wanted : pictures.keys()) {
  const [recording, size, view, selector] = pictures.get(name);
  const [width, height] = size.split("x").map(Number);
  const path = `docs/pictures/${name}.png`;
  const take = (page) => (selector ? page.locator(selector) : page).screenshot({ path });
  await onPage(browser, `${report(capture(recording))}#${view}`, take, { viewport: { width, height } });
  console.log(path);
}
await browser.close();

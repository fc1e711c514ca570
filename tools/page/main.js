// Where the page starts: it takes in the records, and shows the view that its address names.

import { currentView, go, remember, setting, watchAddress } from "./address.js";
import { connect } from "./connection.js";
import { Conversation } from "./conversation.js";
import { find, part, replace } from "./dom.js";
import { FrameView } from "./frame_view.js";
import { Overview } from "./overview.js";
import { Store } from "./store.js";

/** @import {PageRecord} from "./records.js" */

const UPDATE_MS = 250;

const views = { overview: new Overview(), conversation: new Conversation(), frame: new FrameView() };
const prefersDark = matchMedia("(prefers-color-scheme: dark)");
/** @type {Store | undefined} */
let store;
let isUpdateDue = false;

function isDark() {
  return setting("theme") ? setting("theme") === "dark" : prefersDark.matches;
}

function show() {
  document.documentElement.dataset.theme = isDark() ? "dark" : "light";
  replace(part("theme"), isDark() ? "Light" : "Dark");
  const current = currentView();
  for (const name of Object.keys(views)) {
    if (name === current && part(name).hidden) scrollTo(0, 0);
    part(name).hidden = name !== current || !store;
    part(`to-${name}`).setAttribute("aria-current", name === current ? "page" : "false");
  }
  if (current !== "frame") views.frame.leave();
  if (store) views[current].open(store);
}

function switchTheme() {
  remember({ theme: isDark() ? "light" : "dark" });
  show();
}

/** @param {PageRecord} record */
function take(record) {
  if (record.record !== "start") return store?.add(record);
  if (store && store.start.run === record.run) return;
  store = new Store(record);
  document.title = `${record.name} · hartwave`;
  replace(part("source"), record.name);
}

/**
 * @param {string} state
 * @param {string} [warning]
 */
function showConnection(state, warning = "") {
  if (part("connection").textContent === state) return;
  replace(part("connection"), state);
  part("connection").className = `badge ${warning ? "damaged" : "ok"}`;
  replace(part("alert"), warning);
}

/** @param {PageRecord} record */
function takeLive(record) {
  const before = store;
  take(record);
  if (store?.end) showConnection("■ Stopped", "hartwave has stopped listening. This page shows what it had heard.");
  else showConnection("● Live");
  if (store !== before) show();
  if (isUpdateDue) return;
  isUpdateDue = true;
  // A page that is out of sight gets no animation frames, and so does no drawing.
  const update = () => {
    isUpdateDue = false;
    if (store) views[currentView()].update(store);
  };
  setTimeout(() => requestAnimationFrame(update), UPDATE_MS);
}

function showLoss() {
  if (!store?.end)
    showConnection("✕ Not connected", "The connection is lost, so this page is out of date. Trying again…");
}

/** @param {string} text */
function readReport(text) {
  for (const line of text.split("\n")) if (line) take(JSON.parse(line));
}

/** @type {Record<string, () => void>} */
const commonKeys = {
  1: () => go({ view: "overview" }),
  2: () => go({ view: "conversation" }),
  3: () => go({ view: "frame" }),
  t: switchTheme,
  "?": () => find("help", HTMLDialogElement).showModal(),
};

addEventListener("keydown", (event) => {
  const isTaken = event.target instanceof Element && event.target.closest("input, select, dialog");
  if (isTaken || event.ctrlKey || event.metaKey || event.altKey) return;
  const key = event.key === "=" ? "+" : event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const action = commonKeys[key] ?? views[currentView()].keys[key];
  if (!action) return;
  event.preventDefault();
  action();
});
for (const view of Object.keys(views)) part(`to-${view}`).addEventListener("click", () => go({ view }));
part("theme").addEventListener("click", switchTheme);
part("show-help").addEventListener("click", commonKeys["?"]);
part("close-help").addEventListener("click", () => find("help", HTMLDialogElement).close());
watchAddress(show);
prefersDark.addEventListener("change", show);
addEventListener("resize", () => currentView() === "conversation" || show());

const records = part("records").textContent;
if (records) readReport(records);
else connect(takeLive, showLoss);
show();

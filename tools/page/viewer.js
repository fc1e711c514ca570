// Takes in the records, and shows the view that the page's address names.

import { currentView, go, remember, setting, watchAddress } from "./address.js";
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
let isCovered = () => false;

function isDark() {
  return setting("theme") ? setting("theme") === "dark" : prefersDark.matches;
}

/** The view that is to be seen, if any. */
function shownView() {
  return isCovered() ? undefined : currentView();
}

export function show() {
  document.documentElement.dataset.theme = isDark() ? "dark" : "light";
  replace(part("theme"), isDark() ? "Light" : "Dark");
  const current = shownView();
  for (const name of Object.keys(views)) {
    if (name === current && part(name).hidden) scrollTo(0, 0);
    part(name).hidden = name !== current || !store;
    part(`to-${name}`).setAttribute("aria-current", name === current ? "page" : "false");
  }
  if (current !== "frame") views.frame.leave();
  if (store && current) views[current].open(store);
}

function switchTheme() {
  remember({ theme: isDark() ? "light" : "dark" });
  show();
}

/** Shows nothing until the next start record. */
export function forget() {
  store = undefined;
  document.title = "hartwave";
  replace(part("source"));
  showConnection("");
  show();
}

/** @param {PageRecord} record */
export function take(record) {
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
export function showConnection(state, warning = "") {
  if (part("connection").textContent === state) return;
  replace(part("connection"), state);
  part("connection").className = `badge ${warning ? "damaged" : "ok"}`;
  replace(part("alert"), warning);
}

/** @param {PageRecord} record */
export function takeLive(record) {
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
    const current = shownView();
    if (store && current) views[current].update(store);
  };
  setTimeout(() => requestAnimationFrame(update), UPDATE_MS);
}

export function showLoss() {
  if (store?.end) return;
  showConnection("✕ Not connected", "The connection is lost, so this page is out of date. Trying again…");
  if (!store) return;
  store.isCutOff = true;
  if (shownView() === "overview") views.overview.update(store);
}

/**
 * @param {string} text Whole lines.
 * @returns {PageRecord[]}
 */
export function recordsIn(text) {
  return text.split("\n").flatMap((line) => (line ? JSON.parse(line) : []));
}

/** @type {Record<string, () => void>} */
const commonKeys = {
  1: () => go({ view: "overview" }),
  2: () => go({ view: "conversation" }),
  3: () => go({ view: "frame" }),
  t: switchTheme,
  "?": () => find("help", HTMLDialogElement).showModal(),
};

/** @param {KeyboardEvent} event */
function takeKey(event) {
  const isTaken = event.target instanceof Element && event.target.closest("input, select, textarea, dialog");
  if (isTaken || event.ctrlKey || event.metaKey || event.altKey) return;
  const key = event.key === "=" ? "+" : event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const current = shownView();
  const action = commonKeys[key] ?? (current && views[current].keys[key]);
  if (!action) return;
  event.preventDefault();
  action();
}

/** @param {() => boolean} [covered] Whether something else is on show, in place of the views. */
export function startViewer(covered = isCovered) {
  isCovered = covered;
  addEventListener("keydown", takeKey);
  for (const view of Object.keys(views)) part(`to-${view}`).addEventListener("click", () => go({ view }));
  part("theme").addEventListener("click", switchTheme);
  part("show-help").addEventListener("click", commonKeys["?"]);
  part("close-help").addEventListener("click", () => find("help", HTMLDialogElement).close());
  watchAddress(show);
  prefersDark.addEventListener("change", show);
  addEventListener("resize", () => currentView() === "conversation" || show());
  show();
}

// The first card: each device's state, as the program decided it.

import { html, part, refresh } from "./dom.js";

/** @import {DeviceSummary} from "./records.js" */
/** @import {Store} from "./store.js" */

/** @type {Record<string, string>} Each has a sign of its own, so that none is shown by colour alone. */
const SIGNS = { clear: "✓", unknown: "?", answering: "?" };
/** @type {Record<string, string>} */
const STYLES = { clear: "ok", alarm: "damaged", "device-fault": "damaged" };
const OUT_OF_DATE = { state: "unknown", text: "This page is out of date." };

/**
 * @param {Store} store
 * @param {DeviceSummary} device
 */
function stateRow(store, { label, share, event }) {
  const isOver = store.isCutOff || (store.isLive && store.end !== undefined);
  const { state, text } = isOver && !event.alarm ? OUT_OF_DATE : event;
  return html(
    "li",
    {},
    html("b", {}, store.onChannel(label, event.channel)),
    html("span", { class: `badge ${STYLES[state] ?? "warning"}` }, `${SIGNS[state] ?? "⚠"} ${state}`),
    html("span", {}, `${text} `, html("small", {}, `(${share})`)),
  );
}

/** @param {Store} store */
export function drawStates(store) {
  part("states-card").hidden = store.states.length === 0;
  const shown = store.states.map(({ label, share, event }) => [label, share, event.state, event.text]);
  refresh(part("states"), [shown, store.isCutOff, store.end], () => store.states.map((each) => stateRow(store, each)));
}

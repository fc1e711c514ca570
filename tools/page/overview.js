// The first view: what is wrong, who was heard, and what they reported.

import { html, part, refresh, replace } from "./dom.js";
import { isTrouble, readingsByDevice } from "./history.js";
import { drawLine } from "./line_view.js";
import { Timeline } from "./timeline.js";
import { counted, duration, labelOf, levelText, verdictOf } from "./words.js";

/** @import {Readings} from "./history.js" */
/** @import {Finding, Talker} from "./records.js" */
/** @import {Store} from "./store.js" */

const QUIET_S = 10;
const FILTERED = "This page holds only the frames that a filter chose, so it may lack values and alarms.";

/** @param {Store} store */
function summaryOf(store) {
  const counts = { ok: 0, suspect: 0, repaired: 0, damaged: 0 };
  for (const { event } of store.frames) ++counts[verdictOf(event)];
  const shares = Object.entries(counts).flatMap(([name, count]) =>
    count ? `${count.toLocaleString("en")} ${name}` : [],
  );
  const frames = counted(store.frames.length, "frame");
  const isPart = store.isLive && store.frames[0]?.number > 1;
  const head = isPart ? `The latest ${frames}` : `${frames} in ${duration(store.now)}`;
  return (shares.length > 0 ? `${head}: ${shares.join(", ")}.` : `${head}.`) + (store.isLive ? gapsOf(store) : "");
}

/**
 * What a live page has not seen: frames that passed while it was cut off, or any at all of late.
 * @param {Store} store
 */
function gapsOf({ frames, now }) {
  if (frames.length === 0) return "";
  const last = frames[frames.length - 1];
  const missed = last.number - frames[0].number + 1 - frames.length;
  const quiet = now - last.event.time > QUIET_S ? ` None has come for ${duration(now - last.event.time)}.` : "";
  return quiet + (missed > 0 ? ` This page missed ${counted(missed, "frame")} between them.` : "");
}

/**
 * @param {Store} store
 * @param {Finding} finding
 */
function findingCard(store, { event }) {
  const title = store.onChannel(labelOf(event.code), event.channel);
  const head = html("div", {}, html("b", {}, `⚠ ${title}`), html("small", {}, `noted at ${event.time.toFixed(1)} s`));
  return html("li", { class: "finding" }, head, html("p", {}, event.text));
}

/** @param {Store} store */
function withoutFindings({ frames, lines, isLive, end, start }) {
  if (frames.length === 0 && start?.is_filtered) return "No frame matches the filter.";
  if (frames.length === 0) return isLive && !end ? "Listening. No frame has come yet." : "No frame was found.";
  if (lines.size === 0) return "A packet capture holds no signal to judge.";
  if (frames.some(({ event }) => verdictOf(event) !== "ok" || event.missing))
    return "No cause was found for the frames that went wrong.";
  return "✓ Nothing wrong was found with the signal or the conversation.";
}

/**
 * A device's own alarms and faults are not findings, but a page that left them out here would seem to say all is well.
 * @param {Store} store
 * @param {Readings} readings
 */
function troubleOf(store, { key, flags }) {
  const troubles = [...flags.values()].filter(isTrouble);
  const texts = troubles.map(({ name, runs }) => {
    const [first, last] = [runs[0][0], runs.at(-1)?.at(-1)].map((frame) => `${frame?.event.time.toFixed(1)} s`);
    return first === last ? `${name} at ${first}` : `${name}, first at ${first} and last at ${last}`;
  });
  return texts.length > 0 ? [`⚠ ${store.nameOf(key)} reported ${texts.join("; ")}.`] : [];
}

/**
 * @param {Store} store
 * @param {Talker} talker
 */
function talkerRow(store, talker) {
  const [least, most] = talker.reply_ms ?? [];
  const cells = [
    talker.frames.toLocaleString("en"),
    talker.errors > 0 ? html("b", { class: "damaged" }, `✕ ${talker.errors}`) : "0",
    String(talker.retries),
    talker.level_dbfs === undefined ? "–" : levelText(talker.level_dbfs, talker.level_mvpp),
    talker.mark_hz === undefined ? "–" : `${talker.mark_hz}, ${talker.space_hz} Hz`,
    least === undefined ? "–" : least === most ? `${least} ms` : `${least} to ${most} ms`,
  ];
  const name = html(
    "th",
    { scope: "row" },
    store.onChannel(talker.name, talker.channel),
    html("small", {}, talker.facts),
  );
  return html("tr", {}, name, ...cells.map((cell) => html("td", { class: "number" }, cell)));
}

export class Overview {
  #timeline = new Timeline();
  keys = this.#timeline.keys;

  /** @param {Store} store */
  open(store) {
    const devices = readingsByDevice(store);
    this.#show(store, devices);
    this.#timeline.open(store, devices);
  }

  /** @param {Store} store */
  update(store) {
    const devices = readingsByDevice(store);
    this.#show(store, devices);
    this.#timeline.update(store, devices);
  }

  /**
   * @param {Store} store
   * @param {Readings[]} devices
   */
  #show(store, devices) {
    const troubles = devices.flatMap((readings) => troubleOf(store, readings));
    const notes = [...(store.start.is_filtered ? [FILTERED] : []), ...(store.end?.notes ?? [])];
    const calm = store.findings.length === 0 && withoutFindings(store);
    replace(part("summary"), summaryOf(store));
    refresh(part("findings"), [store.findings, notes, calm, troubles], () => [
      ...notes.map((note) => html("li", { class: "finding" }, html("p", {}, note))),
      ...troubles.map((text) => html("li", { class: "reported trouble" }, text)),
      ...store.findings.map((finding) => findingCard(store, finding)),
      calm && html("li", { class: "calm" }, calm),
    ]);
    part("talkers-card").hidden = store.talkers.length === 0;
    refresh(part("talkers"), store.talkers, () => store.talkers.map((talker) => talkerRow(store, talker)));
    part("usual-levels").hidden = store.start.full_scale_v === undefined;
    part("timeline-card").hidden = store.frames.length === 0;
    // Whoever sets up a tap needs the meter first.
    if (store.isLive && part("line").previousElementSibling !== part("findings-card")) {
      part("findings-card").after(part("line"));
    }
    drawLine(store);
  }
}

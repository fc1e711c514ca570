// Who spoke when, and each device's value, alarms and faults, on one time axis.

import { openFrame, remember, setting } from "./address.js";
import { Axis, ticks } from "./axis.js";
import { find, html, part, refresh, remPx, replace, setOptions, svg } from "./dom.js";
import { flawSign, guide } from "./drawing.js";
import { framesByTalker, isTrouble } from "./history.js";
import { spanOf } from "./store.js";
import { duration, rounded, verdictOf } from "./words.js";

/** @import {Flag, Readings, Series} from "./history.js" */
/** @import {Frame} from "./records.js" */
/** @import {Store} from "./store.js" */

const LEAST_LIVE_SPAN_S = 20;
const MOST_DOTS = 150;

/**
 * Bars as one path. Those that touch are joined, since an hour has far more frames than pixels.
 * @param {Axis} axis
 * @param {import("./axis.js").Span[]} spans
 * @param {number} top
 * @param {number} height
 * @param {number} leastPx
 */
function barsPath(axis, spans, top, height, leastPx) {
  /** @type {[number, number][]} */
  const bars = [];
  for (const span of spans.filter((each) => axis.shows(each))) {
    const left = Math.max(axis.x(span.start), -9);
    const right = Math.max(Math.min(axis.x(span.end), axis.width + 9), left + leastPx);
    const last = bars.at(-1);
    if (last && left <= last[1] + 0.5) last[1] = Math.max(last[1], right);
    else bars.push([left, right]);
  }
  return bars.map(([left, right]) => `M${left},${top}H${right}v${height}H${left}Z`).join("");
}

/**
 * A round range that holds these values, from 0 if that is near.
 * @param {number[]} values
 */
function rangeOf(values) {
  let low = values.reduce((a, b) => Math.min(a, b), Infinity);
  let high = values.reduce((a, b) => Math.max(a, b), -Infinity);
  if (values.length === 0) [low, high] = [0, 1];
  if (low > 0 && (low < high / 2 || low === high)) low = 0;
  if (high - low <= Math.abs(high) * 1e-6) high = low + Math.max(Math.abs(low), 1);
  const { step } = ticks(low, high, 4);
  return [Math.floor(low / step) * step, Math.ceil(high / step) * step];
}

export class Timeline {
  /** @type {Store | undefined} */
  #store;
  /** @type {ReturnType<typeof framesByTalker>} */
  #talkers = [];
  /** @type {Readings[]} */
  #devices = [];
  /** @type {WeakMap<Element, Frame[]>} The frames that a click on each plot chooses among. */
  #framesOf = new WeakMap();
  #axis = new Axis(find("timeline-ruler", SVGSVGElement), 0.5, () => {
    this.#draw();
    remember({ zoom: this.#axis.text });
  });
  /** @type {Map<string, HTMLSelectElement>} Each device's choice of what to chart. */
  #menus = new Map();

  /** @type {Record<string, () => void>} */
  keys = {
    "+": () => this.#axis.zoom(2),
    "-": () => this.#axis.zoom(1 / 2),
    0: () => this.#axis.show(undefined),
    ArrowLeft: () => this.#axis.pan(-this.#axis.width / 4),
    ArrowRight: () => this.#axis.pan(this.#axis.width / 4),
  };

  constructor() {
    const lanes = part("timeline");
    this.#axis.attach(lanes, (event) => {
      const frame = this.#frameAt(event);
      if (frame) openFrame(frame.number);
    });
    lanes.addEventListener("pointermove", (event) => this.#describe(this.#frameAt(event)));
    lanes.addEventListener("pointerleave", () => this.#describe(undefined));
    part("timeline-in").addEventListener("click", this.keys["+"]);
    part("timeline-out").addEventListener("click", this.keys["-"]);
    part("timeline-whole").addEventListener("click", this.keys[0]);
    this.#describe(undefined);
  }

  /**
   * @param {Store} store
   * @param {Readings[]} devices
   */
  open(store, devices) {
    this.#take(store, devices);
    this.#axis.text = setting("zoom");
    this.#draw();
  }

  /**
   * @param {Store} store
   * @param {Readings[]} devices
   */
  update(store, devices) {
    this.#take(store, devices);
    this.#axis.set(this.#axis.zoomed);
    this.#draw();
  }

  /**
   * @param {Store} store
   * @param {Readings[]} devices
   */
  #take(store, devices) {
    this.#store = store;
    this.#talkers = framesByTalker(store);
    this.#devices = devices;
    const first = store.frames[0];
    const start = store.isLive && first?.number > 1 ? spanOf(first).start : 0;
    this.#axis.whole = { start, end: Math.max(store.now, start + (store.isLive ? LEAST_LIVE_SPAN_S : 0.1)) };
  }

  /** @param {MouseEvent} event */
  #frameAt(event) {
    const plot = event.target instanceof Element ? event.target.closest("svg") : null;
    const time = this.#axis.timeAt(event);
    const distance = (/** @type {Frame} */ frame) => Math.max(spanOf(frame).start - time, time - spanOf(frame).end);
    const frames = (plot && this.#framesOf.get(plot)) ?? [];
    const nearest = frames.reduce((best, frame) => (distance(frame) < distance(best) ? frame : best), frames[0]);
    return nearest && distance(nearest) * this.#axis.pxPerS < 2 * remPx() ? nearest : undefined;
  }

  /** @param {Frame | undefined} frame */
  #describe(frame) {
    const text = frame && `${frame.event.time.toFixed(3)} s  ${frame.route}:  ${frame.gist}`;
    replace(part("timeline-readout"), text ?? "Point at a frame or a reading to see it, and click to open it.");
    part("timeline").classList.toggle("pointing", Boolean(frame));
  }

  #draw() {
    const store = this.#store;
    if (!store || store.frames.length === 0) return;
    const layout = [
      this.#talkers.map(({ name }) => name),
      this.#devices.map(({ key, series, flags }) => [store.devices.get(key), [...series.keys()], [...flags.keys()]]),
    ];
    const rows = part("timeline-rows");
    refresh(rows, layout, () => [
      ...this.#talkers.flatMap(({ name }) => this.#row(name, "talker")),
      ...this.#devices.flatMap((readings) => this.#rowsOf(store, readings)),
    ]);

    const d = this.#axis.draw(0, "s").map((x) => `M${x},0v999`);
    const plots = rows.querySelectorAll("svg").values();
    /** @type {(draw: (plot: SVGSVGElement) => Frame[]) => void} */
    const nextPlot = (draw) => {
      const plot = /** @type {SVGSVGElement} */ (plots.next().value);
      replace(plot, svg("path", { class: "grid", d: d.join("") }));
      this.#framesOf.set(plot, draw(plot));
    };
    for (const { frames } of this.#talkers) nextPlot((plot) => this.#drawFrames(plot, frames));
    for (const { key, series, flags } of this.#devices) {
      const chosen = series.get(this.#menus.get(key)?.value ?? "");
      if (chosen) nextPlot((plot) => this.#drawSeries(plot, chosen));
      for (const flag of flags.values()) nextPlot((plot) => this.#drawFlag(plot, flag));
    }
  }

  /**
   * @param {string} name
   * @param {string} kind
   */
  #row(name, kind) {
    const label = html("div", { class: `lane-name ${kind}`, title: name }, kind !== "chart" && name);
    return [label, svg("svg", { class: kind, role: "img", "aria-label": `${name}, over time` })];
  }

  /**
   * @param {Store} store
   * @param {Readings} readings
   */
  #rowsOf(store, { key, series, flags }) {
    for (const known of this.#menus.keys()) if (!store.devices.has(known)) this.#menus.delete(known);
    if (series.size + flags.size === 0) return [];
    const name = store.nameOf(key);
    const isMain = (/** @type {string} */ label) => Number(/^(Primary|Device) variable/.test(label));
    const choices = [...series.keys()].sort((a, b) => isMain(b) - isMain(a));
    const menu = this.#menus.get(key) ?? html("select", { "aria-label": "The value to chart" });
    const chosen = menu.dataset.chosen;
    setOptions(
      menu,
      choices.map((label) => [label, label]),
    );
    menu.value = chosen !== undefined && series.has(chosen) ? chosen : choices[0];
    menu.onchange = () => {
      menu.dataset.chosen = menu.value;
      this.#draw();
    };
    this.#menus.set(key, menu);
    return [
      html("h3", {}, html("span", {}, name), series.size > 0 && menu),
      ...(series.size > 0 ? this.#row(`The value of ${name}`, "chart") : []),
      ...[...flags.values()].flatMap((flag) => {
        return isTrouble(flag) ? this.#row(`⚠ ${flag.name}`, "flag trouble") : this.#row(flag.name, "flag");
      }),
    ];
  }

  /**
   * @param {SVGSVGElement} plot
   * @param {Frame[]} frames
   */
  #drawFrames(plot, frames) {
    const [axis, rem] = [this.#axis, remPx()];
    for (const verdict of ["ok", "suspect", "repaired", "damaged"]) {
      const spans = frames.filter(({ event }) => verdictOf(event) === verdict).map(spanOf);
      plot.append(svg("path", { class: `frames ${verdict}`, d: barsPath(axis, spans, 0.75 * rem, 0.8 * rem, 1.5) }));
      if (verdict === "ok") continue;
      const middles = spans.filter((span) => axis.shows(span)).map(({ start, end }) => axis.x((start + end) / 2));
      const places = new Set(middles.map((x) => 3 * Math.round(x / 3)));
      for (const x of places) plot.append(flawSign(verdict, x, 0.35 * rem, 0.22 * rem));
    }
    return frames;
  }

  /**
   * @param {SVGSVGElement} plot
   * @param {Series} series
   */
  #drawSeries(plot, { points, unit }) {
    const [axis, rem] = [this.#axis, remPx()];
    const values = points.flatMap(({ value }) => value ?? []);
    const [low, high] = rangeOf(values);
    const y = (/** @type {number} */ value) =>
      0.7 * rem + ((high - value) / (high - low)) * (plot.clientHeight - 1.4 * rem);
    const x = (/** @type {Frame} */ frame) => axis.x(frame.event.time);
    const scale = ticks(low, high, 4);
    plot.append(...scale.values.map((value) => guide(y(value), rounded(value, 7))));
    const steps = points.map(({ frame, value }, index) => {
      const isJoined = typeof points[index - 1]?.value === "number";
      return value === null ? "" : `${isJoined ? "L" : "M"}${x(frame).toFixed(1)},${y(value).toFixed(1)}`;
    });
    plot.append(svg("path", { class: "series", d: steps.join("") }));
    const shown = points.filter(({ frame }) => axis.shows(spanOf(frame)));
    for (const { frame, value } of shown.length <= MOST_DOTS ? shown : []) {
      if (value !== null) plot.append(svg("circle", { class: "dot", cx: x(frame), cy: y(value), r: 0.2 * rem }));
    }

    const last = points[points.length - 1];
    const text = (/** @type {number | null} */ value) => (value === null ? "no value" : `${rounded(value, 5)} ${unit}`);
    const highest = values.length > 1 && `highest ${text(values.reduce((a, b) => Math.max(a, b)))}`;
    const { time } = last.frame.event;
    const age = this.#store?.isLive && `${duration(this.#store.now - time)} ago`;
    const when = html("small", {}, age || `the last, at ${time.toFixed(1)} s`);
    replace(plot.previousElementSibling ?? plot, html("b", {}, text(last.value)), when, html("small", {}, highest));
    return points.map(({ frame }) => frame);
  }

  /**
   * A bar runs from the first reply that had the flag to the last. What the device did not say is not drawn.
   * @param {SVGSVGElement} plot
   * @param {Flag} flag
   */
  #drawFlag(plot, { runs }) {
    const rem = remPx();
    const spans = runs.map((run) => ({ start: spanOf(run[0]).start, end: spanOf(run[run.length - 1]).end }));
    plot.append(svg("path", { class: "run", d: barsPath(this.#axis, spans, 0.3 * rem, 0.8 * rem, 4) }));
    return runs.flat();
  }
}

// Shapes that several plots draw.

import { remPx, svg } from "./dom.js";
import { slice } from "./signal.js";

/** @import {Trace} from "./signal.js" */
/** @import {Span} from "./axis.js" */

/** As in the style sheet's rule for `svg text`. */
export const TEXT_REM = 0.8;
const LEAST_TEXT_SCALE = 0.7;

/**
 * A trace as an SVG path. Where many samples fall on one pixel, it keeps their least and greatest.
 * @param {Trace} trace
 * @param {Span} view
 * @param {number} width
 * @param {(value: number) => number} y
 */
export function tracePath(trace, view, width, y) {
  const { start, rateHz, samples } = slice(trace, view);
  const pxPerS = width / (view.end - view.start);
  const stride = Math.max(Math.floor(rateHz / pxPerS), 1);
  const points = [];
  for (let i = 0; i < samples.length; i += stride) {
    const x = ((start + i / rateHz - view.start) * pxPerS).toFixed(1);
    const group = samples.subarray(i, i + stride);
    const [least, most] = [Math.min(...group), Math.max(...group)];
    const ends = stride === 1 ? [least] : group[0] < group[group.length - 1] ? [least, most] : [most, least];
    for (const value of ends) points.push(`${x},${y(value).toFixed(1)}`);
  }
  return points.length > 0 ? `M${points.join("L")}` : "";
}

/**
 * A level line across a plot, with its label.
 * @param {number} y
 * @param {string} [label]
 */
export function guide(y, label) {
  return svg(
    "g",
    {},
    svg("line", { class: "guide", x1: 0, x2: "100%", y1: y, y2: y }),
    label && svg("text", { class: "scale halo", x: 4, y }, label),
  );
}

/** Gives a function that picks the first of some texts to fit a width. Failing that it shrinks or cuts the last. */
export function textFitter() {
  const pen = new OffscreenCanvas(1, 1).getContext("2d");
  if (pen) pen.font = `${TEXT_REM * remPx()}px ${getComputedStyle(document.body).fontFamily}`;
  /** @type {(texts: string[], widthPx: number) => {text: string, scale: number}} */
  return (texts, widthPx) => {
    const room = (/** @type {string} */ text) => widthPx / (pen?.measureText(text).width || 1);
    let text = texts.find((each) => room(each) >= 1) ?? texts[texts.length - 1];
    if (room(text) >= LEAST_TEXT_SCALE) return { text, scale: Math.min(room(text), 1) };
    while (text.length > 5 && room(`${text}…`) < 1) text = text.slice(0, -1);
    return { text: room(`${text}…`) >= 1 ? `${text}…` : "", scale: 1 };
  };
}

/**
 * The sign for a frame, byte or bit that went wrong: a cross if damaged, a ring if repaired or in doubt.
 * @param {string} flaw
 * @param {number} x
 * @param {number} y
 * @param {number} radius
 */
export function flawSign(flaw, x, y, radius) {
  const size = 2 * radius;
  const cross = `M${x - radius},${y - radius}l${size},${size}m0,${-size}l${-size},${size}`;
  const ring = `M${x - radius},${y}a${radius},${radius} 0 1 0 ${size},0a${radius},${radius} 0 1 0 ${-size},0`;
  return svg("path", { class: `sign ${flaw}`, d: flaw === "damaged" ? cross : ring });
}

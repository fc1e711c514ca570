// The pictures of a frame's audio: waveform, spectrogram, demodulator and eye.

import { BIT_S } from "./anatomy.js";
import { find, remPx, replace, svg } from "./dom.js";
import { guide, tracePath } from "./drawing.js";
import { MARK_HZ, SPACE_HZ, demodulate, quantile, slice, smooth, spectrum, unpack } from "./signal.js";
import { withoutHum, withoutOffset } from "./signal.js";
import { rounded } from "./words.js";

/** @import {Anatomy} from "./anatomy.js" */
/** @import {Axis, Span} from "./axis.js" */
/** @import {Clip, Signal} from "./records.js" */
/** @import {Trace} from "./signal.js" */

const SPECTROGRAM_TOP_HZ = 3400;
/** A longer window would separate the tones better, and smear the bits more. */
const WINDOW_S = 2.4 * BIT_S;
const COLUMN_S = BIT_S / 4;
/** Beyond this a canvas is too wide for some browsers. */
const MOST_COLUMNS = 8000;
const MOST_EYE_BITS = 500;
/** The demodulator's plots reach this far, where a usual bit is 1. */
const DEMODULATOR_REACH = 1.6;

/**
 * A picture whose opacity is the power at each time and frequency.
 * @param {Trace} trace
 * @param {Span} frame
 */
function spectrogramOf(trace, frame) {
  const { start, rateHz, samples } = trace;
  const lengthS = samples.length / rateHz;
  const columns = Math.min(Math.ceil(lengthS / COLUMN_S), MOST_COLUMNS);
  const size = 2 ** Math.ceil(Math.log2(rateHz / 80));
  const rows = Math.round((SPECTROGRAM_TOP_HZ * size) / rateHz);
  const half = Math.round((WINDOW_S * rateHz) / 2);
  const powers = Array.from({ length: columns }, (_, column) => {
    const middle = Math.round(((column + 0.5) / columns) * samples.length);
    return spectrum(samples.subarray(Math.max(middle - half, 0), middle + half), size).subarray(0, rows);
  });
  const [first, last] = [frame.start, frame.end].map((time) => Math.max(((time - start) / lengthS) * columns, 0));
  const peaks = Float32Array.from(powers.slice(first, last), (column) => Math.max(...column));
  const usual = quantile(peaks, 0.8) || 1;
  const image = new ImageData(columns, rows);
  powers.forEach((column, x) => {
    column.forEach(
      (power, row) => (image.data[4 * ((rows - 1 - row) * columns + x) + 3] = 255 * (power / usual) ** 1.5),
    );
  });
  const picture = new OffscreenCanvas(columns, rows);
  picture.getContext("2d")?.putImageData(image, 0, 0);
  const y = (/** @type {number} */ hz) => 1 - ((hz * size) / rateHz + 0.5) / rows;
  return { picture, start, end: start + lengthS, y };
}

/**
 * How far a plot of this wave reaches. A click would dwarf the tones, so the rare highest samples may leave it.
 * @param {Trace} trace
 * @param {Span} frame
 */
function reachOf(trace, frame) {
  return 1.2 * quantile(slice(trace, frame).samples.map(Math.abs), 0.99) || 1;
}

export class FrameAudio {
  /**
   * @param {Clip} clip
   * @param {Anatomy} anatomy
   * @param {Signal} [signal]
   */
  constructor(clip, { characters }, signal) {
    const recorded = withoutOffset(unpack(clip));
    const frame = { start: characters[0].start, end: characters[characters.length - 1].end };
    this.bits = characters.flatMap((character) => character.bits);
    this.wave = smooth(recorded);
    this.span = { start: recorded.start, end: recorded.start + recorded.samples.length / recorded.rateHz };
    this.reach = reachOf(this.wave, frame);
    this.tones = withoutHum(this.wave);
    this.tonesReach = reachOf(this.tones, frame);
    this.demodulated = demodulate(this.tones, frame, signal);
    this.spectrogram = spectrogramOf(withoutHum(recorded), frame);
  }

  /**
   * @param {Axis} axis
   * @param {number} [fullScaleV]
   */
  draw(axis, fullScaleV) {
    this.#drawWaveform(axis, fullScaleV);
    this.#drawSpectrogram(axis);
    this.#drawDemodulator(axis);
    this.#drawEye();
  }

  /**
   * The edges of the bits, once there is room for them.
   * @param {Axis} axis
   */
  #bitEdges(axis) {
    if (axis.pxPerS * BIT_S < 0.8 * remPx()) return undefined;
    const edges = this.bits.filter((bit) => axis.shows(bit)).map((bit) => `M${axis.x(bit.start)},0v999`);
    return svg("path", { class: "grid", d: edges.join("") });
  }

  /**
   * @param {Axis} axis
   * @param {number} [fullScaleV]
   */
  #drawWaveform(axis, fullScaleV) {
    const plot = find("waveform", SVGSVGElement);
    const half = plot.clientHeight / 2;
    const d = tracePath(this.wave, axis.view, axis.width, (value) => half * (1 - value / this.reach));
    const isDense = axis.pxPerS / SPACE_HZ < 8;
    replace(plot, this.#bitEdges(axis), svg("path", { class: isDense ? "trace dense" : "trace", d }));
    const range = fullScaleV ? `${rounded(1000 * fullScaleV * this.reach, 2)} mV` : `${rounded(100 * this.reach, 2)} %`;
    const hum = this.reach > 1.5 * this.tonesReach && "; the big, slow wave is hum";
    replace(find("waveform-range", HTMLElement), `±${range}${fullScaleV ? "" : " of range"}`, hum);
  }

  /** @param {Axis} axis */
  #drawSpectrogram(axis) {
    const canvas = find("spectrogram", HTMLCanvasElement);
    const [width, height] = [axis.width, canvas.clientHeight];
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    const pen = canvas.getContext("2d");
    if (!pen) return;
    const { picture, start, end, y } = this.spectrogram;
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.drawImage(picture, axis.x(start), 0, axis.x(end) - axis.x(start), height);
    // The picture is only a stencil. Each tone gets the colour that its bits have.
    const style = getComputedStyle(canvas);
    const colours = pen.createLinearGradient(0, height * y(1850), 0, height * y(1550));
    colours.addColorStop(0, style.getPropertyValue("--zero"));
    colours.addColorStop(1, style.getPropertyValue("--one"));
    pen.globalCompositeOperation = "source-in";
    pen.fillStyle = colours;
    pen.fillRect(0, 0, width, height);
    const guides = [MARK_HZ, SPACE_HZ].map((hz) => guide(height * y(hz)));
    replace(find("spectrogram-scale", SVGSVGElement), ...guides);
  }

  /** @param {Axis} axis */
  #drawDemodulator(axis) {
    const plot = find("demodulator", SVGSVGElement);
    const half = plot.clientHeight / 2;
    const path = (/** @type {(value: number) => number} */ limit) =>
      tracePath(this.demodulated, axis.view, axis.width, (value) => half * (1 - limit(value) / DEMODULATOR_REACH));
    const area = (/** @type {string} */ name, /** @type {string} */ d) =>
      d && svg("path", { class: name, d: `${d}V${half}H${Math.max(axis.x(this.span.start), 0)}Z` });
    const [ones, zeros] = [Math.max, Math.min].map((side) => path((value) => side(value, 0)));
    replace(
      plot,
      this.#bitEdges(axis),
      area("area one", ones),
      area("area zero", zeros),
      guide(half),
      svg("text", { class: "scale halo", x: 4, y: 0.4 * half }, "1"),
      svg("text", { class: "scale halo", x: 4, y: 1.6 * half }, "0"),
    );
  }

  #drawEye() {
    const plot = find("eye", SVGSVGElement);
    const [width, half] = [plot.clientWidth, plot.clientHeight / 2];
    const y = (/** @type {number} */ value) => half * (1 - value / DEMODULATOR_REACH);
    const sweeps = this.bits
      .slice(1, -1)
      .slice(-MOST_EYE_BITS)
      .map(({ start, end, flaw }) => {
        const around = { start: start - (end - start) / 2, end: end + (end - start) / 2 };
        return svg("path", { class: `sweep ${flaw ?? ""}`, d: tracePath(this.demodulated, around, width, y) });
      });
    replace(plot, ...sweeps, guide(half), svg("line", { class: "guide", x1: "50%", x2: "50%", y1: 0, y2: "100%" }));
  }
}

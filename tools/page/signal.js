// The little signal processing that the pictures need. Nothing here decides a bit: the program has done that.

/** @import {Clip} from "./records.js" */

/** @typedef {{start: number, rateHz: number, samples: Float32Array<ArrayBuffer>}} Trace */

export const MARK_HZ = 1200;
export const SPACE_HZ = 2200;
const BAUD = 1200;

/** Enough samples for a 2200 Hz tone to be drawn as a smooth wave. */
const SMOOTH_RATE_HZ = 40000;
const SINC_HALF_WIDTH = 8;

/**
 * @param {Clip} clip
 * @returns {Trace}
 */
export function unpack(clip) {
  const bytes = new DataView(Uint8Array.from(atob(clip.samples), (character) => character.charCodeAt(0)).buffer);
  const samples = new Float32Array(bytes.byteLength / 2);
  for (let i = 0; i < samples.length; ++i) samples[i] = (bytes.getInt16(2 * i, true) * clip.scale) / 32767;
  return { start: clip.start, rateHz: clip.rate_hz, samples };
}

/**
 * @param {Trace} trace
 * @returns {Trace}
 */
export function withoutOffset(trace) {
  const mean = trace.samples.reduce((sum, sample) => sum + sample, 0) / trace.samples.length;
  return { ...trace, samples: trace.samples.map((sample) => sample - mean) };
}

/**
 * Fills in the wave between the samples, by windowed-sinc interpolation.
 * @param {Trace} trace
 * @returns {Trace}
 */
export function smooth({ start, rateHz, samples }) {
  const factor = Math.ceil(SMOOTH_RATE_HZ / rateHz);
  const out = new Float32Array(samples.length * factor);
  const sinc = (/** @type {number} */ x) => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));
  for (let phase = 0; phase < factor; ++phase) {
    for (let tap = 1 - SINC_HALF_WIDTH; tap <= SINC_HALF_WIDTH; ++tap) {
      const distance = tap - phase / factor;
      const weight = sinc(distance) * sinc(distance / SINC_HALF_WIDTH);
      for (let i = 0; i < samples.length; ++i) out[i * factor + phase] += weight * (samples[i + tap] ?? 0);
    }
  }
  return { start, rateHz: rateHz * factor, samples: out };
}

/**
 * Each value's mean with its neighbours, centred so that it adds no delay.
 * @param {Float32Array} values
 * @param {number} width
 */
function movingMean(values, width) {
  const half = Math.max(Math.round((width - 1) / 2), 0);
  const means = new Float32Array(values.length);
  let sum = 0;
  for (let i = -half; i < values.length; ++i) {
    sum += (values[i + half] ?? 0) - (values[i - half - 1] ?? 0);
    if (i >= 0) means[i] = sum / (2 * half + 1);
  }
  return means;
}

/**
 * Takes out hum, and leaves both tones nearly as they were.
 * @param {Trace} trace
 * @returns {Trace}
 */
export function withoutHum(trace) {
  const slow = movingMean(trace.samples, trace.rateHz / MARK_HZ);
  return { ...trace, samples: trace.samples.map((sample, i) => sample - slow[i]) };
}

/**
 * How strong one tone is over the bit's time around each sample.
 * @param {Trace} trace
 * @param {number} toneHz
 */
function strength({ rateHz, samples }, toneHz) {
  const step = (2 * Math.PI * toneHz) / rateHz;
  const [real, imaginary] = [Math.cos, Math.sin].map((wave) => {
    const mixed = samples.map((sample, i) => sample * wave(step * i));
    return movingMean(mixed, rateHz / BAUD);
  });
  return real.map((value, i) => Math.hypot(value, imaginary[i]));
}

/**
 * The textbook demodulator: the mark tone's strength less the space tone's. A usual bit comes to about ±1.
 * @param {Trace} trace
 * @param {{start: number, end: number}} frame
 * @param {{mark_hz: number, space_hz: number}} [tones] As measured.
 * @returns {Trace}
 */
export function demodulate(trace, frame, tones) {
  const space = strength(trace, tones?.space_hz ?? SPACE_HZ);
  const difference = strength(trace, tones?.mark_hz ?? MARK_HZ).map((mark, i) => mark - space[i]);
  const usual = quantile(slice({ ...trace, samples: difference }, frame).samples.map(Math.abs), 0.75) || 1;
  return { ...trace, samples: difference.map((value) => value / usual) };
}

/**
 * @param {Trace} trace
 * @param {{start: number, end: number}} span
 * @returns {Trace}
 */
export function slice({ start, rateHz, samples }, span) {
  const first = Math.max(Math.floor((span.start - start) * rateHz), 0);
  const last = Math.max(Math.ceil((span.end - start) * rateHz) + 1, first);
  return { start: start + first / rateHz, rateHz, samples: samples.subarray(first, last) };
}

/**
 * @param {Float32Array} values
 * @param {number} share
 */
export function quantile(values, share) {
  return values.slice().sort()[Math.floor(share * (values.length - 1))] ?? 0;
}

/**
 * A Fourier transform in place. The length is a power of two.
 * @param {Float32Array} real
 * @param {Float32Array} imaginary
 */
function transform(real, imaginary) {
  const size = real.length;
  for (let i = 1, j = 0; i < size; ++i) {
    let bit = size >> 1;
    for (; j & bit; bit >>= 1) j ^= bit;
    j ^= bit;
    if (i < j) [real[i], real[j], imaginary[i], imaginary[j]] = [real[j], real[i], imaginary[j], imaginary[i]];
  }
  for (let half = 1; half < size; half *= 2) {
    for (let k = 0; k < half; ++k) {
      const [cos, sin] = [Math.cos((Math.PI * k) / half), -Math.sin((Math.PI * k) / half)];
      for (let a = k, b = k + half; a < size; a += 2 * half, b += 2 * half) {
        const turnedReal = real[b] * cos - imaginary[b] * sin;
        const turnedImaginary = real[b] * sin + imaginary[b] * cos;
        real[b] = real[a] - turnedReal;
        imaginary[b] = imaginary[a] - turnedImaginary;
        real[a] += turnedReal;
        imaginary[a] += turnedImaginary;
      }
    }
  }
}

/**
 * The power at each multiple of the sample rate over `size`, through a Hann window. A full-scale sine gives 1.
 * @param {Float32Array} samples
 * @param {number} size A power of two, and no fewer than the samples.
 */
export function spectrum(samples, size) {
  const [real, imaginary] = [new Float32Array(size), new Float32Array(size)];
  const count = samples.length;
  for (let i = 0; i < count; ++i) real[i] = (samples[i] * 4 * Math.sin((Math.PI * (i + 0.5)) / count) ** 2) / count;
  transform(real, imaginary);
  return real.subarray(0, size / 2).map((value, i) => value ** 2 + imaginary[i] ** 2);
}

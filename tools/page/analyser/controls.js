// The bench's controls. Each is one of `hartwave encode`'s flags, and has that name in the page's address too.

/**
 * @typedef {object} Slider
 * @property {string} name
 * @property {string} label
 * @property {[least: number, most: number, step: number]} range
 * @property {number} healthy Here the flag is left out.
 * @property {string} unit
 * @property {string} [none] What to say in place of the healthy value.
 * @property {(value: number) => string} [value] For the flag, if that is more than the number.
 * @property {boolean} [isReversed] So that worse is to the right.
 *
 * @typedef {{name: string, label: string, choices: [value: string, label: string][]}} Menu The first is healthy.
 */

/** @type {Record<string, {label: string, devices: string, gas: Omit<Slider, "name">}>} The gas is at the first device. */
export const LOOPS = {
  "sd-1": {
    label: "SD-1",
    devices: "sd-1",
    gas: { label: "Gas", range: [0, 100, 1], healthy: 0, unit: "%LEL" },
  },
  "observer-i": {
    label: "Observer-i",
    devices: "observer-i",
    gas: { label: "The sound of a leak", range: [45, 120, 1], healthy: 45, unit: "dB" },
  },
  "sec-5000": {
    label: "SEC-5000",
    devices: "sec-5000",
    gas: { label: "Gas", range: [0, 5000, 50], healthy: 0, unit: "ppm" },
  },
  multidrop: {
    label: "All three",
    devices: "sd-1@2,observer-i@1,sec-5000@3",
    gas: { label: "Gas at the SD-1", range: [0, 100, 1], healthy: 0, unit: "%LEL" },
  },
};

/** @type {Record<string, (Slider | Menu)[]>} */
export const FAULTS = {
  "The loop": [
    {
      name: "ebn0",
      label: "Noise, as Eb/N0",
      range: [2, 30, 0.5],
      healthy: 30,
      unit: "dB",
      none: "none",
      isReversed: true,
    },
    { name: "cable-rc", label: "Cable (HART allows 65)", range: [0, 600, 5], healthy: 0, unit: "µs", none: "short" },
    {
      name: "hum",
      label: "50 Hz hum",
      range: [-10, 22, 1],
      healthy: -10,
      unit: "dB",
      none: "none",
      value: (db) => `50:${db}`,
    },
    { name: "clicks", label: "Clicks", range: [0, 100, 1], healthy: 0, unit: "a second", none: "none" },
  ],
  "The detector's modem": [
    { name: "mark", label: "Mark: the tone of a one", range: [1000, 1500, 10], healthy: 1200, unit: "Hz" },
    { name: "space", label: "Space: the tone of a zero", range: [1800, 2600, 10], healthy: 2200, unit: "Hz" },
    { name: "baud", label: "Speed", range: [1100, 1300, 5], healthy: 1200, unit: "bit/s" },
    { name: "jitter", label: "Jitter", range: [0, 25, 1], healthy: 0, unit: "% of a bit", none: "none" },
    {
      name: "framing",
      label: "Parity",
      choices: [
        ["8O1", "odd, as HART needs"],
        ["8E1", "even"],
        ["8N1", "none"],
      ],
    },
    {
      name: "tone-source",
      label: "Phase",
      choices: [
        ["continuous", "continuous"],
        ["switched", "jumps"],
      ],
    },
  ],
};

// Plays samples as they come, once it is asked to.

/** The margin against a late block. */
const DELAY_S = 0.25;
/** The bench's tones are at −26 dBFS, and its hum may be at full scale. */
const GAIN = 0.7;

export class Speaker {
  /** @type {AudioContext | undefined} */
  #context;
  #nextS = 0;

  /** @param {number} rateHz */
  constructor(rateHz) {
    this.rateHz = rateHz;
  }

  get isOn() {
    return this.#context !== undefined;
  }

  /** @param {boolean} isOn */
  turn(isOn) {
    this.#context?.close();
    // At the samples' own rate, the blocks join without a click.
    this.#context = isOn ? new AudioContext({ sampleRate: this.rateHz }) : undefined;
    this.#nextS = 0;
  }

  /** @param {Float32Array<ArrayBuffer>} samples */
  play(samples) {
    const context = this.#context;
    if (!context) return;
    const buffer = new AudioBuffer({ length: samples.length, sampleRate: this.rateHz });
    buffer.copyToChannel(
      samples.map((sample) => GAIN * sample),
      0,
    );
    const source = new AudioBufferSourceNode(context, { buffer });
    source.connect(context.destination);
    if (this.#nextS <= context.currentTime) this.#nextS = context.currentTime + DELAY_S;
    source.start(this.#nextS);
    this.#nextS += buffer.duration;
  }
}

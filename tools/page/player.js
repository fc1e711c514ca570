// Plays a frame's audio as a tape would: slower is also lower.

/** @import {FrameAudio} from "./audio_lanes.js" */

/** Every frame is played equally loud, and well below full scale. */
const PEAK = 0.25;

export class Player {
  /** @type {AudioContext | undefined} */
  #context;
  /** @type {AudioBufferSourceNode | undefined} */
  #source;

  /** @param {(time: number | undefined) => void} onProgress Gets the time being played, and nothing at the end. */
  constructor(onProgress) {
    this.onProgress = onProgress;
  }

  get isPlaying() {
    return this.#source !== undefined;
  }

  /**
   * @param {FrameAudio} audio
   * @param {number} slowdown
   */
  play({ wave, reach }, slowdown) {
    this.stop();
    const context = (this.#context ??= new AudioContext());
    const buffer = new AudioBuffer({ length: wave.samples.length, sampleRate: wave.rateHz });
    const limited = wave.samples.map((sample) => PEAK * Math.min(Math.max(sample / reach, -1), 1));
    buffer.copyToChannel(limited, 0);
    const source = (this.#source = new AudioBufferSourceNode(context, { buffer, playbackRate: 1 / slowdown }));
    source.connect(context.destination);
    source.onended = () => source === this.#source && this.stop();
    source.start();
    const began = context.currentTime;
    const follow = () => {
      if (source !== this.#source) return;
      this.onProgress(wave.start + (context.currentTime - began) / slowdown);
      requestAnimationFrame(follow);
    };
    follow();
  }

  stop() {
    this.#source?.stop();
    this.#source = undefined;
    this.onProgress(undefined);
  }
}

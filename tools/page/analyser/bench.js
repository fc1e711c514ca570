// The bench: simulated detectors and a master, which run as the controls say.

import { currentView, go, openFrame, remember, setting } from "../address.js";
import { html, part, refresh, replace } from "../dom.js";
import { showConnection } from "../viewer.js";
import { VERDICTS, labelOf, verdictOf } from "../words.js";
import { FAULTS, LOOPS } from "./controls.js";
import { remark } from "./session.js";
import { Speaker } from "./speaker.js";

/** @import {Frame, PageRecord} from "../records.js" */
/** @import {Menu, Slider} from "./controls.js" */
/** @import {Session} from "./session.js" */

const RATE_HZ = 16000;
const RECENT_FRAMES = 24;
/** Longer than any pause of the master's. */
const QUIET_S = 3;

export function chosenLoop() {
  const name = setting("loop") ?? "";
  return Object.hasOwn(LOOPS, name) ? name : "sd-1";
}

/** @param {Slider} slider */
function valueOf({ name, range: [least, most], healthy }) {
  const value = parseFloat(setting(name) ?? "");
  return Number.isNaN(value) ? healthy : Math.min(Math.max(value, least), most);
}

/** @param {Menu} menu */
function choiceOf({ name, choices }) {
  return (choices.find(([value]) => value === setting(name)) ?? choices[0])[0];
}

/**
 * A link with a mistake must not pass for the bench that it meant.
 * @param {Slider | Menu} control
 */
function remarkIfMistaken(control) {
  const given = setting(control.name);
  const isMenu = "choices" in control;
  const taken = isMenu ? choiceOf(control) : valueOf(control);
  if (given === undefined || taken === (isMenu ? given : Number(given))) return;
  const allowed = isMenu ? control.choices.map(([value]) => value).join(", ") : control.range.slice(0, 2).join(" to ");
  remark(`The link has ${control.name}=${given}, but the bench takes ${allowed}. It uses ${taken}.`, "damaged");
}

/** @param {Slider | Menu} control */
function optionsOf(control) {
  if ("choices" in control) return [`${control.name}=${choiceOf(control)}`];
  const value = valueOf(control);
  return value === control.healthy && control.none ? [] : [`${control.name}=${control.value?.(value) ?? value}`];
}

/**
 * @param {Menu} menu
 * @param {(value: string) => void} onChoice
 */
function menuOf(menu, onChoice) {
  const options = menu.choices.map(([value, label]) => html("option", { value }, label));
  const select = html("select", { name: menu.name }, ...options);
  select.value = choiceOf(menu);
  select.onchange = () => onChoice(select.value);
  return html("label", {}, menu.label, select);
}

/**
 * @param {Slider} slider
 * @param {(value: string) => void} onChoice
 */
function sliderOf(slider, onChoice) {
  const sign = slider.isReversed ? -1 : 1;
  const [least, most, step] = slider.range;
  const [min, max] = slider.isReversed ? [-most, -least] : [least, most];
  const input = html("input", { type: "range", name: slider.name, min, max, step });
  const output = html("output");
  const showValue = () => {
    const value = valueOf(slider);
    replace(output, (value === slider.healthy && slider.none) || `${value} ${slider.unit}`);
    input.setAttribute("aria-valuetext", output.value);
  };
  input.value = String(sign * valueOf(slider));
  input.oninput = () => (onChoice(String(sign * input.valueAsNumber)), showValue());
  showValue();
  return html("label", {}, html("span", {}, slider.label), output, input);
}

/** @param {Frame} frame */
function chipOf({ event, number, route }) {
  const verdict = verdictOf(event);
  const title = `Frame ${number}, ${route}${event.retry ? ", asked again" : ""}: ${verdict}`;
  const chip = html("button", { class: verdict, title, "aria-label": title }, VERDICTS[verdict][0]);
  // The row moves on between a press and its release.
  chip.onpointerdown = chip.onclick = () => openFrame(number);
  return chip;
}

export class Bench {
  #loop = LOOPS[chosenLoop()];
  #gas = { name: "gas", ...this.#loop.gas };
  #speaker = new Speaker(RATE_HZ);
  #isRunning = true;
  /** @type {Map<number, string>} By id, the episodes that are going on. */
  #troubles = new Map();
  #lastFrameS = 0;
  #quietS = 0;
  #session;
  #drawn = "";
  /** @type {Record<string, string | undefined>} What the controls now have in the address. */
  #settings = {};

  /** @param {Session} session */
  constructor(session) {
    this.#session = session;
    session.signal.addEventListener("abort", () => this.#speaker.turn(false));
    replace(part("recent"));
    this.#showState();
    part("sound").onclick = () => (this.#speaker.turn(!this.#speaker.isOn), this.#apply());
    part("pause").onclick = () => ((this.#isRunning = !this.#isRunning), this.#apply());
    part("follow").onclick = () => go({ view: undefined, frame: "latest" });
    part("no-faults").onclick = () => {
      remember(
        Object.fromEntries(Object.values(FAULTS).flatMap((group) => group.map(({ name }) => [name, undefined]))),
      );
      this.followAddress();
    };
    const job = { name: session.name, rateHz: RATE_HZ, devices: this.#loop.devices, profiles: [], options: [] };
    session
      .run({ kind: "bench", ...job }, ({ sound }, records) => {
        if (sound) this.#speaker.play(sound);
        records.forEach((record) => this.#take(record));
      })
      .then((error) => session.settle(error));
    this.followAddress();
  }

  #controls() {
    return [this.#gas, ...Object.values(FAULTS).flat()];
  }

  #options() {
    return this.#controls().flatMap(optionsOf);
  }

  /** Back and Forward change the view, and not the gas. */
  keepControls() {
    remember(this.#settings);
  }

  /** Sets the controls as the page's address has them. */
  followAddress() {
    if (this.#drawn === String(this.#options())) return;
    /** @param {Slider | Menu} control */
    const elementOf = (control) => {
      const choose = (/** @type {string} */ value) => (remember({ [control.name]: value }), this.#apply());
      return "choices" in control ? menuOf(control, choose) : sliderOf(control, choose);
    };
    /** @type {Menu} */
    const loops = {
      name: "loop",
      label: "Detector",
      choices: Object.entries(LOOPS).map(([name, { label }]) => [name, label]),
    };
    [loops, ...this.#controls()].forEach(remarkIfMistaken);
    // On a phone they would push the frames off the screen.
    const open = matchMedia("(min-width: 64rem)").matches;
    replace(
      part("controls"),
      menuOf(loops, (loop) => go({ loop, gas: undefined, frame: "latest" })),
      elementOf(this.#gas),
      ...Object.entries(FAULTS).map(([title, group]) =>
        html("details", { open, name: !open && "faults" }, html("summary", {}, title), ...group.map(elementOf)),
      ),
    );
    this.#apply();
  }

  #apply() {
    this.#drawn = String(this.#options());
    this.#settings = Object.fromEntries(this.#controls().map(({ name }) => [name, setting(name)]));
    this.#session.task?.send({ kind: "set", options: this.#options(), isRunning: this.#isRunning });
    replace(part("sound"), this.#speaker.isOn ? "Sound off" : "Sound on");
    replace(part("pause"), this.#isRunning ? "Pause" : "Go on");
    if (!this.#isRunning) showConnection("■ Paused");
  }

  /** @param {PageRecord} record */
  #take(record) {
    if (!this.#isRunning) showConnection("■ Paused");
    if (record.record === "frame") {
      [this.#lastFrameS, this.#quietS] = [record.event.time, 0];
      part("recent").append(chipOf(record));
      if (part("recent").childElementCount > RECENT_FRAMES) part("recent").firstElementChild?.remove();
    }
    if (record.record === "clock") this.#quietS = Math.floor(record.time - this.#lastFrameS);
    if (record.record === "episode" && record.event.state === "begin")
      this.#troubles.set(record.event.id, labelOf(record.event.code));
    else if (record.record === "episode") this.#troubles.delete(record.event.id);
    this.#showState();
  }

  #showState() {
    const labels = [...new Set(this.#troubles.values())].join(", ");
    const quiet = this.#quietS >= QUIET_S && `✕ No frame has been heard for ${this.#quietS} s. `;
    const isOnOverview = currentView() === "overview";
    refresh(part("bench-state"), [labels, quiet, isOnOverview], () => {
      const more = html("button", { class: "link" }, "Overview");
      more.onclick = () => go({ view: "overview" });
      const troubles = [
        html("b", { class: "warning" }, `⚠ ${labels}.`),
        ...(isOnOverview ? [] : [" See the ", more, "."]),
        " A fault keeps its first figures, and is named for a while after it has gone.",
      ];
      return [quiet && html("b", { class: "damaged" }, quiet), ...(labels ? troubles : [])];
    });
  }
}

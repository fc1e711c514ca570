// What `check` found: each talker, and the rules that it kept or broke.

import { openFrame } from "./address.js";
import { html, part, refresh, replace } from "./dom.js";

/** @import {RuleEvent} from "./records.js" */
/** @import {Store} from "./store.js" */

/**
 * Nothing if the page does not hold the frame that broke the rule.
 * @param {Store} store
 * @param {RuleEvent} rule
 */
function frameButton({ frames }, { bytes, time = 0, channel }) {
  const frame = frames.find(({ event }) => event.bytes === bytes && event.time === time && event.channel === channel);
  if (!frame) return undefined;
  const button = html("button", {}, `Show frame ${frame.number}`);
  button.addEventListener("click", () => openFrame(frame.number));
  return button;
}

/**
 * @param {Store} store
 * @param {RuleEvent} rule
 */
function ruleRow(store, rule) {
  const [style, word] = {
    broken: ["damaged", "✕ fail"],
    kept: ["ok", "✓ pass"],
    "not-seen": ["note", "not tested"],
  }[rule.verdict];
  const text = html("span", {}, `${rule.text} `, rule.verdict === "broken" && frameButton(store, rule));
  return html("li", {}, html("b", { class: style }, word), html("code", {}, rule.code), text);
}

/**
 * @param {Store} store
 * @param {string} name
 * @param {RuleEvent[]} rules
 */
function talkerPart(store, name, rules) {
  const [broken, kept, unseen] = ["broken", "kept", "not-seen"].map((verdict) =>
    rules.filter((rule) => rule.verdict === verdict).map((rule) => ruleRow(store, rule)),
  );
  const others = html("summary", {}, `${kept.length} passed and ${unseen.length} not tested`);
  return html(
    "div",
    {},
    html("h3", {}, name),
    html("ul", {}, ...broken),
    html("details", {}, others, html("ul", {}, ...kept, ...unseen)),
  );
}

/** @param {Store} store */
export function drawRules(store) {
  part("rules-card").hidden = !store.rules;
  if (!store.rules) return;
  replace(part("rules-summary"), store.rules.summary.join(" "));
  /** @type {Map<string, RuleEvent[]>} */
  const talkers = new Map();
  for (const rule of store.rules.events) {
    const name = store.onChannel(rule.talker, rule.channel);
    talkers.set(name, [...(talkers.get(name) ?? []), rule]);
  }
  refresh(part("rules"), store.id, () => [...talkers].map(([name, rules]) => talkerPart(store, name, rules)));
}

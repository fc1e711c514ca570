// Where the whole analyser starts: it opens the source that the user, or the page's address, chooses.

import { go, goAfresh, isRevisit, remember, setting, watchAddress } from "../address.js";
import { find, html, part, replace } from "../dom.js";
import { startViewer } from "../viewer.js";
import { asset, captures, download } from "./assets.js";
import { Bench, chosenLoop } from "./bench.js";
import { parseFlags, readFile } from "./files.js";
import { listLessons, placeOfLesson, showLesson } from "./lessons.js";
import { listen } from "./microphone.js";
import { Session, remark } from "./session.js";
import { Task } from "./task.js";

/** @import {Kind} from "./session.js" */

/** @type {Session | undefined} */
let session;
/** @type {Bench | undefined} */
let bench;
/** What the page's address named when the session began. Empty for a source of the user's own. */
let linked = "";
/** Reads the same input again, with other flags or profiles. */
let readAgain = () => {};
/** @type {File[]} */
let profiles = [];
/** @type {Parameters<typeof listen>[2]} */
let heardInput = { channel: 0 };

/** The flags that the open input was read with. They are not carried on to the next. */
let usedFlags = "";

const flagsBox = find("flags", HTMLInputElement);
const settings = () => ({ profiles, options: parseFlags(usedFlags) });
const isWaiting = () => Boolean(session) && !part("working").hidden;
const isChoosing = () => setting("view") === "open" || !(session?.isReady || isWaiting());
const hasHeard = () => session?.kind === "microphone" && session.hasRecords;

function arrange() {
  part("start").hidden = !isChoosing();
  part("job").hidden =
    !session || (isChoosing() && session.isReady && !hasHeard() && part("remarks").childElementCount === 0);
  part("bench").hidden = part("bench-state").hidden = !bench || isChoosing();
  part("to-open").setAttribute("aria-current", isChoosing() ? "page" : "false");
  for (const view of ["overview", "conversation", "frame"])
    find(`to-${view}`, HTMLButtonElement).disabled = !session?.isReady;
  showLesson(isChoosing() ? 0 : Number(setting("lesson")), Boolean(bench));
}

/**
 * Nothing if the user would rather keep what has been heard.
 * @param {Kind} kind
 * @param {string} name
 * @param {string} [link]
 */
function begin(kind, name, link = "") {
  if (hasHeard() && !confirm("Leave what has been heard? All that you have not saved will be lost.")) return undefined;
  session?.close();
  [linked, bench, readAgain] = [link, undefined, () => {}];
  session = new Session(kind, name, arrange);
  if (!link) goAfresh({});
  arrange();
  return session;
}

/**
 * @param {string} name
 * @param {(session: Session) => void} read
 * @param {string} [link]
 */
function beginReading(name, read, link, isAgain = false) {
  const begun = begin("file", name, link);
  if (!begun) return;
  if (!isAgain && (link || flagsBox.value === usedFlags)) flagsBox.value = "";
  usedFlags = flagsBox.value;
  if (usedFlags.trim()) remark(`This is read with the flags ${usedFlags}. Change them under Open.`, "news");
  readAgain = () => (beginReading(name, read, link, true), link && go({ view: "overview" }));
  read(begun);
}

/** @param {File} file */
function openFile(file) {
  beginReading(file.name, (begun) => readFile(begun, file, settings()));
}

function explainHex() {
  const box = find("hex", HTMLTextAreaElement);
  const [name, text] = ["Pasted frames", (box.value ||= box.placeholder)];
  beginReading(name, async (begun) => {
    const error = await begun.run({ kind: "hex", name, text, ...settings() });
    if (!error) remember({ view: "conversation" });
    begun.settle(error);
  });
}

/** @param {typeof heardInput} input */
function startListening(input) {
  const begun = begin("microphone", "Audio input");
  if (begun) return listen(begun, { profiles, options: [] }, (heardInput = input));
  if (heardInput.deviceId) find("input", HTMLSelectElement).value = heardInput.deviceId;
  else find("input", HTMLSelectElement).selectedIndex = 0;
  find("input-channel", HTMLSelectElement).value = String(heardInput.channel);
}

function followAddress() {
  if (setting("lesson") && !setting("view") && !setting("frame")) {
    const place = placeOfLesson(setting("lesson"), setting("source") === "bench");
    remember(Object.fromEntries(Object.entries(place).filter(([name]) => !setting(name))));
  }
  const source = setting("source") ?? "";
  const link = source === "bench" ? `bench ${chosenLoop()} ${setting("lesson")}` : source;
  if (link && link !== linked) {
    if (source === "bench") {
      const begun = begin("bench", "The bench", link);
      if (begun) bench = new Bench(begun);
    } else if (captures().some(({ name }) => name === source)) {
      const name = `${source}.wav`;
      beginReading(name, async (begun) => readFile(begun, new File([await asset(source)], name), settings()), link);
    } else {
      refuse(`The page's address names the source "${source}", and there is none of that name.`);
    }
    if (link !== linked) remember({ source: linked.split(" ")[0] || undefined, lesson: undefined, frame: undefined });
  }
  // Going back from a linked source leads to the start, where it was chosen.
  if (!link && linked) close();
  if (isRevisit()) bench?.keepControls();
  bench?.followAddress();
  arrange();
}

function close() {
  session?.close();
  [session, bench, linked, readAgain] = [undefined, undefined, "", () => {}];
}

/** @param {File[]} list */
function setProfiles(list) {
  profiles = list;
  const items = profiles.map((profile) => {
    const remove = html("button", { class: "link" }, "Remove");
    remove.onclick = () => (setProfiles(profiles.filter((each) => each !== profile)), readAgain());
    return html("li", {}, `Profile ${profile.name} is in use. `, remove);
  });
  replace(part("profiles"), ...items);
}

/** @param {File[]} files */
async function takeFiles(files) {
  const added = files.filter(({ name }) => /\.toml$/i.test(name));
  const [input, ...others] = files.filter((file) => !added.includes(file));
  if (added.length > 0) {
    const list = [...profiles.filter(({ name }) => !added.some((each) => each.name === name)), ...added];
    const error = await new Task({ kind: "check", profiles: list, options: [] }).ended;
    if (error) return refuse(error);
    setProfiles(list);
    if (!session?.hasRecords) replace(part("remarks"));
    if (!input && session?.kind === "microphone") remark("The profile will be used once listening starts again.");
    if (!input) readAgain();
  }
  if (input) openFile(input);
  if (others.length > 0)
    remark(`One file is read at a time, so ${others.map(({ name }) => name).join(", ")} was left out.`);
}

/** @param {string} error */
function refuse(error) {
  if (!session) begin("file", "")?.settle();
  remark(error, "damaged");
  arrange();
}

function watchDrops() {
  const hasFiles = (/** @type {DragEvent} */ event) => event.dataTransfer?.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  addEventListener("dragleave", () => document.body.classList.remove("dropping"));
  addEventListener("drop", (event) => {
    document.body.classList.remove("dropping");
    if (!hasFiles(event)) return;
    event.preventDefault();
    takeFiles([...(event.dataTransfer?.files ?? [])]);
  });
}

function wire() {
  const [chooser, input, channel] = [
    find("file", HTMLInputElement),
    find("input", HTMLSelectElement),
    find("input-channel", HTMLSelectElement),
  ];
  /** @type {Record<string, () => void>} */
  const actions = {
    "to-open": () => go({ view: "open" }),
    choose: () => chooser.click(),
    "apply-flags": () => readAgain(),
    explain: explainHex,
    listen: () => startListening({ channel: 0 }),
    cancel: () => (close(), goAfresh({}), arrange()),
    "save-audio": () => session?.save("audio"),
    "save-events": () => session?.save("events"),
    "save-report": () => session?.save("report"),
    "save-licences": async () => download(new Blob([await asset("licences")]), "hartwave-licences.txt"),
  };
  for (const [id, action] of Object.entries(actions)) part(id).addEventListener("click", action);
  part("flags-form").onsubmit = (event) => event.preventDefault();
  chooser.onchange = () => {
    takeFiles([...(chooser.files ?? [])]);
    chooser.value = "";
  };
  input.onchange = () => startListening({ deviceId: input.value, channel: 0 });
  channel.onchange = () => startListening({ deviceId: input.value, channel: Number(channel.value) });
  addEventListener("beforeunload", (event) => hasHeard() && event.preventDefault());
}

part("to-overview").before(html("button", { id: "to-open" }, "Open"));
part("theme").parentElement?.prepend(part("saving"));
listLessons();
replace(
  part("captures"),
  ...captures().map(({ name, about }) => html("li", {}, html("a", { href: `#source=${name}` }, name), ` ${about}`)),
);
wire();
watchDrops();
watchAddress(followAddress);
followAddress();
startViewer(() => isChoosing() || !session?.isReady);

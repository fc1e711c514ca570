// What the page shows is written after the # in its address, so that any view can be linked to.

/** @typedef {Record<string, string | number | undefined>} Changes */

/** @param {string} name */
export function setting(name) {
  return new URLSearchParams(location.hash.slice(1)).get(name) ?? undefined;
}

/** @param {Changes} changes */
function changed(changes) {
  const settings = new URLSearchParams(location.hash.slice(1));
  for (const [name, value] of Object.entries(changes)) {
    if (value === undefined) settings.delete(name);
    else settings.set(name, String(value));
  }
  return `#${settings}`;
}

/**
 * Notes a change that is on the screen already.
 * @param {Changes} changes
 */
export function remember(changes) {
  history.replaceState(null, "", changed(changes));
}

/**
 * Goes to another view, so that the browser's Back button returns.
 * @param {Changes} changes
 */
export function go(changes) {
  location.hash = changed({ field: undefined, byte: undefined, zoom: undefined, ...changes });
}

/** @param {number} number */
export function openFrame(number) {
  go({ view: undefined, frame: number });
}

export function currentView() {
  const view = setting("view") ?? (setting("frame") ? "frame" : "overview");
  return view === "frame" || view === "conversation" ? view : "overview";
}

// Making elements. Strings only ever become text nodes, so nothing that a device says can be markup.

/**
 * @typedef {Record<string, string | number | boolean | undefined>} Attributes
 * @typedef {Node | string | false | undefined} Child
 */

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) element.setAttribute(name, value === true ? "" : String(value));
  }
  for (const child of children) if (child) element.append(child);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @param {Element} parent
 * @param {Child[]} children
 */
export function replace(parent, ...children) {
  parent.replaceChildren();
  fill(parent, {}, children);
}

/**
 * @template {Element} E
 * @param {string} id
 * @param {new () => E} type
 */
export function find(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`the page lacks #${id}`);
  return element;
}

/** @param {string} id */
export function part(id) {
  return find(id, HTMLElement);
}

/** @type {WeakMap<Element, string>} */
const shown = new WeakMap();

/**
 * Fills an element again only if `content` has changed, so that a live page keeps its focus and selected text.
 * @param {Element} parent
 * @param {unknown} content
 * @param {() => Child[]} make
 */
export function refresh(parent, content, make) {
  const key = JSON.stringify(content);
  if (shown.get(parent) === key) return;
  shown.set(parent, key);
  replace(parent, ...make());
}

/**
 * Sets a menu's options, and keeps the choice if it is still among them.
 * @param {HTMLSelectElement} menu
 * @param {[value: string, label: string][]} options
 */
export function setOptions(menu, options) {
  const chosen = menu.value;
  refresh(menu, options, () => options.map(([value, label]) => html("option", { value }, label)));
  if (menu.value !== chosen && options.some(([value]) => value === chosen)) menu.value = chosen;
}

/** The page's unit of length, which grows with the screen. */
export function remPx() {
  return parseFloat(getComputedStyle(document.documentElement).fontSize);
}

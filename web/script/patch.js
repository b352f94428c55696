// Makes the page match new HTML while keeping every element that it can, so that
// focus, carets, scroll positions and CSS transitions survive. It compares the HTML
// with a record of the last, for reading the page costs nearly as much as changing it.

import { declaredValue, resetControl } from "./control.js";
import { attributesOf, parse, textOf } from "./markup.js";
import { retire, settle, tick } from "./motion.js";

/** @typedef {import("./markup.js").Part} Part */

/**
 * A node of the page, and the HTML that it was last made to match. What is null
 * has not been read from the page, or was never written to it.
 * @typedef {object} Shown
 * @property {ChildNode} node
 * @property {string} name
 * @property {string | null} key
 * @property {string | null} tag
 * @property {string | null} source
 * @property {Map<string, string> | null} attributes
 * @property {Shown[] | null} children without those that are leaving
 */

/** @typedef {{element: Element, name: string, fresh: boolean}} Request */

/** Attributes that the browser or this script sets, and views know nothing of. */
const ownAttributes = new Set(["open", "data-lit", "data-at-step", "data-dropping"]);

/** Attributes that ask for something once they appear or change. */
const requests = new Set(["data-scroll-to", "data-reveal", "data-rewinds", "data-takes-focus"]);

/** The element that stands for an unchanged ui.Memo. */
const placeholderName = "template";

const controls = new Set(["input", "select", "textarea"]);

/** A slice keeps its whole string alive, so no HTML longer than this is remembered. */
const longestRemembered = 200_000;

/** @type {WeakMap<Element, Shown>} */
const records = new WeakMap();

/**
 * What this patch is asked for, has taken out of the page, and has put in for the moment.
 * @type {{requests: Request[], dropped: ChildNode[], placeholders: Shown[]}}
 */
let notes;

/**
 * Patches root, and returns what the new HTML asks for.
 * @param {Element} root
 * @param {string} html
 * @returns {Request[]}
 */
export function patch(root, html) {
  const shown = records.get(root) ?? adopt(root);
  records.delete(root); // in case this patch is cut short
  notes = { requests: [], dropped: [], placeholders: [] };
  patchNode(shown, parse(html));
  for (const placeholder of notes.placeholders) fetchMemo(placeholder, root);
  if (html.length <= longestRemembered) records.set(root, shown);
  return notes.requests;
}

/**
 * Begins a record of a node that this script did not make, or has forgotten.
 * @param {ChildNode} node
 * @returns {Shown}
 */
function adopt(node) {
  const [name, key] = node instanceof Element ? [node.localName, node.getAttribute("data-key")] : ["", null];
  return { node, name, key, tag: null, source: null, attributes: null, children: null };
}

/**
 * A placeholder reaches the page only inside a new parent. Its element is in the old one.
 * @param {Shown} placeholder
 * @param {Element} root
 */
function fetchMemo(placeholder, root) {
  const selector = `[data-key="${CSS.escape(placeholder.key ?? "")}"]:not(template)`;
  for (const place of [...notes.dropped, root]) {
    const element = place instanceof Element && (place.matches(selector) ? place : place.querySelector(selector));
    if (!element) continue;
    placeholder.node.replaceWith(element);
    Object.assign(placeholder, adopt(element));
    return;
  }
}

/**
 * @param {Shown} shown
 * @param {Part} part
 */
function fits(shown, part) {
  return shown.key === part.key && (shown.name === part.name || part.name === placeholderName);
}

/**
 * @param {Shown} shown
 * @param {Part} part
 */
function isCurrent(shown, part) {
  return part.name === placeholderName || shown.source === part.source;
}

/**
 * @param {Shown} shown
 * @param {Part} part
 */
function patchNode(shown, part) {
  if (!part.name) {
    const text = textOf(part);
    if (shown.source !== null || shown.node.nodeValue !== text) shown.node.nodeValue = text;
  } else {
    const element = /** @type {Element} */ (shown.node);
    const control = controls.has(part.name);
    const before = control ? declaredValue(element) : null;
    if (shown.attributes?.has("data-ticks") && part.tag.includes(" data-ticks")) tick(element, textOf(part));
    if (shown.tag !== part.tag && shown.attributes?.has("data-settles")) settle(element);
    if (shown.tag !== part.tag) patchAttributes(shown, attributesOf(part));
    patchChildren(shown, part.children);
    if (control && (before !== declaredValue(element) || (shown.source !== null && element !== document.activeElement))) resetControl(element);
  }
  shown.tag = part.tag;
  shown.source = part.source;
}

/**
 * @param {Shown} shown
 * @param {Map<string, string>} wanted
 */
function patchAttributes(shown, wanted) {
  const element = /** @type {Element} */ (shown.node);
  const had = shown.attributes ?? new Map([...element.attributes].map(({ name, value }) => [name, value]));
  had.forEach((_, name) => {
    if (!wanted.has(name) && !ownAttributes.has(name)) element.removeAttribute(name);
  });
  wanted.forEach((value, name) => {
    if (had.get(name) === value || ownAttributes.has(name)) return;
    element.setAttribute(name, value);
    if (requests.has(name)) notes.requests.push({ element, name, fresh: false });
  });
  shown.attributes = wanted;
}

/**
 * @param {Shown} parent
 * @param {Part[]} wanted
 */
function patchChildren(parent, wanted) {
  const old = parent.children;
  let same = 0;
  // Mostly the children are the same ones, in the same order.
  for (; old && same < old.length && same < wanted.length && fits(old[same], wanted[same]); same++) {
    if (isCurrent(old[same], wanted[same])) continue;
    if (old[same].node.parentElement !== parent.node) break;
    patchNode(old[same], wanted[same]);
  }
  if (old?.length === same && same === wanted.length) return;
  // Something else, such as the browser's translator, may have replaced some.
  if (old?.every(({ node }) => node.parentElement === parent.node)) {
    parent.children = old.slice(0, same).concat(rearrange(parent, old.slice(same), wanted.slice(same)));
  } else {
    const staying = [...parent.node.childNodes].filter((node) => !(node instanceof Element && node.hasAttribute("data-leaving")));
    parent.children = rearrange(parent, staying.map(adopt), wanted);
  }
}

/**
 * Turns a parent's last children into those wanted, and returns them.
 * @param {Shown} parent
 * @param {Shown[]} old
 * @param {Part[]} wanted
 */
function rearrange(parent, old, wanted) {
  const element = /** @type {Element} */ (parent.node);
  const wantedKeys = new Set(wanted.map((part) => part.key));
  /** @type {Map<string | null, Shown>} */
  const keyed = new Map();
  /** Those not yet placed, the next one last. */
  const waiting = old.filter((shown) => {
    if (shown.key === null) return true;
    if (wantedKeys.has(shown.key)) return keyed.set(shown.key, shown);
    if (!retire(/** @type {Element} */ (shown.node))) drop(shown);
    return false;
  }).reverse();
  const take = (/** @type {Shown} */ shown) => waiting.splice(waiting.lastIndexOf(shown), 1)[0];

  const children = wanted.map((part) => {
    const next = waiting.at(-1);
    let shown = part.key === null && next?.key === null ? next : keyed.get(part.key);
    keyed.delete(part.key);
    if (shown && fits(shown, part)) {
      while (waiting.at(-1) !== shown && waiting.at(-1)?.key === null) drop(/** @type {Shown} */ (waiting.pop()));
      const inPlace = waiting.at(-1) === shown;
      take(shown);
      if (!inPlace) element.insertBefore(shown.node, waiting.at(-1)?.node ?? null);
      if (!isCurrent(shown, part)) patchNode(shown, part);
      return shown;
    }
    if (shown) drop(take(shown));
    shown = build(part, element.namespaceURI);
    element.insertBefore(shown.node, waiting.at(-1)?.node ?? null);
    return shown;
  });
  waiting.forEach(drop);
  return children;
}

/** @param {Shown} shown */
function drop({ node }) {
  notes.dropped.push(node);
  node.remove();
}

/**
 * Makes a new node, and notes what it and its content ask for.
 * @param {Part} part
 * @param {string | null} namespace of its parent
 * @returns {Shown}
 */
function build(part, namespace) {
  const { name, key, tag, source } = part;
  if (!name) return { node: document.createTextNode(textOf(part)), name, key, tag, source, attributes: null, children: null };
  if (name === "svg") namespace = "http://www.w3.org/2000/svg";
  const element = document.createElementNS(namespace, name);
  const attributes = attributesOf(part);
  attributes.forEach((value, name) => {
    element.setAttribute(name, value);
    if (requests.has(name)) notes.requests.push({ element, name, fresh: true });
  });
  const children = part.children.map((child) => build(child, namespace));
  for (const child of children) element.appendChild(child.node);
  const shown = { node: element, name, key, tag, source, attributes, children };
  if (name === placeholderName) notes.placeholders.push(shown);
  return shown;
}

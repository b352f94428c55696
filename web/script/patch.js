// Makes the page match new HTML while keeping every element that it can, so that
// focus, carets, scroll positions and CSS transitions survive.

import { attributesOf, parse, textOf } from "./markup.js";

/** @typedef {import("./markup.js").Part} Part */

export const stillness = matchMedia("(prefers-reduced-motion: reduce)");

/** How long a leaving element stays for its exit, in milliseconds. */
const exitTime = 450;

/** Attributes that the browser or this script sets, and views know nothing of. */
const ownAttributes = new Set(["open", "data-lit", "data-dropping"]);

/** Attributes that ask for something once they appear or change. */
const requests = ["data-scroll-to", "data-reveal", "data-takes-focus"];

/** The element that stands for an unchanged ui.Memo. */
const placeholderName = "template";

const controls = new Set(["input", "select", "textarea"]);

/** @typedef {{element: Element, name: string, fresh: boolean}} Request */

/** @type {Request[]} */
let pending = [];

/**
 * The HTML that each element was last made to match. While that stays, it is not visited.
 * @type {WeakMap<Node, {tag: string, source: string}>}
 */
const shown = new WeakMap();

/** A slice keeps its whole string alive, so no HTML longer than this is remembered. */
const longestRemembered = 200_000;
let remembering = true;

/**
 * What this patch has taken out of the page, and the placeholders that it has put in.
 * @type {{dropped: Node[], placeholders: Element[]}}
 */
let moved;

/**
 * Patches root, and returns what the new HTML asks for.
 * @param {Element} root
 * @param {string} html
 * @returns {Request[]}
 */
export function patch(root, html) {
  pending = [];
  moved = { dropped: [], placeholders: [] };
  remembering = html.length <= longestRemembered;
  patchNode(root, parse(html));
  // A placeholder reaches the page only inside a new parent. Its element is in the old one.
  const places = [...moved.dropped, root].filter((node) => node instanceof Element);
  for (const placeholder of moved.placeholders) {
    const selector = `[data-key="${CSS.escape(keyOf(placeholder) ?? "")}"]:not(template)`;
    for (const place of places) {
      const element = place.matches(selector) ? place : place.querySelector(selector);
      if (!element) continue;
      placeholder.replaceWith(element);
      break;
    }
  }
  return pending;
}

/**
 * @param {Element} element
 * @param {Part} part
 */
function remember(element, { tag, source }) {
  if (remembering) shown.set(element, { tag, source });
}

/** @param {ChildNode} node */
function drop(node) {
  moved.dropped.push(node);
  node.remove();
}

/** @param {Node} node */
function keyOf(node) {
  return node instanceof Element ? node.getAttribute("data-key") : null;
}

/** @param {Element} element */
function isStill(element) {
  return stillness.matches || element.closest(".still") !== null;
}

/** @param {Node} node */
function isLeaving(node) {
  return node instanceof Element && node.hasAttribute("data-leaving");
}

/**
 * @param {Node} live
 * @param {Part} next
 */
function patchNode(live, next) {
  if (!(live instanceof Element)) {
    const text = textOf(next);
    if (live.nodeValue !== text) live.nodeValue = text;
    return;
  }
  const was = shown.get(live);
  if (next.name === placeholderName || was?.source === next.source) return;
  shown.delete(live); // in case this patch is cut short
  const control = controls.has(next.name);
  const before = control ? declaredValue(live) : null;
  if (next.tag.includes(" data-ticks") && live.hasAttribute("data-ticks")) tick(live, textOf(next));
  if (was?.tag !== next.tag) patchAttributes(live, attributesOf(next));
  patchChildren(live, next.children);
  if (control && (before !== declaredValue(live) || (was && live !== document.activeElement))) resetControl(live);
  remember(live, next);
}

/**
 * @param {Element} live
 * @param {Map<string, string>} wanted
 */
function patchAttributes(live, wanted) {
  for (const name of live.getAttributeNames()) {
    if (!wanted.has(name) && !ownAttributes.has(name)) live.removeAttribute(name);
  }
  for (const [name, value] of wanted) {
    if (live.getAttribute(name) === value || ownAttributes.has(name)) continue;
    live.setAttribute(name, value);
    if (requests.includes(name)) pending.push({ element: live, name, fresh: false });
  }
}

/**
 * @param {Node} live
 * @param {Part} part
 */
function fits(live, part) {
  return live instanceof Element ? part.name === live.localName || part.name === placeholderName : part.name === "";
}

/**
 * @param {Element} live
 * @param {Part[]} wanted
 */
function patchChildren(live, wanted) {
  const wantedKeys = new Set(wanted.map((part) => part.key));
  /** @type {Map<string, Element>} */
  const keyed = new Map();
  for (let child = live.firstElementChild, after; child; child = after) {
    after = child.nextElementSibling;
    const key = keyOf(child);
    if (key !== null && wantedKeys.has(key)) keyed.set(key, child);
    else if (key !== null) retire(child);
  }

  /** @type {ChildNode | null} */
  let cursor = live.firstChild;
  const dropCursor = () => {
    const passed = /** @type {ChildNode} */ (cursor);
    cursor = passed.nextSibling;
    if (!isLeaving(passed)) drop(passed);
  };
  for (const part of wanted) {
    while (cursor && isLeaving(cursor)) cursor = cursor.nextSibling;
    const match = part.key === null ? (cursor && keyOf(cursor) === null ? cursor : null) : keyed.get(part.key);
    if (part.key !== null) keyed.delete(part.key);
    if (!match || !fits(match, part)) {
      live.insertBefore(build(part, live.namespaceURI), cursor);
      if (match === cursor && match) dropCursor();
      else if (match) drop(match);
      continue;
    }
    while (cursor && cursor !== match && keyOf(cursor) === null) dropCursor();
    if (match === cursor) cursor = match.nextSibling;
    else live.insertBefore(match, cursor);
    patchNode(match, part);
  }
  while (cursor) dropCursor();
}

/**
 * Makes a new node, and notes what it and its content ask for.
 * @param {Part} part
 * @param {string | null} namespace of its parent
 * @returns {Node}
 */
function build(part, namespace) {
  if (!part.name) return document.createTextNode(textOf(part));
  if (part.name === "svg") namespace = "http://www.w3.org/2000/svg";
  const element = document.createElementNS(namespace, part.name);
  for (const [name, value] of attributesOf(part)) {
    element.setAttribute(name, value);
    if (requests.includes(name)) pending.push({ element, name, fresh: true });
  }
  for (const child of part.children) element.appendChild(build(child, namespace));
  if (part.name === placeholderName) moved.placeholders.push(element);
  remember(element, part);
  return element;
}

/** @param {Element} element */
function retire(element) {
  if (!element.hasAttribute("data-leaves") || isStill(element)) return drop(element);
  element.removeAttribute("data-key");
  element.setAttribute("data-leaving", "");
  element.setAttribute("inert", "");
  setTimeout(() => element.remove(), exitTime);
}

/**
 * Rolls a number in from below if it grows, and from above if it shrinks.
 * @param {Element} element
 * @param {string} text
 */
function tick(element, text) {
  const was = element.textContent ?? "";
  if (was === text || text === "" || isStill(element)) return;
  const number = (/** @type {string} */ s) => Number(s.replace(/\D/g, ""));
  const from = number(text) >= number(was) ? "0 70%" : "0 -70%";
  element.animate({ translate: [from, "0 0"], opacity: [0, 1] }, { duration: 320, easing: "ease-out" });
}

/**
 * What the view says a control holds, or null for other elements.
 * @param {Element} element
 */
function declaredValue(element) {
  if (element instanceof HTMLTextAreaElement) return element.defaultValue;
  if (element instanceof HTMLSelectElement) return [...element.options].findIndex((option) => option.defaultSelected);
  if (!(element instanceof HTMLInputElement)) return null;
  return element.type === "checkbox" || element.type === "radio" ? element.defaultChecked : element.getAttribute("value");
}

/**
 * Makes a control show what the view says.
 * @param {Element} element
 */
export function resetControl(element) {
  const value = declaredValue(element);
  const control = /** @type {HTMLInputElement & HTMLSelectElement} */ (element);
  if (typeof value === "boolean") control.checked = value;
  else if (typeof value === "number") control.selectedIndex = Math.max(value, 0);
  else if (typeof value === "string" && control.value !== value) control.value = value;
}

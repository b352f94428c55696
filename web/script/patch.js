// Makes the page match new HTML while keeping every element that it can, so that
// focus, carets, scroll positions and CSS transitions survive.

export const stillness = matchMedia("(prefers-reduced-motion: reduce)");

/** How long a leaving element stays for its exit, in milliseconds. */
const exitTime = 450;

/** Attributes that the browser or this script sets, and views know nothing of. */
const ownAttributes = new Set(["open", "data-lit", "data-dropping"]);

/** Attributes that ask for something once they appear or change. */
const requests = ["data-scroll-to", "data-reveal", "data-takes-focus"];

/** @typedef {{element: Element, name: string, fresh: boolean}} Request */

/** @type {Request[]} */
let pending = [];

/**
 * Patches root, and returns what the new HTML asks for.
 * @param {Element} root
 * @param {string} html
 * @returns {Request[]}
 */
export function patch(root, html) {
  const template = document.createElement("template");
  template.innerHTML = html;
  const kept = [...template.content.querySelectorAll("template[data-same]")].map((placeholder) => ({
    placeholder,
    element: root.querySelector(`[data-key="${CSS.escape(keyOf(placeholder) ?? "")}"]`),
  }));
  pending = [];
  patchNode(root, /** @type {Element} */ (template.content.firstElementChild));
  // A placeholder reaches the page only inside a new parent.
  for (const { placeholder, element } of kept) {
    if (element && root.contains(placeholder)) placeholder.replaceWith(element);
  }
  return pending;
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
 * @param {Node} next
 */
function patchNode(live, next) {
  if (!(live instanceof Element && next instanceof Element)) {
    if (live.nodeValue !== next.nodeValue) live.nodeValue = next.nodeValue;
    return;
  }
  if (next.hasAttribute("data-same") || live.isEqualNode(next)) return;
  if (live.hasAttribute("data-ticks") && next.hasAttribute("data-ticks")) tick(live, next.textContent ?? "");
  const before = declaredValue(live);
  patchAttributes(live, next);
  const [only, wanted] = [live.firstChild, next.firstChild];
  if (only instanceof Text && wanted instanceof Text && !only.nextSibling && !wanted.nextSibling) patchNode(only, wanted);
  else patchChildren(live, next);
  if (live.matches("input, select, textarea") && (before !== declaredValue(live) || live !== document.activeElement)) resetControl(live);
}

/**
 * @param {Element} live
 * @param {Element} next
 */
function patchAttributes(live, next) {
  for (const name of live.getAttributeNames()) {
    if (!next.hasAttribute(name) && !ownAttributes.has(name)) live.removeAttribute(name);
  }
  for (const name of next.getAttributeNames()) {
    const value = next.getAttribute(name) ?? "";
    if (live.getAttribute(name) === value || ownAttributes.has(name)) continue;
    live.setAttribute(name, value);
    if (requests.includes(name)) pending.push({ element: live, name, fresh: false });
  }
}

/**
 * @param {Element} live
 * @param {Element} next
 */
function patchChildren(live, next) {
  /** @type {ChildNode[]} */
  const wanted = [];
  for (let node = next.firstChild; node; node = node.nextSibling) wanted.push(node);
  const wantedKeys = new Set(wanted.map(keyOf));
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
    if (!isLeaving(passed)) passed.remove();
  };
  for (const node of wanted) {
    while (cursor && isLeaving(cursor)) cursor = cursor.nextSibling;
    const key = keyOf(node);
    const match = key === null ? (cursor && keyOf(cursor) === null ? cursor : null) : keyed.get(key);
    if (key !== null) keyed.delete(key);
    if (!match || (match.nodeName !== node.nodeName && node.nodeName.toLowerCase() !== "template")) {
      live.insertBefore(node, cursor);
      if (match === cursor && match) dropCursor();
      else match?.remove();
      if (node instanceof Element) noteRequests(node);
      continue;
    }
    while (cursor && cursor !== match && keyOf(cursor) === null) dropCursor();
    if (match === cursor) cursor = match.nextSibling;
    else live.insertBefore(match, cursor);
    patchNode(match, node);
  }
  while (cursor) dropCursor();
}

/**
 * Notes what a new element and its content ask for.
 * @param {Element} added
 */
function noteRequests(added) {
  const asking = requests.map((name) => `[${name}]`).join();
  for (const element of [added, ...added.querySelectorAll(asking)]) {
    for (const name of requests) if (element.hasAttribute(name)) pending.push({ element, name, fresh: true });
  }
}

/** @param {Element} element */
function retire(element) {
  if (!element.hasAttribute("data-leaves") || isStill(element)) return element.remove();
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

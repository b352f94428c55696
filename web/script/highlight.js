// Lights up all that is linked to the element under the pointer or the focus.
// data-link holds an element's own name, then those of related things.

/** @type {Element | null} */
let source = null;

/** @type {Set<Element>} */
let lit = new Set();

/** Brings the lights up to date with the page. */
export function relight() {
  const before = lit;
  lit = new Set();
  if (source?.isConnected) {
    const [own, ...related] = (source.getAttribute("data-link") ?? "").split(" ").map(CSS.escape);
    const selectors = [`[data-link~="${own}"]`, ...related.flatMap((name) => [`[data-link="${name}"]`, `[data-link^="${name} "]`])];
    lit = new Set(document.querySelectorAll(selectors.join()));
  }
  for (const element of before) {
    if (!lit.has(element)) element.removeAttribute("data-lit");
  }
  for (const element of lit) element.toggleAttribute("data-lit", true);
}

/**
 * Lights up what is linked to an element.
 * @param {EventTarget | null} target
 */
export function pointAt(target) {
  const linked = target instanceof Element ? target.closest("[data-link]") : null;
  if (linked === source) return;
  source = linked;
  relight();
}

export function watchLinks() {
  for (const type of ["pointerover", "focusin"]) addEventListener(type, ({ target }) => pointAt(target));
}

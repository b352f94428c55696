// Scrolls panels where views ask, and tells views where users have scrolled.

import { reducedMotion } from "./motion.js";

/**
 * Where its view takes each panel to be, and whether the panel is still on its way
 * there. Reading that from the page would lay it out. Only what a view does not know is reported, for each report costs a drawing.
 * @type {WeakMap<Element, {top: number, height: number, heading: boolean}>}
 */
const places = new WeakMap();

/** @type {(panel: Element, top: number, height: number) => void} */
let report = () => {};

/** @param {Element} panel */
function tell(panel) {
  const place = places.get(panel);
  if (!place) return;
  place.height = panel.clientHeight;
  if (place.height === 0) return;
  if (!place.heading) place.top = Math.round(panel.scrollTop);
  report(panel, place.top, place.height);
}

/**
 * Brings the panels that scroll with one to where the user has put it, and tells the view.
 * @param {Element} panel
 */
function tellAll(panel) {
  const group = panel.getAttribute("data-scrolls-with");
  for (const other of group ? document.querySelectorAll(`[data-scrolls-with="${group}"]`) : []) {
    if (other === panel) continue;
    places.set(other, { top: Math.round(panel.scrollTop), height: panel.clientHeight, heading: false });
    other.scrollTop = panel.scrollTop;
  }
  tell(panel);
}

const sizes = new ResizeObserver((entries) => requestAnimationFrame(() => entries.forEach(({ target }) => {
  if (!target.isConnected) return sizes.unobserve(target);
  const place = places.get(target);
  if (place?.height === 0 && place.top > 0) { // It could not be scrolled while it was hidden.
    place.heading = false;
    target.scrollTop = place.top;
  }
  tell(target);
})));

/**
 * @param {Element} panel
 * @param {boolean} fresh whether the panel is new, and so jumps
 */
export function obey(panel, fresh) {
  const [top = NaN, , assumedHeight] = (panel.getAttribute("data-scroll-to") ?? "").split(" ").map((word) => parseInt(word));
  const place = places.get(panel);
  if (Number.isNaN(top) || !place) return;
  // A new view that takes over a panel has not heard its height, and no resize will tell it.
  if (!fresh && assumedHeight !== place.height) requestAnimationFrame(() => tell(panel));
  const distance = Math.abs(top - place.top);
  place.top = top;
  if (distance < 1) return;
  // Rows are drawn only near the goal, so a long glide would cross a blank.
  place.heading = !fresh && distance <= 90 && !reducedMotion.matches;
  panel.scrollTo({ top, behavior: place.heading ? "smooth" : "instant" });
}

/** Starts to watch the panels that are new. */
export function takeInPanels() {
  for (const panel of document.querySelectorAll("[data-scroll]")) {
    if (places.has(panel)) continue;
    places.set(panel, { top: 0, height: 0, heading: false });
    sizes.observe(panel);
  }
}

/**
 * Scrolls the nearest panel to show an element. The page scrolls only for one whose data-reveal begins with "page".
 * @param {Element} element
 */
export function reveal(element) {
  if (element.matches("[data-reveal^=page]")) return element.scrollIntoView({ block: "nearest" });
  let panel = element.parentElement;
  while (panel && getComputedStyle(panel).overflowY !== "auto" && getComputedStyle(panel).overflowX !== "auto") panel = panel.parentElement;
  if (!panel) return;
  const inner = element.getBoundingClientRect();
  const outer = panel.getBoundingClientRect();
  const margin = 28;
  const shift = (/** @type {number} */ before, /** @type {number} */ after) => Math.min(before - margin, Math.max(0, after + margin));
  panel.scrollBy({ left: shift(inner.left - outer.left, inner.right - outer.right), top: shift(inner.top - outer.top, inner.bottom - outer.bottom) });
}

/**
 * The elements that have been scrolled since they were last rewound. Asking one for its position would lay the page out.
 * @type {Set<Element>}
 */
const scrolled = new Set();

/**
 * Scrolls a panel, and those in it, back to the top.
 * @param {Element} panel
 */
export function rewind(panel) {
  for (const element of scrolled) {
    if (panel.contains(element)) element.scrollTop = 0;
    if (panel.contains(element) || !element.isConnected) scrolled.delete(element);
  }
}

/** @param {typeof report} reporter */
export function watchPanels(reporter) {
  report = reporter;
  addEventListener("scroll", ({ target }) => {
    if (target instanceof Element && target.closest("[data-rewinds]") && target.scrollTop > 0) scrolled.add(target);
  }, { capture: true, passive: true });
  for (const type of ["scroll", "scrollend", "wheel", "touchstart", "pointerdown", "keydown"]) {
    addEventListener(type, ({ target }) => {
      const panel = target instanceof Element ? target.closest("[data-scroll]") : null;
      const place = panel && places.get(panel);
      if (!place) return;
      // Reading a position lays the page out, which a glide need not pay for at every frame.
      if (type === "scroll" && place.heading) return;
      if (!type.startsWith("scroll") || Math.abs(place.top - panel.scrollTop) < 1) place.heading = false;
      else if (!place.heading) tellAll(panel);
    }, { capture: true, passive: true });
  }
}

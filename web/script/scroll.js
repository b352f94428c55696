// Scrolls panels where views ask, and tells views where users have scrolled.

import { stillness } from "./patch.js";

/**
 * Where each panel is heading by a view's order. The way there is not reported.
 * @type {WeakMap<Element, number>}
 */
const heading = new WeakMap();

/**
 * @param {Element} panel
 * @param {boolean} fresh whether the panel is new, and so jumps
 */
export function obey(panel, fresh) {
  const top = parseInt(panel.getAttribute("data-scroll-to") ?? "");
  const distance = Math.abs(top - panel.scrollTop);
  if (Number.isNaN(top) || (distance < 1 && !heading.has(panel))) return;
  heading.set(panel, top);
  // Rows are drawn only near the goal, so a long glide would cross a blank.
  panel.scrollTo({ top, behavior: fresh || distance > 90 || stillness.matches ? "instant" : "smooth" });
}

/**
 * Scrolls the nearest panel, and never the page, to show an element.
 * @param {Element} element
 */
export function reveal(element) {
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
 * Starts reporting, and returns a function that takes in panels which are new.
 * @param {(panel: Element, top: number, height: number) => void} report
 */
export function watchPanels(report) {
  const tell = (/** @type {Element} */ panel) => {
    if (panel.clientHeight > 0) report(panel, Math.round(heading.get(panel) ?? panel.scrollTop), panel.clientHeight);
  };
  const panelOf = (/** @type {Event} */ event) => (event.target instanceof Element ? event.target.closest("[data-scroll]") : null);
  const listen = (/** @type {string} */ type, /** @type {(panel: Element) => void} */ act) =>
    addEventListener(type, (event) => { const panel = panelOf(event); if (panel) act(panel); }, { capture: true, passive: true });

  listen("scroll", (panel) => {
    const goal = heading.get(panel);
    if (goal === undefined) tell(panel);
    else if (Math.abs(goal - panel.scrollTop) < 1) heading.delete(panel);
  });
  for (const type of ["wheel", "touchstart", "pointerdown", "keydown"]) listen(type, (panel) => heading.delete(panel));

  const sizes = new ResizeObserver((entries) => requestAnimationFrame(() => entries.forEach(({ target }) => {
    if (target.isConnected) tell(target);
    else sizes.unobserve(target);
  })));
  /** @type {WeakSet<Element>} */
  const watched = new WeakSet();
  return () => {
    for (const panel of document.querySelectorAll("[data-scroll]")) {
      if (!watched.has(panel)) sizes.observe(panel);
      watched.add(panel);
    }
  };
}

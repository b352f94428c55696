// The motion that CSS cannot start by itself.

export const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

/** How long a leaving element stays at least, in milliseconds. By then its exit has begun. */
const exitStart = 100;

/** @param {Element} element */
function isStill(element) {
  return reducedMotion.matches || element.closest(".still") !== null;
}

/**
 * Plays an element's exit and then removes it. It reports whether there is one to play.
 * @param {Element} element
 */
export function retire(element) {
  if (!element.hasAttribute("data-leaves") || isStill(element)) return false;
  for (const name of ["data-key", "data-entry"]) element.removeAttribute(name);
  element.setAttribute("data-leaving", "");
  element.setAttribute("inert", "");
  setTimeout(async () => {
    await Promise.allSettled(element.getAnimations().map((animation) => animation.finished));
    element.remove();
  }, exitStart);
  return true;
}

/**
 * Takes an element to the end of its motion.
 * @param {Element} element
 */
export function settle(element) {
  for (const animation of element.getAnimations()) animation.finish();
}

/**
 * Rolls a number in from below if it grows, and from above if it shrinks.
 * @param {Element} element
 * @param {string} text
 */
export function tick(element, text) {
  const was = element.textContent ?? "";
  if (was === text || text === "" || isStill(element)) return;
  const number = (/** @type {string} */ s) => Number(s.replace(/\D/g, ""));
  const from = number(text) >= number(was) ? "0 70%" : "0 -70%";
  element.animate({ translate: [from, "0 0"], opacity: [0, 1] }, { duration: 320, easing: "ease-out" });
}

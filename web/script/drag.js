// Tells the program where a pointer would put an element that has data-drag. See ui.OnDrag.

/** How far a press may wander and still be a click, in pixels. */
const clickSlack = 4;

/** @typedef {(element: Element, phase: string, x: number, y: number) => void} Report */

/**
 * The press in progress. Left and top place the pointer within the element.
 * @type {{element: Element, start: PointerEvent, left: number, top: number, moved: boolean} | null}
 */
let press = null;

/** Whether the click that ends the latest press belongs to a drag. */
let dragged = false;

/** @param {Report} report */
export function watchDrags(report) {
  /** @param {PointerEvent} event */
  function follow(event) {
    if (!press || event.pointerId !== press.start.pointerId) return;
    const { element, start, left, top } = press;
    const moved = (press.moved ||= Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) > clickSlack);
    const phase = { pointermove: "move", pointerup: "drop" }[event.type] ?? "cancel";
    if (phase !== "move") press = null;
    const area = element.closest("[data-drag-area]")?.getBoundingClientRect();
    if (!moved || !area) return;
    dragged = true;
    const { width, height } = element.getBoundingClientRect();
    report(element, phase, (event.clientX - left - area.left) / (area.width - width), (event.clientY - top - area.top) / (area.height - height));
  }

  addEventListener("pointerdown", (start) => {
    const element = start.isPrimary && start.button === 0 && /** @type {Element} */ (start.target).closest("[data-drag]");
    dragged = false;
    if (!element) return;
    const box = element.getBoundingClientRect();
    press = { element, start, left: start.clientX - box.left, top: start.clientY - box.top, moved: false };
    element.setPointerCapture(start.pointerId);
  });
  for (const type of /** @type {const} */ (["pointermove", "pointerup", "pointercancel"])) addEventListener(type, follow);

  // These two listen while the event is on its way down, ahead of the page's own handlers.
  addEventListener("click", (event) => {
    if (dragged && event.detail > 0) event.stopPropagation();
    dragged = false;
  }, true);
  addEventListener("keydown", (event) => {
    const target = /** @type {Element} */ (event.target);
    if (event.key === "Escape" && press) {
      report(press.element, "cancel", 0, 0);
      press = null;
    } else if (event.key.startsWith("Arrow") && !event.altKey && !event.metaKey && target.hasAttribute("data-drag")) {
      report(target, event.key, 0, 0);
    } else {
      return;
    }
    event.preventDefault();
    event.stopPropagation();
  }, true);
}

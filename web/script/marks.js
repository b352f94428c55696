// Keeps the marked copy of a text under its box, and tells views what is selected in a box.
// The copy is the element .marked-text before the textarea; see app/internal/inspect/marks.

import { pointAt } from "./highlight.js";

/**
 * The selection that each box's view knows of. An edit moves the caret too, which is no choice of the user's.
 * @type {WeakMap<Element, string>}
 */
const knownSelections = new WeakMap();

/**
 * Where the current step and the place of a reading error were marked at the last drawing.
 * @type {(string | undefined)[]}
 */
let revealed = [];

/**
 * The pieces of the current step.
 * @type {Element[]}
 */
let highlighted = [];

/** Whether the latest edit was a paste, after which the box may scroll away from its caret. */
let pasted = false;

/** @param {EventTarget | null} box */
function copyUnder(box) {
  const copy = box instanceof HTMLTextAreaElement ? box.previousElementSibling : null;
  return copy?.matches(".marked-text") ? copy : null;
}

/** @param {HTMLTextAreaElement} box */
function selectionOf(box) {
  return `${box.selectionStart} ${box.selectionEnd}`;
}

/** Scrolls the box to a mark that has moved, unless the user is typing in it, and the copy to where the box is. */
function align() {
  const box = document.querySelector(".has-marks > textarea");
  const copy = copyUnder(box);
  if (!box || !copy) return;
  const fault = highlighted.map((piece) => piece.querySelector(".at-fault")).find(Boolean);
  const marks = [copy.matches(".unreadable") ? copy.querySelector(".at-fault") : null, fault ?? highlighted[0]]
    .map((mark) => {
      const rectangle = mark?.getClientRects()[0];
      if (!rectangle) return null;
      const top = Math.round(rectangle.top - copy.getBoundingClientRect().top + copy.scrollTop);
      return { top, place: `${top} ${rectangle.left}` };
    });
  const moved = marks.find((mark) => mark && (pasted || !revealed.includes(mark.place)));
  const lineHeight = 20;
  if (moved && (pasted || box !== document.activeElement) && (moved.top < box.scrollTop || moved.top + lineHeight > box.scrollTop + box.clientHeight)) {
    box.scrollTop = moved.top - (box.clientHeight - lineHeight) / 3;
  }
  revealed = marks.map((mark) => mark?.place);
  pasted = false;
  copy.scrollTop = box.scrollTop;
}

/**
 * Focuses a box as if its text had just been pasted.
 * @param {HTMLTextAreaElement} box
 */
export function focusAtEnd(box) {
  box.focus();
  box.setSelectionRange(box.value.length, box.value.length);
  knownSelections.set(box, selectionOf(box));
  pasted = true;
}

const afterLayout = new ResizeObserver(align);

/**
 * Highlights the current step, and aligns the copy once the next frame has been laid out.
 * A ResizeObserver reports then, so reading places costs nothing.
 */
export function markStep() {
  const box = document.querySelector(".bytes-box");
  const step = box?.getAttribute("data-at");
  for (const piece of highlighted) piece.removeAttribute("data-at-step");
  highlighted = [...box?.querySelectorAll(`.${step}`) ?? []];
  for (const piece of highlighted) piece.setAttribute("data-at-step", "");
  afterLayout.disconnect();
  afterLayout.observe(document.documentElement);
}

/** @param {(box: HTMLTextAreaElement, selection: string) => void} report */
export function watchBoxes(report) {
  addEventListener("scroll", ({ target }) => {
    const copy = copyUnder(target);
    if (copy) copy.scrollTop = /** @type {Element} */ (target).scrollTop;
  }, { capture: true, passive: true });

  addEventListener("input", (event) => {
    if (!(event.target instanceof HTMLTextAreaElement)) return;
    knownSelections.set(event.target, selectionOf(event.target));
    pasted = event instanceof InputEvent && event.inputType === "insertFromPaste";
  }, true);

  // A paste that no control would take goes into the Bytes box, if that is empty.
  addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
    const box = document.querySelector("textarea[aria-label=Bytes]");
    if (key !== "v" || !(ctrlKey || metaKey) || document.activeElement?.closest("input, textarea, dialog")) return;
    if (box instanceof HTMLTextAreaElement && box.value === "" && !box.dataset.folds) box.focus();
  });

  for (const type of ["selectionchange", "select", "pointerup"]) {
    addEventListener(type, ({ target }) => {
      const box = target instanceof HTMLTextAreaElement ? target : document.activeElement;
      if (!(box instanceof HTMLTextAreaElement)) return;
      // A view that replaces the text moves the caret of a box that has no focus.
      if (box.selectionStart === box.selectionEnd && box !== document.activeElement) return;
      // A click counts even where the caret already was, for the step may have moved since.
      if (knownSelections.get(box) === selectionOf(box) && !(type === "pointerup" && target === box)) return;
      knownSelections.set(box, selectionOf(box));
      report(box, selectionOf(box));
    }, true);
  }

  addEventListener("pointermove", ({ target, clientX, clientY }) => {
    const copy = copyUnder(target);
    if (copy) pointAt(document.elementsFromPoint(clientX, clientY).find((element) => copy.contains(element)) ?? null);
  }, { passive: true });
}

// A control has two values: the one in its HTML, and the one that the user has left in it.

/**
 * What the view says a control holds, or null for other elements.
 * @param {Element} element
 */
export function declaredValue(element) {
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
  else if (typeof value === "string" && control.value !== value) {
    control.value = value;
    if (element instanceof HTMLTextAreaElement) forgetEdits(element);
  }
}

/**
 * Empties a box's undo history, by taking it out of the page for a moment.
 * Chromium would otherwise undo edits of the old text inside the new one.
 * @param {HTMLTextAreaElement} box
 */
function forgetEdits(box) {
  const { parentNode, nextSibling } = box;
  const focused = box === document.activeElement;
  box.remove();
  parentNode?.insertBefore(box, nextSibling);
  if (focused) box.focus({ preventScroll: true });
}

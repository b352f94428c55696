// The page's half of the bridge to Go: it shows HTML, and forwards events.

import { resetControl } from "./control.js";
import { watchDrags } from "./drag.js";
import { relight, watchLinks } from "./highlight.js";
import { focusAtEnd, markStep, watchBoxes } from "./marks.js";
import { patch } from "./patch.js";
import { obey, reveal, rewind, takeInPanels, watchPanels } from "./scroll.js";

/** @typedef {{value?: string, x?: number, y?: number, top?: number, height?: number, files?: File[]}} Detail */

/**
 * What the Go program offers. Each call draws the page before it returns.
 * @typedef {object} Program
 * @property {(kind: string, id: string, value: string, x: number, y: number, top: number, height: number, files?: File[]) => void} handle
 * @property {(key: string) => boolean} press
 * @property {(fragment: string) => void} visit
 */

const root = /** @type {HTMLElement} */ (document.getElementById("app"));

/** @type {Program} */
let program;
let patching = false;
/**
 * What had the focus before a dialog opened.
 * @type {Element | null}
 */
let opener = null;
/**
 * The box whose edit the program is taking in. A drawing that is cut short may have reached it.
 * @type {EventTarget | null}
 */
let editing = null;

/** Whether a pointer put the focus where it is. Space then plays or pauses, instead of pressing that control again. */
let focusedByPointer = false;

/** @param {string} html */
export function show(html) {
  const list = document.activeElement?.closest("[data-roving]");
  const keeper = document.activeElement?.closest("main")?.querySelector("[data-keeps-focus]");
  patching = true; // Removing a focused box makes it fire "change".
  const requests = patch(root, html);
  const { title = "", theme } = root.dataset;
  if (document.title !== title) document.title = title;
  if (document.documentElement.dataset.theme !== theme) document.documentElement.dataset.theme = theme;
  document.documentElement.toggleAttribute("data-presenting", root.classList.contains("presenting"));
  const dialog = root.querySelector("dialog");
  if (dialog && !dialog.open) {
    opener ??= document.activeElement;
    dialog.showModal();
  } else if (!dialog && opener) {
    if (opener instanceof HTMLElement) opener.focus({ preventScroll: true });
    opener = null;
  }
  patching = false;
  relight();
  markStep();
  // From here on the page may be laid out, so all changes to it come before.
  takeInPanels();
  for (const { element, name, fresh } of requests) {
    if (name === "data-scroll-to") obey(element, fresh);
    else if (name === "data-reveal") reveal(element);
    else if (name === "data-rewinds") rewind(element);
    else if (element instanceof HTMLTextAreaElement) focusAtEnd(element);
    else if (element instanceof HTMLElement) {
      element.focus();
      focusedByPointer = false;
    }
  }
  const item = list?.querySelector("[aria-current]");
  if (item instanceof HTMLElement && item !== document.activeElement) item.focus({ preventScroll: true });
  if (keeper?.isConnected) keepFocus(keeper);
}

/**
 * Moves a focus that has lost its control to the first one in keeper. Until there is one, it waits on the main panel.
 * @param {Element} keeper
 */
function keepFocus(keeper) {
  const gone = ":disabled, [data-leaving], [data-leaving] *";
  if (!document.activeElement?.matches(`body, main, ${gone}`)) return;
  const controls = keeper.querySelectorAll(`:is(button, input, [role=slider], [role=button]):not(.term, [tabindex="-1"], ${gone})`);
  const next = [...controls].find((control) => control.checkVisibility()) ?? keeper.closest("main");
  if (next instanceof HTMLElement) next.focus({ preventScroll: focusedByPointer });
}

/**
 * Sends an event to the nearest element that handles its kind, and returns that.
 * @param {string} kind
 * @param {EventTarget | null} target
 * @param {(element: HTMLInputElement) => Detail} describe
 */
function send(kind, target, describe = () => ({})) {
  const element = target instanceof Element && !patching ? target.closest(`[data-${kind}]`) : null;
  // An element that has left the view holds an id from an earlier drawing.
  if (!element?.isConnected || element.closest("[data-leaving]")) return null;
  const id = element.getAttribute(`data-${kind}`) ?? "";
  const { value = "", x = 0, y = 0, top = 0, height = 0, files } = describe(/** @type {HTMLInputElement} */ (element));
  program.handle(kind, id, value, x || 0, y || 0, top, height, files); // An element of no size gives NaN.
  return element;
}

/** @param {HTMLInputElement} control */
function valueOf(control) {
  return { value: control.type === "checkbox" && !control.checked ? "" : control.value };
}

/** @param {MouseEvent} event */
function click(event) {
  const target = /** @type {Element} */ (event.target);
  for (const menu of root.querySelectorAll("details.menu[open]")) {
    if (!menu.contains(target) || target.closest(".menu-items :is(button, a)")) closeMenu(menu);
  }
  if (target.closest("a[href^='#/']")) program.press("Settle");
  if (target.closest("dialog .picture")) import("./picture.js").then(({ saveStage }) => saveStage());
  if (target.matches("input[readonly]")) /** @type {HTMLInputElement} */ (target).select();
  send("click", target, (element) => {
    if (element.localName === "button") return {}; // Measuring lays the page out, and a button is the same all over.
    const box = element.getBoundingClientRect();
    return { x: (event.clientX - box.left) / box.width, y: (event.clientY - box.top) / box.height };
  });
}

/** @param {Element} menu */
function closeMenu(menu) {
  if (menu.contains(document.activeElement)) menu.querySelector("summary")?.focus();
  menu.removeAttribute("open");
}

/** @param {Event} event */
function input(event) {
  editing = event.target;
  const box = send("input", editing, valueOf);
  editing = null;
  // Typing on the home page leads to Inspect, and goes on in the box there.
  const next = box && !box.isConnected && successorOf(box);
  if (!next) return;
  next.focus({ preventScroll: true });
  next.selectionStart = next.value.length;
}

/**
 * Returns the text box with the same label as one that may have left the page.
 * @param {Element} box
 */
function successorOf(box) {
  return [...root.querySelectorAll("textarea")].find((next) => next.getAttribute("aria-label") === box.getAttribute("aria-label"));
}

/** From this many characters on, a browser takes seconds to lay a text out. Inspect's slowText is the same. */
const longPaste = 128 << 10;

/**
 * Gives a long paste to a view that folds such texts away, before the browser puts it into the box.
 * @param {ClipboardEvent} event
 */
function paste(event) {
  const box = event.target;
  const text = event.clipboardData?.getData("text/plain") ?? "";
  if (!(box instanceof HTMLTextAreaElement) || !box.hasAttribute("data-folds") || text.length <= longPaste) return;
  event.preventDefault();
  const pasted = text.replace(/\r\n?/g, "\n");
  const replacesAll = box.dataset.folds === "folded";
  const value = replacesAll ? pasted : box.value.slice(0, box.selectionStart) + pasted + box.value.slice(box.selectionEnd);
  send("change", box, () => ({ value }));
}

/** @param {Event} event */
function change(event) {
  const control = /** @type {HTMLInputElement} */ (event.target);
  if (control.type === "file") {
    if (control.files?.length) send("files", control, () => ({ files: [...(control.files ?? [])] }));
    control.value = "";
  } else if (send("change", control, valueOf)) {
    resetControl(control);
  }
}

/**
 * Returns the shortcut that a key stands for on any control but a text box, or "".
 * @param {KeyboardEvent} event
 */
function overridingShortcut(event) {
  if (event.altKey) return "";
  if (!event.ctrlKey && !event.metaKey) return event.key === " " && focusedByPointer ? " " : "";
  const key = event.key.toLowerCase();
  if (key === "z") return event.shiftKey ? "Z" : "z";
  return key === "y" && event.ctrlKey ? "Z" : "";
}

/** @param {KeyboardEvent} event */
function keydown(event) {
  const target = /** @type {Element} */ (event.target);
  const menu = root.querySelector("details.menu[open]");
  if (event.key === "Escape" && menu) return closeMenu(menu);
  if (event.key === "Escape" && target.matches("textarea, input:not([type=range])") && !target.closest("dialog")) return /** @type {HTMLElement} */ (target).blur();
  if (event.key === "Tab") focusedByPointer = false;
  const overriding = target.closest("dialog, textarea, input[type=text], input[type=search]") ? "" : overridingShortcut(event);
  if (overriding && program.press(overriding)) return event.preventDefault();
  if (event.ctrlKey || event.metaKey || event.altKey || target.closest("dialog, textarea, select")) return;
  if (target.matches("input") && !(target.matches("[type=range]") && event.key.length === 1)) return;
  if ((event.key === " " || event.key === "Enter") && target.closest("button:not([aria-current]), a, summary")) return;
  if ((event.key === " " || event.key === "Enter") && target instanceof HTMLElement && target.matches("[role=button]")) {
    event.preventDefault();
    return target.click();
  }
  const inList = target.closest("[data-roving='']") && { ArrowUp: "ArrowLeft", ArrowDown: "ArrowRight" }[event.key];
  if (program.press(inList || event.key)) event.preventDefault();
}

/** @param {DragEvent} event */
function drag(event) {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault(); // The browser would leave the page to show the file.
  root.toggleAttribute("data-dropping", event.type === "dragover" && root.hasAttribute("data-files"));
  const files = [...event.dataTransfer.files];
  if (event.type === "drop" && files.length > 0) send("files", root.contains(/** @type {Node} */ (event.target)) ? event.target : root, () => ({ files }));
}

/**
 * Go calls this once it can answer, and again if it is started anew.
 * @param {Program} started
 */
export function connect(started) {
  if (!program) listen();
  program = started;
  patching = false;
}

function listen() {
  watchPanels((panel, top, height) => send("scroll", panel, () => ({ top, height })));
  watchLinks();
  watchBoxes((box, value) => send("select", box, () => ({ value })));
  watchDrags((element, value, x, y) => send("drag", element, () => ({ value, x, y })));
  addEventListener("pointerdown", () => (focusedByPointer = true));
  addEventListener("click", click);
  addEventListener("input", input);
  addEventListener("change", change);
  addEventListener("paste", paste);
  addEventListener("keydown", keydown);
  addEventListener("submit", (event) => { event.preventDefault(); send("submit", event.target); });
  addEventListener("close", (event) => send("dismiss", event.target), true);
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) addEventListener(type, drag);
  addEventListener("hashchange", ({ oldURL, newURL }) => {
    // On a phone the page itself scrolls, and another page begins at its top.
    if (oldURL.split("?v=")[0] !== newURL.split("?v=")[0]) scrollTo(0, 0);
    // The app may have written its own address since the user went to this one.
    if (newURL && newURL !== location.href) history.replaceState(null, "", newURL);
    program.visit(location.hash);
  });
  addEventListener("blur", () => program.press("Settle")); // The user may be off to copy the address.
}

/** Returns what was typed into boxes that no program has taken in. */
export function unseenTexts() {
  return [...root.querySelectorAll("textarea")].filter((box) => box === editing || box.value !== box.defaultValue).map((box) => ({ box, text: box.value }));
}

/**
 * Shows a fragment, and then types into boxes.
 * @param {string} fragment
 * @param {ReturnType<typeof unseenTexts>} texts
 */
export function begin(fragment, texts) {
  program.visit(fragment);
  for (const { box, text } of texts) send("input", successorOf(box) ?? null, () => ({ value: text }));
}

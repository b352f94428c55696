// Runs the Go program, and starts it anew with the user's input if it crashes.

import * as host from "./host.js";
import { showMessage } from "./message.js";
import * as page from "./page.js";
import "./wasm_exec.js";

/**
 * What this script uses of wasm_exec.js. Every call into Go, from an event or a
 * timer, goes through _resume.
 * @typedef {object} Go
 * @property {WebAssembly.Imports} importObject
 * @property {(instance: WebAssembly.Instance) => Promise<void>} run
 * @property {(code: number) => void} exit
 * @property {() => void} _resume
 * @property {Map<number, number>} _scheduledTimeouts
 */

/** Each restart asks less than the one before. After the last, the page gives up. */
const outcomes = [
  "QPACK Lab crashed, and has started again with your input.",
  "QPACK Lab crashed on your last change, and has started again from just before it.",
  "QPACK Lab crashes on this input, and has started again without it.",
];

/** Crashes since the user last acted: only they can begin another round. */
let crashes = 0;
for (const type of ["pointerdown", "keydown", "paste", "drop", "hashchange"]) {
  addEventListener(type, () => { if (document.documentElement.hasAttribute("data-ready")) crashes = 0; }, true);
}

/**
 * What the first crash of a round would have lost.
 * @type {{texts: ReturnType<typeof page.unseenTexts>, input: BlobPart}}
 */
let rescued;

/**
 * Runs the program. Whatever was pasted while it loaded is kept.
 * @param {WebAssembly.Module} module
 */
export function run(module) {
  return start(module, () => page.begin(location.hash, page.unseenTexts()));
}

/**
 * @param {WebAssembly.Module} module
 * @param {() => void} begin
 */
async function start(module, begin) {
  /** @type {Go} */
  const go = new (Reflect.get(globalThis, "Go"))();
  let alive = true;
  const crash = (/** @type {unknown} */ cause) => {
    if (!alive) return;
    alive = false;
    go._scheduledTimeouts.forEach(clearTimeout);
    go._scheduledTimeouts.clear();
    document.documentElement.removeAttribute("data-ready");
    recover(module, String(cause));
  };
  const resume = go._resume.bind(go);
  go._resume = () => {
    try {
      if (alive) resume();
    } catch (error) {
      crash(error);
    }
  };
  go.exit = (code) => crash(`the program exited with status ${code}; it may have run out of memory`);
  const instance = await WebAssembly.instantiate(module, go.importObject);
  Object.assign(globalThis, { qpacklab: { page, host, crash } });
  go.run(instance).catch(crash);
  if (alive) begin();
  if (alive) document.documentElement.toggleAttribute("data-ready", true);
}

/**
 * @param {WebAssembly.Module} module
 * @param {string} cause
 */
function recover(module, cause) {
  // The keys are those of app/address.go. A bare address opens what is kept for its place.
  const place = new TextDecoder().decode(host.kept.get("place"));
  const attempt = crashes++;
  if (attempt === 0) {
    const texts = page.unseenTexts();
    const text = host.kept.get(`${place} text`);
    rescued = { texts, input: texts[0]?.text ?? (text?.length ? text : location.href) };
  }
  const { texts, input } = rescued;
  const save = { "Save my input": () => host.download("input.txt", "text/plain", input) };
  const giveUp = () => showMessage("crash", "QPACK Lab crashed, and cannot start again. Save your input, and reload the page.", cause, save);
  if (attempt >= outcomes.length) return giveUp();

  showMessage("crash", outcomes[attempt], cause.slice(0, 300), attempt === 0 ? { OK() {}, ...save } : { ...save, Dismiss() {} });
  let fragment = place ? `#/${place}` : location.hash;
  if (attempt === outcomes.length - 1) {
    for (const key of [place, `${place} text`]) host.kept.delete(key);
    fragment = fragment.split(/(?<=^#\/[a-z]+)[/?]/)[0];
  }
  start(module, () => page.begin(fragment, attempt === 0 ? texts : [])).catch(giveUp);
}

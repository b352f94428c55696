// The browser's services, as the Go interface ui.Host needs them.

import { compile, requestStatic } from "./compile.js";
import { reducedMotion } from "./motion.js";

const storagePrefix = "qpacklab.";

export const prefersReducedMotion = () => reducedMotion.matches;

export const address = () => location.href.split("#")[0];

/**
 * @param {string} fragment
 * @param {boolean} push
 */
export function setFragment(fragment, push) {
  try {
    if (fragment !== location.hash) history[push ? "pushState" : "replaceState"](null, "", fragment);
  } catch {
    // Some browsers refuse when this is done too often, as with a key held down. A later change catches up.
  }
}

/**
 * A key that starts with "tab " lasts through reloads of this tab, and goes with it.
 * @param {string} key
 */
const storageFor = (key) => (key.startsWith("tab ") ? sessionStorage : localStorage);

/**
 * Storage may be off or full; the app then works without it.
 * @param {string} key
 */
export function load(key) {
  try {
    return storageFor(key).getItem(storagePrefix + key) ?? "";
  } catch {
    return "";
  }
}

/**
 * @param {string} key
 * @param {string} value
 */
export function store(key, value) {
  try {
    if (key.startsWith("tab ")) sessionStorage.removeItem(storagePrefix + key); // A text that does not fit leaves no older one.
    storageFor(key).setItem(storagePrefix + key, value);
  } catch {
    // See load.
  }
}

/**
 * What outlives a crash of the program.
 * @type {Map<string, Uint8Array<ArrayBuffer>>}
 */
export const kept = new Map();

/** @param {string} text */
export async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // Pages served without TLS have only the older way.
    const fill = (/** @type {ClipboardEvent} */ event) => {
      event.clipboardData?.setData("text/plain", text);
      event.preventDefault();
    };
    addEventListener("copy", fill);
    document.execCommand("copy");
    removeEventListener("copy", fill);
  }
}

/**
 * @param {string} name
 * @param {string} type
 * @param {BlobPart} data
 */
export function download(name, type, data) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([data], { type }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** @param {string} name */
export async function fetchStatic(name) {
  return (await requestStatic(name)).arrayBuffer();
}

/**
 * @param {string} path from the site's root, which holds the folder of this script
 * @param {Uint8Array<ArrayBuffer>} body
 */
export async function post(path, body) {
  // Under the page's own policy, no-referrer, a browser may hide the Origin that the server checks.
  const response = await fetch(new URL(`../${path}`, import.meta.url), { method: "POST", body, referrerPolicy: "same-origin" });
  if (response.status !== 200) throw new Error(`status ${response.status}`);
  return response.arrayBuffer();
}

/** @param {string} address */
export function openWindow(address) {
  const width = 480;
  open(address, "_blank", `popup,noopener,width=${width},height=760,top=0,left=${screen.availWidth - width}`);
}

/**
 * Runs a program in a worker. The result of a cancelled one is an error.
 * @param {string} name
 * @param {(Blob | Uint8Array<ArrayBuffer>)[]} inputs
 * @param {(read: number) => void} progress
 * @returns {{result: Promise<ArrayBuffer>, cancel: () => void}}
 */
export function work(name, inputs, progress) {
  const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  let cancel = () => {};
  const result = new Promise((resolve, reject) => {
    const end = (/** @type {ArrayBuffer | Error} */ outcome) => {
      worker.onmessage = null;
      worker.terminate();
      (outcome instanceof ArrayBuffer ? resolve : reject)(outcome);
    };
    cancel = () => end(new Error("cancelled"));
    worker.onmessage = ({ data }) => (typeof data === "number" ? progress(data) : end(data));
    worker.onerror = () => end(new Error("worker.js could not be loaded"));
    const blobs = inputs.map((input) => (input instanceof Blob ? input : new Blob([input])));
    requestStatic(`${name}.wasm`)
      .then(compile)
      .then((program) => worker.postMessage({ program, inputs: blobs }))
      .catch(end);
  });
  return { result, cancel };
}

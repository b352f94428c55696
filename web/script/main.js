// Loads the WebAssembly, showing its progress, and starts it.

import * as host from "./host.js";
import * as page from "./page.js";
import "./wasm_exec.js";

const loading = /** @type {HTMLElement} */ (document.getElementById("loading"));
const progress = /** @type {HTMLProgressElement} */ (loading.querySelector("progress"));
const staticFolder = new URL(".", import.meta.url);

// A place's own path, such as /learn/, becomes its fragment.
const home = new URL("..", staticFolder);
const place = document.documentElement.dataset.place;
if (place) history.replaceState(null, "", home.pathname + (location.hash || `#/${place}`));

/** Fetches the program under the type that streaming needs, whatever the host calls it. */
async function download() {
  const response = await fetch(new URL("app.wasm", staticFolder));
  if (!response.ok || !response.body) throw new Error(`app.wasm: HTTP status ${response.status}`);
  const counted = response.body.pipeThrough(new TransformStream({
    transform(chunk, output) {
      progress.value += chunk.length;
      output.enqueue(chunk);
    },
  }));
  return new Response(counted, { headers: { "Content-Type": "application/wasm" } });
}

try {
  Object.assign(globalThis, { qpacklab: { page, host } });
  // @ts-expect-error: wasm_exec.js defines Go.
  const go = new Go();
  const { instance } = await WebAssembly.instantiateStreaming(download(), go.importObject);
  go.run(instance);
  loading.hidden = true;
} catch (error) {
  loading.textContent = `QPACK Lab could not start (${error}). Reload the page to try again.`;
}

// Loads the WebAssembly, showing its progress, and starts it.

import { goOffline, keepDownload } from "./offline.js";
import { run } from "./program.js";
import { unpack } from "./unpack.js";

const loading = /** @type {HTMLElement} */ (document.getElementById("loading"));
const progress = /** @type {HTMLProgressElement} */ (loading.querySelector("progress"));
const staticFolder = new URL(".", import.meta.url);

// A place's own path, such as /learn/, becomes its fragment.
const home = new URL("..", staticFolder);
const place = document.documentElement.dataset.place;
if (place) {
  // The browser resolves these when it wants them, by when the address has moved.
  for (const link of document.querySelectorAll("link")) if (link.rel !== "stylesheet") link.setAttribute("href", link.href);
  history.replaceState(null, "", home.pathname + (location.hash || `#/${place}`));
}

// The skip link must not change the fragment, which holds the user's work.
addEventListener("click", (event) => {
  if (!(event.target instanceof Element && event.target.matches(".skip"))) return;
  event.preventDefault();
  document.getElementById("main")?.focus();
});

let downloadKept = Promise.resolve();

async function download() {
  const response = await fetch(new URL("app.wasm.pack", staticFolder));
  if (!response.ok || !response.body) throw new Error(`app.wasm.pack: HTTP status ${response.status}`);
  downloadKept = keepDownload(response);
  return response.body.pipeThrough(new TransformStream({
    transform(chunk, output) {
      progress.value += chunk.length;
      output.enqueue(chunk);
    },
  }));
}

try {
  await run(await WebAssembly.compile(await unpack(await download())));
  loading.hidden = true;
  downloadKept.then(goOffline);
} catch (error) {
  loading.textContent = `QPACK Lab could not start (${error}). Reload the page to try again.`;
}

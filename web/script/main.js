// Loads the WebAssembly, showing its progress, and starts it.

import { compile, requestStatic } from "./compile.js";
import { cacheDownload, enableOffline } from "./offline.js";
import { run } from "./program.js";

const loading = /** @type {HTMLElement} */ (document.getElementById("loading"));
const progress = /** @type {HTMLProgressElement} */ (loading.querySelector("progress"));
const staticFolder = new URL(".", import.meta.url);

// A place's own path, such as /learn/, becomes its fragment.
const home = new URL("..", staticFolder);
const place = document.documentElement.dataset.place;
if (place) {
  // The browser may load the icons and the manifest after the address has changed, so their links are made absolute.
  for (const link of document.querySelectorAll("link")) {
    if (link.rel !== "stylesheet") link.setAttribute("href", link.href);
  }
  history.replaceState(null, "", home.pathname + (location.hash || `#/${place}`));
}

// The skip link must not change the fragment, which holds the user's work.
addEventListener("click", (event) => {
  if (!(event.target instanceof Element && event.target.matches(".skip"))) return;
  event.preventDefault();
  document.getElementById("main")?.focus();
});

/**
 * Moves the progress bar as a download arrives. The browser hands over decompressed bytes, and the page gives the
 * bar the program's own size as its maximum. Content-Length would be too small where the host compresses.
 * @param {Response} response whose body is still unread, and stays so
 */
async function showProgress(response) {
  const reader = response.clone().body?.getReader();
  if (!reader) return;
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) progress.value += chunk.value.length;
}

try {
  const response = await requestStatic("app.wasm");
  const cached = cacheDownload(response);
  const [, program] = await Promise.all([showProgress(response), compile(response)]);
  await run(program);
  loading.hidden = true;
  cached.then(enableOffline);
} catch (error) {
  loading.textContent = `QPACK Lab could not start (${error}). Reload the page to try again.`;
}

// The page's side of the service worker: it installs that, and offers updates.
// Without one (no TLS, a sandboxed frame, full storage) the app works online.

import { showMessage } from "./message.js";

const staticFolder = new URL(".", import.meta.url);

/** How often a page that stays open looks for a new version, in milliseconds. */
const updateInterval = 3_600_000;

/**
 * Puts a download in the worker's cache, so that the worker need not repeat it.
 * @param {Response} response whose body is still unread
 */
export async function cacheDownload(response) {
  try {
    if (navigator.serviceWorker.controller) return;
    const copy = response.clone();
    await (await caches.open(`qpacklab ${staticFolder}`)).put(response.url, copy);
  } catch {
    // The app still works online.
  }
}

/** Installs the service worker. */
export async function enableOffline() {
  try {
    watchWorker(await navigator.serviceWorker.register(new URL("../sw.js", staticFolder), { updateViaCache: "none" }));
  } catch {
    // The app still works online.
  }
}

/**
 * Offers a reload when a new version is ready, and has an installed app cache its on-demand files.
 * @param {ServiceWorkerRegistration} registration
 */
function watchWorker(registration) {
  const workers = navigator.serviceWorker;
  // A page that no worker served came from the network, and is the newest.
  let served = workers.controller !== null;
  let accepted = false;
  const offer = () => showMessage("update", "A new version of QPACK Lab is ready.", "", {
    Reload() {
      accepted = true;
      if (registration.waiting) registration.waiting.postMessage("take over");
      else location.reload();
    },
    Later() {},
  });
  const offerIfWaiting = () => {
    if (served && registration.waiting && registration.active) offer();
  };
  const watchInstallation = () => registration.installing?.addEventListener("statechange", offerIfWaiting);
  offerIfWaiting();
  watchInstallation();
  registration.addEventListener("updatefound", watchInstallation);
  workers.addEventListener("controllerchange", () => {
    if (accepted) location.reload();
    else if (served) offer(); // Another tab accepted.
    served = true;
  });

  // Offline, the check fails, and the next one tries again.
  const checkForUpdate = () => registration.update().catch(() => {});
  if (served) checkForUpdate();
  setInterval(checkForUpdate, updateInterval);

  const keepEverything = async () => (await workers.ready).active?.postMessage("keep everything");
  addEventListener("appinstalled", keepEverything);
  if (matchMedia("(display-mode: standalone)").matches) keepEverything();
}

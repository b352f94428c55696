// The service worker. It holds one whole version of the site in a cache of its
// own, and answers from that. web/offline.go puts the constant `site` before it.

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const scope = worker.registration.scope;

// Other copies of the site may share the origin. script/offline.js uses this name too.
const cachePrefix = `qpacklab ${scope}static-`;
const cacheName = `qpacklab ${scope}${site.folder}/`;

/**
 * Puts a file in the cache, without downloading what the browser already has.
 * @param {string} name
 */
async function addToCache(name) {
  const cache = await caches.open(cacheName);
  if (await cache.match(name, { ignoreVary: true })) return;
  for (const mode of /** @type {const} */ (["force-cache", "reload"])) {
    const response = await fetch(name, { cache: mode });
    // A page has the same address in every version, so its version is told by the static folder that it names.
    if (response.ok && (!site.pages.includes(name) || (await response.clone().text()).includes(site.folder))) {
      // A browser refuses to show a cached response that was redirected. A copy does not count as redirected.
      return cache.put(name, new Response(response.body, response));
    }
  }
  throw new Error(`${name} is missing, or of another version`);
}

async function olderCaches() {
  return (await caches.keys()).filter((name) => name.startsWith(cachePrefix) && name !== cacheName);
}

/**
 * Caches this version, with those on-demand files that the user had in an older one.
 * If this fails, the older version stays in use.
 */
async function install() {
  const wanted = [...site.pages, ...site.needed];
  for (const older of await olderCaches()) {
    const held = (await (await caches.open(older)).keys()).map((request) => request.url.split("/").pop());
    wanted.push(...site.onDemand.filter((name) => held.includes(name.split("/").pop())));
  }
  await Promise.all([...new Set(wanted)].map(addToCache));
}

async function activate() {
  // The previous version's cache stays, because tabs that are still open on it may need its files.
  await Promise.all((await olderCaches()).slice(0, -1).map((name) => caches.delete(name)));
  await worker.clients.claim();
}

/**
 * Answers a request from the cache, or else from the network.
 * @param {Request} request
 * @param {string} name within the scope
 */
async function answer(request, name) {
  const page = name.replace(/(^|\/)index\.html$/, "$1") || "./";
  // A place's own page differs only in what it shows while the program starts, so it is not kept.
  const place = page.replace(/\/$/, "");
  if (site.places.includes(place)) return Response.redirect(scope + (new URL(request.url).hash || `#/${place}`));
  const isPage = site.pages.includes(page);
  // The next use tries again, so a failure to keep the file does not matter.
  if (site.onDemand.includes(name)) await addToCache(name).catch(() => {});
  const cached = isPage ? caches.match(page, { cacheName, ignoreVary: true }) : caches.match(name, { ignoreVary: true });
  return (await cached) ?? fetch(request);
}

/**
 * Reports whether something else is now served at the site's address, as happens when another app takes its port.
 * It asks for this script. No answer, or one that says to try later, means only that the site is out of reach.
 */
async function siteIsReplaced() {
  try {
    const response = await fetch(worker.location.href, { cache: "no-cache", redirect: "manual" });
    if (response.status >= 500 || response.status === 408 || response.status === 429) return false;
    const isScript = response.ok && /script/i.test(response.headers.get("Content-Type") ?? "");
    // Every version of this script has the name in its cache prefix.
    return !(isScript && (await response.text()).includes("qpacklab "));
  } catch {
    return false;
  }
}

/**
 * Removes this worker if the site is replaced, so that the next visit reaches the other app. A browser would keep
 * the worker for ever. The static files stay in the cache, because the page that is loading still needs them.
 */
async function leaveIfReplaced() {
  if (!(await siteIsReplaced())) return;
  await worker.registration.unregister();
  // The other app's own worker may search every cache, and must not find these pages at its addresses.
  for (const name of [cacheName, ...(await olderCaches())]) {
    const cache = await caches.open(name);
    await Promise.all(site.pages.map((page) => cache.delete(page, { ignoreVary: true })));
  }
}

worker.addEventListener("install", (event) => event.waitUntil(install()));
worker.addEventListener("activate", (event) => event.waitUntil(activate()));
worker.addEventListener("fetch", (event) => {
  const address = event.request.url.split(/[?#]/)[0];
  if (event.request.method !== "GET" || !address.startsWith(scope)) return;
  const response = answer(event.request, address.slice(scope.length));
  event.respondWith(response);
  // The visit does not wait for the check, so a slow network does not delay it.
  if (event.request.mode === "navigate") event.waitUntil(response.finally(leaveIfReplaced));
});
worker.addEventListener("message", (event) => {
  if (event.data === "take over") worker.skipWaiting();
  if (event.data === "keep everything") event.waitUntil(Promise.allSettled(site.onDemand.map(addToCache)));
});

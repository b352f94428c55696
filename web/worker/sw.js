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
async function keep(name) {
  const cache = await caches.open(cacheName);
  if (await cache.match(name, { ignoreVary: true })) return;
  for (const mode of /** @type {const} */ (["force-cache", "reload"])) {
    const response = await fetch(name, { cache: mode });
    // A page keeps its address from version to version, but names its folder.
    if (response.ok && (!site.pages.includes(name) || (await response.clone().text()).includes(site.folder))) {
      // A browser shows no page from an answer that was redirected.
      return cache.put(name, new Response(response.body, response));
    }
  }
  throw new Error(`${name} is missing, or of another version`);
}

async function olderCaches() {
  return (await caches.keys()).filter((name) => name.startsWith(cachePrefix) && name !== cacheName);
}

/** If this fails, the version before stays in use. */
async function install() {
  const wanted = [...site.pages, ...site.needed];
  for (const older of await olderCaches()) {
    const held = (await (await caches.open(older)).keys()).map((request) => request.url.split("/").pop());
    wanted.push(...site.onDemand.filter((name) => held.includes(name.split("/").pop())));
  }
  await Promise.all([...new Set(wanted)].map(keep));
}

async function activate() {
  // Tabs that are still open on the version before may yet want its files.
  await Promise.all((await olderCaches()).slice(0, -1).map((name) => caches.delete(name)));
  await worker.clients.claim();
}

/**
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
  if (site.onDemand.includes(name)) await keep(name).catch(() => {});
  return (await caches.match(isPage ? page : name, { cacheName: isPage ? cacheName : undefined, ignoreVary: true })) ?? fetch(request);
}

worker.addEventListener("install", (event) => event.waitUntil(install()));
worker.addEventListener("activate", (event) => event.waitUntil(activate()));
worker.addEventListener("fetch", (event) => {
  const address = event.request.url.split(/[?#]/)[0];
  if (event.request.method === "GET" && address.startsWith(scope)) event.respondWith(answer(event.request, address.slice(scope.length)));
});
worker.addEventListener("message", (event) => {
  if (event.data === "take over") worker.skipWaiting();
  if (event.data === "keep everything") event.waitUntil(Promise.allSettled(site.onDemand.map(keep)));
});

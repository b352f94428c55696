// Downloads the site's WebAssembly programs, and compiles them while they arrive.

const mediaType = "application/wasm";

/**
 * Requests a file of the static folder, and fails unless the host has it.
 * @param {string} name
 */
export async function requestStatic(name) {
  const response = await fetch(new URL(name, import.meta.url));
  if (!response.ok) throw new Error(`${name}: HTTP status ${response.status}`);
  return response;
}

/**
 * Compiles a download. Browsers refuse to stream one that has the wrong media type, so that one is relabelled.
 * Any other is passed on as it is, because a browser caches compiled code only for an original response.
 * @param {Response} response whose body is still unread
 */
export function compile(response) {
  if (response.headers.get("Content-Type") === mediaType) return WebAssembly.compileStreaming(response);
  return WebAssembly.compileStreaming(new Response(response.body, { headers: { "Content-Type": mediaType } }));
}

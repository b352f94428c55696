// Runs one of the site's other programs on some files, away from the page. It posts
// how much of the files is read, and then an ArrayBuffer or an Error.

import "./wasm_exec.js";

/**
 * What the Go program finds in the global "job".
 * @typedef {object} Job
 * @property {number[]} sizes
 * @property {(input: number, offset: number, length: number) => Uint8Array | null} read
 * @property {(output: Uint8Array<ArrayBuffer>) => void} finish
 */

// Each read of a Blob is a round trip to the browser, so they are large.
const sliceSize = 4 << 20;

/** @param {Blob[]} inputs */
function jobOf(inputs) {
  let slice = { input: -1, start: 0, bytes: new Uint8Array() };
  const reached = inputs.map(() => 0);
  /** @type {Job} */
  const job = {
    sizes: inputs.map((input) => input.size),
    read(input, offset, length) {
      if (input !== slice.input || offset < slice.start || offset + length > slice.start + slice.bytes.length) {
        reached[input] = offset;
        postMessage(reached.reduce((sum, bytes) => sum + bytes));
        try {
          // @ts-expect-error: only workers have FileReaderSync.
          const buffer = new FileReaderSync().readAsArrayBuffer(inputs[input].slice(offset, offset + Math.max(length, sliceSize)));
          slice = { input, start: offset, bytes: new Uint8Array(buffer) };
        } catch {
          return null;
        }
      }
      return slice.bytes.subarray(offset - slice.start, offset - slice.start + length);
    },
    finish: (output) => postMessage(output.buffer, { transfer: [output.buffer] }),
  };
  return job;
}

addEventListener("message", async (/** @type {MessageEvent<{program: WebAssembly.Module, inputs: Blob[]}>} */ { data }) => {
  try {
    Object.assign(globalThis, { job: jobOf(data.inputs) });
    // @ts-expect-error: wasm_exec.js defines Go.
    const go = new Go();
    const instance = await WebAssembly.instantiate(data.program, go.importObject);
    await go.run(instance);
    // After finish, the page has stopped listening.
    throw new Error("the reader stopped early, perhaps for want of memory");
  } catch (error) {
    postMessage(new Error(error instanceof Error ? error.message : String(error)));
  }
});

// Runs each check of the page, and compares the fields that the browser decoded with those that the server sent.

/** @typedef {"passed" | "failed" | "not-run"} State */

/**
 * The content of a check's response is its result on one line, and then a line for each field that was sent.
 * @param {string} name
 * @returns {Promise<[State, string]>}
 */
async function run(name) {
  const response = await fetch(`/check/${name}`, { cache: "no-store" });
  const [result, ...fields] = (await response.text()).trim().split("\n");
  if (!result.startsWith("Acknowledged")) return [result.startsWith("Failed") ? "failed" : "not-run", result];
  const wrong = fields.find((line) => {
    const [field] = line.split(":");
    return line !== `${field}: ${response.headers.get(field)}`;
  });
  await fetch(`/check/${name}`, { method: "POST", body: wrong ? "differ" : "match" });
  return wrong ? ["failed", `Acknowledged, but the browser did not decode “${wrong}”.`] : ["passed", "Acknowledged, and the fields match."];
}

/**
 * Asks the server, on a new connection, what became of a check whose request failed.
 * @param {string} name
 * @returns {Promise<[State, string]>}
 */
async function explainFailure(name) {
  const result = await fetch(`/check/${name}/last`).then((response) => response.text(), () => "");
  return result.startsWith("Failed") ? ["failed", result] : ["not-run", "The request failed."];
}

const counts = { passed: 0, failed: 0, "not-run": 0 };
for (const row of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[data-check]"))) {
  const name = row.dataset.check ?? "";
  const output = /** @type {HTMLOutputElement} */ (row.querySelector("output"));
  output.value = "Running";
  const [state, text] = await run(name).catch(() => explainFailure(name));
  row.dataset.state = state;
  output.value = text;
  counts[state]++;
}
const verdict = /** @type {HTMLElement} */ (document.getElementById("verdict"));
verdict.textContent = `${counts.passed} passed, ${counts.failed} failed and ${counts["not-run"]} did not run.`;

export {};

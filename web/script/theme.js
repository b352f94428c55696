// Sets what the first paint depends on: whether the address names a place, and the stored choice of light or dark.
document.documentElement.toggleAttribute("data-linked", /^#\/?\w/.test(location.hash));
try {
  document.documentElement.dataset.theme = localStorage.getItem("qpacklab.theme") ?? "";
} catch {
  // Storage is off, so the system's setting holds.
}

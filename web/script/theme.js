// Applies the stored choice of light or dark before the first paint.
try {
  document.documentElement.dataset.theme = localStorage.getItem("qpacklab.theme") ?? "";
} catch {
  // Storage is off, so the system's setting holds.
}

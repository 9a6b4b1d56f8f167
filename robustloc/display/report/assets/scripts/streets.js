// The street map's switch. The layer shows only once its provider has been seen to answer, since a provider that
// refuses may send pictures that say so, and these would cover the land.

const PATIENCE = 8000; // milliseconds

// Returns a function that says whether the layer may show. `refresh` is called when that changes.
function watchStreets(box, input, probe, refresh) {
  const [failure, credit] = [".failure", ".credit"].map((selector) => box.querySelector(selector));
  let answered = false;
  input.addEventListener("change", async () => {
    answered = false;
    failure.hidden = credit.hidden = true;
    if (!input.checked) return;
    const response = await fetch(probe, { cache: "no-cache", signal: AbortSignal.timeout(PATIENCE) }).catch(() => null);
    if (!input.checked) return;
    answered = input.checked = failure.hidden = response?.ok ?? false;
    credit.hidden = !answered;
    refresh();
  });
  return () => answered;
}

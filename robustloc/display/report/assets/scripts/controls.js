// The slider and the steps. All their numbers and positions were computed with the report: they only choose what shows.
"use strict";

// Tells the live map, now or when it is ready.
function announce(what, index) {
  const main = document.querySelector("main");
  main.dataset[what] = index;
  main.dispatchEvent(new CustomEvent(what, { detail: index }));
}

function startSlider(slider) {
  const { start, stops, pins } = JSON.parse(document.getElementById("data").textContent);
  const reset = document.getElementById("reset");

  function show(index) {
    const stop = stops[index];
    slider.value = index;
    slider.setAttribute("aria-valuetext", `${stop.place}: costs ${stop.best} to ${stop.worst}`);
    reset.disabled = index === start;
    for (const field of document.querySelectorAll("[data-show]")) {
      field.textContent = stop[field.dataset.show];
    }
    for (const [picture, places] of Object.entries(pins)) {
      document.querySelectorAll(`#${picture} .pin`).forEach((pin, k) => {
        const [left, top] = places[index][k];
        pin.style.left = `${left}%`;
        pin.style.top = `${top}%`;
      });
    }
    announce("stop", index);
  }

  slider.addEventListener("input", () => show(slider.valueAsNumber));
  reset.addEventListener("click", () => show(start));
  show(start);
}

document.querySelectorAll("#slider").forEach(startSlider);

for (const steps of document.querySelectorAll(".steps")) {
  steps.addEventListener("change", ({ target }) => {
    for (const part of document.querySelectorAll("[data-for-step]")) part.hidden = part.dataset.forStep !== target.value;
    announce("step", Number(target.value));
  });
}

// Every stop's numbers and positions were computed with the report. The slider only chooses which to show.
"use strict";

const { start, stops, pins } = JSON.parse(document.getElementById("data").textContent);
const slider = document.getElementById("slider");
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
}

slider.addEventListener("input", () => show(slider.valueAsNumber));
reset.addEventListener("click", () => show(start));
show(start);

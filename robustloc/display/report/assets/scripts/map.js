// Puts the live map in place of each printed one. Bokeh draws it, pans and zooms it by mouse and touch, and shows the
// tooltips. This file fills in the customers and adds the keys, the buttons, the switches and the scale bar.
"use strict";

const MOST_NAMES = 14;

const bytesOf = (base64) => Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));

// These two undo report/webmap/packing.py.
function unpacked(base64) {
  return new Response(new Blob([bytesOf(base64)]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

function wholes(planes) {
  const bytes = planes.map(bytesOf);
  return Array.from(bytes[0], (_, k) => bytes.reduceRight((sum, plane) => 256 * sum + plane[k], 0));
}

// What the plot shows: a centre, and a grain in units of the page to a pixel, which is the same both ways.
function cameraOf(plot) {
  const { x_range: xs, y_range: ys } = plot;
  const camera = {
    centre: () => [(xs.start + xs.end) / 2, (ys.start + ys.end) / 2],
    width: () => xs.end - xs.start,
    grain: () => camera.width() / plot.inner_width,
    sees: ({ x, y }) => xs.start < x && x < xs.end && ys.start < y && y < ys.end,
    show([x, y], grain) {
      const [across, up] = [(grain * plot.inner_width) / 2, (grain * plot.inner_height) / 2];
      if (!(x - across < x && y - up < y)) return;
      xs.setv({ start: x - across, end: x + across });
      ys.setv({ start: y - up, end: y + up });
    },
    fit([[left, bottom], [right, top]]) {
      // Some room is left for names on the right, and for the buttons at the top.
      const grain = Math.max((right - left) / (0.88 * plot.inner_width), (top - bottom) / (0.92 * plot.inner_height));
      const [across, up] = [0.06 * grain * plot.inner_width, 0.04 * grain * plot.inner_height];
      camera.show([(left + right) / 2 + across, (bottom + top) / 2 + up], grain);
    },
    zoom: (factor) => camera.show(camera.centre(), camera.grain() / factor),
    move(right, up) {
      const [[x, y], step] = [camera.centre(), 60 * camera.grain()];
      camera.show([x + right * step, y + up * step], camera.grain());
    },
  };
  return camera;
}

// The columns of the customers' glyph at each step.
function columnsOf({ gaps, origin, grain, places, halfPixels, name, demand, steps }) {
  const worded = ({ words, columns }) => columns.map((column) => wholes(column).map((k) => words[k]));
  const [x, y] = places.map((column, axis) => wholes(column).map((at) => origin[axis] + grain * at));
  const [low, high] = worded(demand);
  let row = 0;
  const fixed = {
    x,
    y,
    size: wholes(halfPixels).map((size) => size / 2),
    name: wholes(gaps).map((gap, k) => ((row += gap), name[k] || `No. ${row}`)),
    demand: low.map((least, k) => (least === high[k] ? least : `${least} to ${high[k]}`)),
  };
  return (step) => {
    const { group, distance, facilities, colours } = steps[step];
    const groups = wholes(group);
    const [facility, colour] = [facilities, colours].map((each) => groups.map((k) => each[k]));
    return { ...fixed, away: worded(distance)[0], facility, colour };
  };
}

// A bar of the largest round length that takes at most a quarter of the map.
function drawScale(bar, unit, across, pixels) {
  const power = 10 ** Math.floor(Math.log10(across / 4));
  const length = power * ([5, 2].find((lead) => lead * power <= across / 4) ?? 1);
  bar.style.width = `${(pixels * length) / across}px`;
  bar.textContent = `${length.toLocaleString("en-US", { maximumSignificantDigits: 1 })} ${unit}`;
}

async function liven(box) {
  const find = (selector) => box.querySelector(selector);
  const main = box.closest("main");
  const [map, customers] = await Promise.all(find("script").textContent.trim().split(" ").map(unpacked));
  box.classList.add("alive");
  const [view] = (await Bokeh.embed.embed_item(map.plot, find(".surface"))).roots;
  await view.ready;
  const plot = view.model;
  const source = (name) => plot.renderers.find((renderer) => renderer.name === name)?.data_source;
  const switches = new Map([...box.querySelectorAll(".switches input")].map((input) => [input.value, input]));
  const [camera, columns] = [cameraOf(plot), columnsOf(customers)];
  let [step, named] = [map.start, ""];

  function refresh() {
    const isOn = ({ tags: [layer, own] }) => (switches.get(layer)?.checked ?? true) && (own ?? step) === step;
    let coarse = plot.renderers.some((renderer) => renderer.name === "streets" && isOn(renderer));
    if (map.scale) {
      const { unit, length, bend, narrowest } = map.scale;
      const across = (camera.width() * length) / (bend ? Math.cosh(camera.centre()[1] / bend) : 1);
      drawScale(find(".scale"), unit, across, plot.inner_width);
      coarse ||= across < narrowest;
    }
    for (const renderer of plot.renderers) renderer.visible = isOn(renderer) && !(coarse && renderer.name === "land");
    const labels = customers.labels.filter((at) => camera.grain() < at.until && camera.sees(at)).slice(0, MOST_NAMES);
    if (source("names") && named !== (named = JSON.stringify(labels))) {
      source("names").data = Object.fromEntries(["x", "y", "text"].map((key) => [key, labels.map((at) => at[key])]));
    }
  }

  function showStep(index) {
    source("customers").data = columns((step = index));
    refresh();
  }

  function showStop(index) {
    const [x, y] = map.stops[index];
    source("ring").data = { x: [x], y: [y] };
  }

  const actions = {
    ArrowLeft: () => camera.move(-1, 0),
    ArrowRight: () => camera.move(1, 0),
    ArrowUp: () => camera.move(0, 1),
    ArrowDown: () => camera.move(0, -1),
    "+": () => camera.zoom(2),
    "=": () => camera.zoom(2),
    "-": () => camera.zoom(0.5),
    0: () => camera.fit(map.all),
    1: () => camera.fit(map.close ?? map.all),
  };
  find(".frame").addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    actions[event.key]();
  });
  for (const button of box.querySelectorAll("button")) button.addEventListener("click", actions[button.value]);
  find(".switches").addEventListener("change", refresh);
  main.addEventListener("step", ({ detail }) => showStep(detail));
  main.addEventListener("stop", ({ detail }) => showStop(detail));

  // Bokeh's own pinch zooms by a step for each event. This one keeps the map under the fingers.
  let held = null;
  plot.on_event("pinchstart", ({ x, y }) => (held = { at: [x, y], centre: camera.centre(), grain: camera.grain() }));
  plot.on_event("pinch", ({ scale }) => {
    const centre = held.at.map((at, axis) => at + (held.centre[axis] - at) / scale);
    camera.show(centre, held.grain / scale);
  });
  // A finger cannot hover, so a tap stands for it.
  find(".surface").addEventListener("click", (event) => {
    const at = { clientX: event.clientX, clientY: event.clientY, view: window, isPrimary: true };
    event.composedPath()[0].dispatchEvent(new PointerEvent("pointermove", at));
  });

  // The frame changes size with the window and with the numbers on its axes.
  let grain = null;
  const resized = () => plot.inner_width > 0 && grain && camera.show(camera.centre(), grain);
  for (const side of ["inner_width", "inner_height"]) plot.properties[side].change.connect(resized);
  for (const range of [plot.x_range, plot.y_range]) range.change.connect(refresh);
  plot.x_range.change.connect(() => (grain = camera.grain()));

  camera.fit(map.all);
  showStep(Number(main.dataset.step ?? map.start));
  if (map.stops.length) showStop(Number(main.dataset.stop ?? 0));
  box.dataset.ready = "";
}

for (const box of document.querySelectorAll(".map:has(script)")) {
  liven(box).catch((error) => {
    box.classList.remove("alive"); // the printed map stays
    throw error;
  });
}

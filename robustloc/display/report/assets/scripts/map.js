// Puts the live map in place of the printed one. Bokeh draws it, and pans and zooms it by mouse and touch. This file
// fills in the customers, and connects the keys, the buttons, the switches, the labels and the tooltip.

const MOST_LABELS = 60; // of sites, and of customers, that are tried in one view
const REACH = 12; // the pixels within which the pointer picks a small dot

function unpackDots({ origin, grain, places, halfPixels }) {
  const [x, y] = places.map((column, axis) => unpackWholes(column).map((at) => origin[axis] + grain * at));
  return { x, y, size: unpackWholes(halfPixels).map((size) => size / 2) };
}

// Returns a function that shows a customer, given its row and the button that asked for it.
async function startMap(live, customers, dots) {
  const find = (selector) => live.querySelector(selector);
  const [frame, surface, back, main] = [find(".frame"), find(".surface"), find(".back"), live.closest("main")];
  const map = await unpackData(find("script"));
  document.head.append(make("script", {}, map.library));
  live.parentElement.classList.add("alive");
  const [view] = (await Bokeh.embed.embed_item(map.plot, surface)).roots;
  await view.ready;
  const [plot, camera, tooltip] = [view.model, makeCamera(view), makeTooltip(frame)];
  const named = (name) => plot.renderers.find((renderer) => renderer.name === name);
  const switches = new Map([...live.querySelectorAll(".switches input")].map((input) => [input.value, input]));
  const hasStreets = map.streets && watchStreets(live, switches.get(named("streets").tags[0]), map.streets, refresh);
  const isInStep = ({ tags: [, step] }) => (step ?? customers.step) === customers.step;

  // The sites and candidates in view, from the top layer down.
  function listSites() {
    const { sees, toPixel } = camera.freeze();
    const layers = plot.renderers.filter((each) => each.visible && each.data_source?.data.name).reverse();
    return layers.flatMap(({ data_source: { data }, tags: [layer], glyph, name: kind }) =>
      [...data.name]
        .map((name, k) => ({ name, layer, kind, size: glyph.size.value, at: toPixel(data.x[k], data.y[k]) }))
        .filter((_, k) => sees(data.x[k], data.y[k])),
    );
  }

  function refresh() {
    const coarse = map.scale && drawScale(find(".scale"), camera, map.scale) < map.scale.narrowest;
    for (const each of plot.renderers) {
      const fits = each.name === "land" ? !coarse : each.name !== "streets" || hasStreets();
      each.visible = fits && isInStep(each) && (switches.get(each.tags[0])?.checked ?? true);
    }
    const { sees, toPixel } = camera.freeze();
    const seen = customers.heaviest.filter((row) => sees(dots.x[row], dots.y[row]));
    const beyond = dots.x.length - seen.length;
    find(".beyond").textContent = beyond ? `${NUMBER.format(beyond)} customer${beyond > 1 ? "s" : ""} out of view` : "";
    const sites = listSites().filter(({ kind }) => kind !== "candidates").slice(0, MOST_LABELS);
    const names = seen.slice(0, switches.get("Names")?.checked ? MOST_LABELS : 0);
    drawLabels(
      find(".labels"),
      camera.box(),
      frame.querySelectorAll(".buttons, .scale, .beyond"),
      sites.map((site) => ({ ...site, text: site.name, tag: site.kind === "barred" ? "s" : "b" })),
      names.map((row) => ({ text: customers.names[row], at: toPixel(dots.x[row], dots.y[row]), size: dots.size[row] })),
    );
  }

  function showStep() {
    named("customers").data_source.data = { ...dots, colour: dots.x.map((_, row) => customers.findColour(row)) };
    for (const [layer, input] of switches) {
      const own = plot.renderers.filter(({ tags }) => tags[0] === layer);
      input.parentElement.hidden = own.length > 0 && !own.some(isInStep);
    }
    refresh();
  }

  function showStop(index) {
    const [x, y] = map.stops[index];
    named("ring").data_source.data = { x: [x], y: [y] };
  }

  // Tells of the site and of the customer nearest to the pointer, if they are within reach.
  function point({ clientX, clientY }) {
    const [corner, { toPixel }] = [surface.getBoundingClientRect(), camera.freeze()];
    const measure = ([x, y]) => Math.hypot(corner.left + x - clientX, corner.top + y - clientY);
    const pickNearest = (places, locate) => {
      let [nearest, least] = [undefined, REACH];
      for (const place of places) if (measure(locate(place)) < least) [nearest, least] = [place, measure(locate(place))];
      return nearest;
    };
    const locate = (row) => toPixel(dots.x[row], dots.y[row]);
    const row = pickNearest(named("customers").visible ? customers.heaviest : [], locate);
    const site = pickNearest(listSites(), ({ at }) => at);
    if (!site && row === undefined) return tooltip.hide();
    const lines = site ? [[make("b", {}, isolate(site.name)), site.name && ": ", site.layer]] : [];
    if (row === undefined) tooltip.show(site.at, lines);
    else tooltip.show(locate(row), [...lines, ...describeCustomer(customers, row)]);
  }

  let caller = null;
  function showCustomer(row, button) {
    [caller, back.hidden] = [button, false];
    frame.focus({ preventScroll: true });
    frame.scrollIntoView({ block: "center", behavior: "instant" });
    if (!camera.freeze().sees(dots.x[row], dots.y[row])) camera.show([dots.x[row], dots.y[row]], camera.grain());
    tooltip.show(camera.freeze().toPixel(dots.x[row], dots.y[row]), describeCustomer(customers, row));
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
    1: () => camera.fit(map.close ?? map.home),
    Escape() {
      tooltip.hide();
      if (!back.hidden) (caller.isConnected ? caller : document.querySelector("#find input")).focus();
      back.hidden = true;
    },
  };
  frame.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    actions[event.key]();
  });
  for (const button of frame.querySelectorAll("button")) button.addEventListener("click", actions[button.value]);
  surface.addEventListener("click", point); // a finger cannot hover, so a tap stands for it
  surface.addEventListener("pointermove", (event) => event.pointerType === "mouse" && !event.buttons && point(event));
  surface.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && tooltip.hide());
  find(".switches").addEventListener("change", refresh);
  customers.addEventListener("step", showStep);
  customers.addEventListener("change", tooltip.hide);
  main.addEventListener("stop", ({ detail }) => showStop(detail));

  // A move changes both ranges, perhaps several times, and is drawn once.
  let pending = 0;
  function followMove() {
    tooltip.hide();
    pending ||= requestAnimationFrame(() => ((pending = 0), refresh()));
  }
  for (const range of [plot.x_range, plot.y_range]) range.change.connect(followMove);

  camera.fit(map.home);
  showStep();
  if (map.stops.length) showStop(Number(main.dataset.stop ?? 0));
  return showCustomer;
}

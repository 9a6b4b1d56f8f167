// What the map shows: a centre, and a grain in units of the page to a pixel, which is the same both ways.

function makeCamera(view) {
  const plot = view.model;
  const { x_range: xs, y_range: ys } = plot;
  const camera = {
    centre: () => [(xs.start + xs.end) / 2, (ys.start + ys.end) / 2],
    width: () => xs.end - xs.start,
    grain: () => camera.width() / plot.inner_width,
    // The pixels of the frame that the map takes, without any axes.
    box: () => view.frame.bbox,
    // Functions for the present view, quick enough to call for every customer.
    freeze() {
      const [left, right, bottom, top, grain, box] = [xs.start, xs.end, ys.start, ys.end, camera.grain(), camera.box()];
      return {
        sees: (x, y) => left <= x && x <= right && bottom <= y && y <= top,
        toPixel: (x, y) => [box.left + (x - left) / grain, box.top + (top - y) / grain],
      };
    },
    show([x, y], grain) {
      const [across, up] = [(grain * plot.inner_width) / 2, (grain * plot.inner_height) / 2];
      if (!(x - across < x && y - up < y)) return;
      xs.setv({ start: x - across, end: x + across });
      ys.setv({ start: y - up, end: y + up });
    },
    fit([[left, bottom], [right, top]]) {
      // Some room is left for the buttons at the top.
      const grain = Math.max((right - left) / (0.94 * plot.inner_width), (top - bottom) / (0.88 * plot.inner_height));
      camera.show([(left + right) / 2, (bottom + top) / 2 + 0.03 * grain * plot.inner_height], grain);
    },
    zoom: (factor) => camera.show(camera.centre(), camera.grain() / factor),
    move(right, up) {
      const [[x, y], step] = [camera.centre(), 60 * camera.grain()];
      camera.show([x + right * step, y + up * step], camera.grain());
    },
  };

  // Bokeh's own pinch zooms by a step for each event. This one keeps the map under the fingers.
  let held = null;
  plot.on_event("pinchstart", ({ x, y }) => (held = { at: [x, y], centre: camera.centre(), grain: camera.grain() }));
  plot.on_event("pinch", ({ scale }) => {
    const centre = held.at.map((at, axis) => at + (held.centre[axis] - at) / scale);
    camera.show(centre, held.grain / scale);
  });

  // The frame changes size with the window and with the numbers on its axes.
  let grain = null;
  const resized = () => plot.inner_width > 0 && grain && camera.show(camera.centre(), grain);
  for (const side of ["inner_width", "inner_height"]) plot.properties[side].change.connect(resized);
  xs.change.connect(() => (grain = camera.grain()));
  return camera;
}

// A bar of the largest round length that takes at most a quarter of the map. Returns the length across the map.
function drawScale(bar, camera, { unit, length, bend }) {
  const across = (camera.width() * length) / (bend ? Math.cosh(camera.centre()[1] / bend) : 1);
  const power = 10 ** Math.floor(Math.log10(across / 4));
  const round = power * ([5, 2].find((lead) => lead * power <= across / 4) ?? 1);
  bar.style.width = `${(camera.box().width * round) / across}px`;
  bar.textContent = `${NUMBER.format(round)} ${unit}`;
  return across;
}

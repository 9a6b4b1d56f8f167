// Writes names on the map, each on the first side of its place that has room.

const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [0.8, -0.8], [-0.8, -0.8], [0.8, 0.8], [-0.8, 0.8]];
const MOST_NAMES = 14;

// The middle of a long name gives way to an ellipsis, since names often differ only at their end.
const shorten = (name) => name.replace(/^(.{15}).{2,}(.{8})$/su, "$1…$2");

const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const surround = ([x, y], across, up) => ({ left: x - across, right: x + across, top: y - up, bottom: y + up });

// `sites` and `names` are lists of { text, at, size, tag }, the most important first. A site may have no text.
// Lengths are in pixels. Labels stay within `box`, and off each other, the sites and the elements that `cover` the map.
function drawLabels(layer, box, cover, sites, names) {
  const labels = [...sites, ...names]
    .map((place, k) => ({ ...place, isSite: k < sites.length }))
    .filter(({ text }) => text?.trim())
    .map(({ tag = "span", text, ...rest }) => ({ ...rest, element: make(tag, { dir: "auto" }, shorten(text)) }));
  layer.replaceChildren(...labels.map(({ element }) => element));
  const halves = labels.map(({ element }) => [element.offsetWidth / 2, element.offsetHeight / 2]);
  const taken = sites.map(({ at, size }) => surround(at, size / 2, size / 2));
  for (const { offsetLeft: left, offsetTop: top, offsetWidth, offsetHeight } of cover) {
    taken.push({ left, top, right: left + offsetWidth, bottom: top + offsetHeight });
  }
  const isInside = (own) => box.contains(own.left, own.top) && box.contains(own.right, own.bottom);
  const written = [];
  let named = 0;
  labels.forEach(({ at, size, isSite, element }, k) => {
    const centres = SIDES.map((side) => at.map((own, axis) => own + side[axis] * (halves[k][axis] + size / 2 + 2)));
    const room = centres
      .map((centre) => surround(centre, ...halves[k]))
      .find((own) => isInside(own) && !taken.some((other) => overlap(own, other)));
    // A name beside a dot that another label hides would seem to belong to a different dot.
    const isHidden = written.some((other) => overlap(surround(at, 0, 0), other));
    if (!room || (!isSite && (isHidden || ++named > MOST_NAMES))) return element.remove();
    written.push(room);
    taken.push(room, surround(at, size / 2, size / 2));
    element.style.translate = `${room.left}px ${room.top}px`;
  });
}

// The box that tells of a place on the map. It stays inside the map's frame, and goes when the page scrolls.

function makeTooltip(frame) {
  const [tip, ring] = [".tip", ".found"].map((selector) => frame.querySelector(selector));
  let scrolled = 0;
  const hide = () => (tip.hidden = ring.hidden = true);
  addEventListener("scroll", () => scrollY !== scrolled && hide(), { passive: true });

  // Each of the `lines` is a list of strings and elements.
  function show([x, y], lines) {
    tip.replaceChildren(...lines.map((line) => make("div", {}, ...line)));
    tip.hidden = ring.hidden = false;
    const [width, height] = [tip.offsetWidth, tip.offsetHeight];
    const clamp = (wanted, most) => Math.max(Math.min(wanted, most - 4), 4);
    const top = y - height - 16 > 0 ? y - height - 16 : y + 16;
    tip.style.translate = `${clamp(x - width / 2, frame.clientWidth - width)}px ${clamp(top, frame.clientHeight - height)}px`;
    ring.style.translate = `${x}px ${y}px`;
    scrolled = scrollY;
  }
  return { show, hide };
}

function describeCustomer(customers, row) {
  const range = customers.low[row] < customers.high[row] ? ` (${customers.describeRange(row)})` : "";
  return [
    [make("b", {}, isolate(customers.names[row]))],
    [`Demand: ${NUMBER.format(customers.demand[row])}${range}`],
    ...customers.listLegs(row).map((leg) => [...customers.describeFacility(leg), `: ${customers.describeDistance(leg)}`]),
    [customers.noted[row] ? customers.note : ""],
  ];
}

// The customers, and who serves them in the layout that the reader has chosen. The table and the map both show these.

const NUMBER = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 6 });
const PERCENT = new Intl.NumberFormat("en-US", { style: "percent", maximumSignificantDigits: 3 });

// An element with these children. A string is always text, and never markup.
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// A user's name, kept apart so that one in a right-to-left script does not reorder the words around it.
const isolate = (name) => make("bdi", {}, name);

// It sends the event "step" when the facilities change, and "change" when anything does.
class Customers extends EventTarget {
  #data;
  #first; // A customer's legs, one to each facility that serves it, run from #first[row] to #first[row + 1].
  #legs;

  constructor(data, main) {
    super();
    this.#data = data;
    this.names = unpackWholes(data.numbers).map((number, row) => data.names[row] || `No. ${number}`);
    // Demand may have no ranges, or a large page may leave them out.
    [this.demand, this.low = [], this.high = []] = data.demand.map(unpackNumbers);
    this.heaviest = [...this.names.keys()].sort((a, b) => this.demand[b] - this.demand[a]);
    this.unit = data.unit;
    this.#chooseStep(Number(main.dataset.step ?? data.start));
    this.#chooseStop(Number(main.dataset.stop));
    main.addEventListener("step", ({ detail }) => this.#chooseStep(detail));
    main.addEventListener("stop", ({ detail }) => this.#chooseStop(detail));
  }

  #chooseStep(step) {
    const { site, facilities, colours, counts, facility, share, distance, note, noted } = this.#data.steps[step];
    Object.assign(this, { step, site, facilities, colours, note, noted: unpackWholes(noted) });
    this.#first = [0];
    for (const count of unpackWholes(counts)) this.#first.push(this.#first.at(-1) + count);
    this.#legs = { facility: unpackWholes(facility), share: unpackNumbers(share) };
    this.#legs.distance = distance && unpackNumbers(distance);
    for (const type of ["step", "change"]) this.dispatchEvent(new Event(type));
  }

  // A large page has no distances for the slider's stops, and keeps to the site that its step names.
  #chooseStop(stop) {
    if (!this.#data.stops[stop]) return;
    this.site = "The selected site";
    this.#legs.distance = unpackNumbers(this.#data.stops[stop]);
    this.dispatchEvent(new Event("change"));
  }

  // The largest share comes first. The distance is undefined if the page had no room for it.
  listLegs(row) {
    const [{ facility, share, distance }, legs] = [this.#legs, []];
    for (let k = this.#first[row]; k < this.#first[row + 1]; k++) {
      const [name, colour] = [this.site ?? this.facilities[facility[k]], this.colours[facility[k]]];
      legs.push({ name, colour, share: share[k], distance: distance?.[k] });
    }
    return legs;
  }

  findColour(row) {
    return this.colours[this.#legs.facility[this.#first[row]] ?? 0];
  }

  describeRange(row) {
    return [...new Set([this.low[row], this.high[row]].map(NUMBER.format))].join(" to ");
  }

  describeDistance({ distance }) {
    if (distance === undefined) return "–";
    return distance === Infinity ? "no route" : `${NUMBER.format(distance)} ${this.unit}`.trim();
  }

  describeFacility({ name, share }) {
    return [isolate(name), share < 1 ? ` (${PERCENT.format(share)})` : ""];
  }
}

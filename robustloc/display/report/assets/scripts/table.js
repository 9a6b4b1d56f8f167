// The table of customers: search, sorting, pages and saving. Only one page of rows is ever in the document.

const PAGE_ROWS = 10;
const COLLATOR = new Intl.Collator(undefined, { numeric: true });

// Text without case, accents or vowel points, so that "koln" finds "Köln".
const fold = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

// A leading apostrophe keeps a spreadsheet from running a name as a formula, as in files/escaping.py.
function formatCell(value) {
  if (typeof value !== "string") return Number.isFinite(value) ? value : "";
  return `"${value.replace(/^(?='*(\s*[=+\-@＝＋－＠]|[\t\r]))/, "'").replaceAll('"', '""')}"`;
}

// A line for each pair of a customer and a facility. Excel needs the byte-order mark to recognise UTF-8.
function saveCsv(customers, rows) {
  const distance = customers.unit ? `distance_${customers.unit}` : "distance";
  const lines = [["customer", "demand", "demand_low", "demand_high", "facility", "share", distance, "note"]];
  for (const row of rows) {
    const own = [customers.names, customers.demand, customers.low, customers.high].map((column) => column[row]);
    const [legs, note] = [customers.listLegs(row), customers.noted[row] ? customers.note : ""];
    for (const leg of legs.length ? legs : [{}]) lines.push([...own, leg.name, leg.share, leg.distance, note]);
  }
  const file = new Blob(["\ufeff", lines.map((line) => `${line.map(formatCell)}\r\n`).join("")], { type: "text/csv" });
  const link = make("a", { href: URL.createObjectURL(file), download: "customers.csv" });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// Returns a function that makes the names into buttons, given what shows a customer on the map.
function startTable(section, customers) {
  const find = (selector) => section.querySelector(selector);
  const [search, previous, next] = ["input", "[name=previous]", "[name=next]"].map(find);
  const keys = {
    name: (row) => customers.names[row],
    demand: (row) => customers.demand[row],
    facility: (row) => customers.listLegs(row)[0]?.name ?? "",
    distance: (row) => Math.max(0, ...customers.listLegs(row).map((leg) => leg.distance ?? 0)),
  };
  let [column, falling, page] = ["demand", true, 0];
  let sorted, found, folded, showOnMap;

  function sortRows() {
    const values = customers.names.map((_, row) => keys[column](row));
    const compare = typeof values[0] === "string" ? COLLATOR.compare : (a, b) => (a > b) - (a < b);
    sorted = customers.heaviest.toSorted((a, b) => (falling ? -1 : 1) * compare(values[a], values[b]));
    for (const { value, parentElement: heading } of section.querySelectorAll("thead button")) {
      heading.ariaSort = value !== column ? null : falling ? "descending" : "ascending";
    }
    filterRows();
  }

  // Customers whose own name has all the words come first, and then those whose facility or note has them.
  function filterRows() {
    const words = fold(search.value).split(/\s+/).filter(Boolean);
    const matches = (text) => words.every((word) => text.includes(word));
    found = sorted;
    if (words.length) {
      folded ??= customers.names.map(fold);
      const facilities = new Set(customers.facilities.filter((name) => matches(fold(name))));
      const isServed = (row) => facilities.size && customers.listLegs(row).some((leg) => facilities.has(leg.name));
      const [noted, named] = [matches(fold(customers.note)), folded.map(matches)];
      const others = sorted.filter((row) => !named[row] && (isServed(row) || (noted && customers.noted[row])));
      found = sorted.filter((row) => named[row]).concat(others);
    }
    drawPage();
  }

  // A customer takes one line of the table for each facility that serves it.
  function drawRow(row) {
    const [legs, name] = [customers.listLegs(row), isolate(customers.names[row])];
    const onclick = (event) => showOnMap(row, event.currentTarget);
    const heading = showOnMap ? make("button", { type: "button", title: "Show on the map", onclick }, name) : name;
    const aside = (shown, text) => (shown ? make("small", {}, text) : "");
    const range = aside(customers.low[row] < customers.high[row], customers.describeRange(row));
    const lines = legs.map((leg) => {
      const swatch = showOnMap ? make("i", { style: `background: ${leg.colour}` }) : "";
      const facility = make("td", { hidden: !!customers.site }, swatch, ...customers.describeFacility(leg));
      return make("tr", {}, facility, make("td", { className: "figure" }, customers.describeDistance(leg)));
    });
    lines[0] ??= make("tr", {}, make("td", { colSpan: 2 }, "Not served"));
    lines[0].prepend(
      make("th", { scope: "row", rowSpan: lines.length }, heading, aside(customers.noted[row], customers.note)),
      make("td", { className: "figure", rowSpan: lines.length }, NUMBER.format(customers.demand[row]), range),
    );
    return lines;
  }

  function drawPage() {
    const [last, { site, facilities }] = [Math.ceil(found.length / PAGE_ROWS) - 1, customers];
    page = Math.max(Math.min(page, last), 0);
    const rows = found.slice(page * PAGE_ROWS, (page + 1) * PAGE_ROWS);
    const [from, to, all] = [page * PAGE_ROWS + 1, page * PAGE_ROWS + rows.length, found.length].map((count) =>
      count.toLocaleString("en-US"),
    );
    const count = facilities.length === 1 ? "one facility" : `${facilities.length} facilities`;
    find("caption").textContent = site ? `Distances are to ${site.replace(/^The/, "the")}.` : `For the layout on show, with ${count} in all.`;
    find("[value=facility]").parentElement.hidden = !!site;
    find("tbody").replaceChildren(...rows.flatMap(drawRow));
    find("[role=status]").textContent = rows.length ? `${from} to ${to} of ${all}` : "No customer matches.";
    // A button that was truly disabled would lose the keyboard's focus.
    [previous.ariaDisabled, next.ariaDisabled] = [page === 0, page >= last];
    previous.hidden = next.hidden = last < 1;
  }

  for (const button of section.querySelectorAll("thead button")) {
    button.addEventListener("click", () => {
      falling = button.value === column ? !falling : button.parentElement.matches(".figure");
      [column, page] = [button.value, 0];
      sortRows();
    });
  }
  search.addEventListener("input", () => ((page = 0), filterRows()));
  previous.addEventListener("click", () => (page--, drawPage()));
  next.addEventListener("click", () => (page++, drawPage()));
  find("[name=save]").addEventListener("click", () => saveCsv(customers, found));
  customers.addEventListener("change", () => (["facility", "distance"].includes(column) ? sortRows() : filterRows()));
  sortRows();
  section.hidden = false;
  return (show) => ((showOnMap = show), drawPage());
}

// Starts the table of customers, and then the live map if there is one. Should that fail, the printed map stays.

const [section, live] = [document.getElementById("find"), document.querySelector(".live")];
const packed = await unpackData(section.querySelector("script"));
const customers = new Customers(packed, section.closest("main"));
const linkNames = startTable(section, customers);
try {
  if (live) linkNames(await startMap(live, customers, unpackDots(packed.dots)));
} catch (error) {
  live.parentElement.classList.remove("alive");
  throw error;
}
section.dataset.ready = "";

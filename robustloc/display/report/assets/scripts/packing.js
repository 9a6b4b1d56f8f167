// Undoes report/webmap/packing.py.

function decodeBytes(base64) {
  const letters = atob(base64);
  const bytes = new Uint8Array(letters.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = letters.charCodeAt(k);
  return bytes;
}

// The data that an element of the page holds.
function unpackData(element) {
  const packed = new Blob([decodeBytes(element.textContent)]);
  return new Response(packed.stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

function unpackWholes(planes) {
  const bytes = planes.map(decodeBytes);
  for (const plane of bytes) for (let k = 1; k < plane.length; k++) plane[k] += plane[k - 1];
  return Array.from(bytes[0], (_, k) => bytes.reduceRight((sum, plane) => 256 * sum + plane[k], 0));
}

const unpackNumbers = ({ values, which }) => unpackWholes(which).map((k) => values[k] ?? Infinity);

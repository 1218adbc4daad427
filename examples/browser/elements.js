// What the parts of the page share: finding elements, drawing a row, and showing progress.
export const $ = (id) => document.getElementById(id);

/** A row of text with a line number. `append` takes a string as text, so content is never HTML. */
export function rowElement(tag, label, text, pattern) {
  const row = Object.assign(document.createElement(tag), { className: "row" });
  row.dataset.line = label;
  // The pattern has one group, so every second part is a match.
  for (const [i, part] of (pattern ? text.split(pattern) : [text]).entries()) {
    (i % 2 ? row.appendChild(document.createElement("mark")) : row).append(part);
  }
  return row;
}

/** Empties a bar, and gives an `onProgress` for it. Its steps are coarse, as repaints slow reading. */
export function progressIn(bar) {
  Object.assign(bar, { hidden: false, value: 0 });
  return ({ bytesRead, totalBytes }) => {
    if (bytesRead / totalBytes >= bar.value + 0.005) bar.value = bytesRead / totalBytes;
  };
}

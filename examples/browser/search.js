// Searches the file in view, and lists the lines that match.
import { findLines } from "@chunkwise/core";
import { $, progressIn, rowElement } from "./elements.js";
import { showProblem } from "./problems.js";
import { reveal, updateView, view } from "./view.js";

const MOST_MATCHES = 1000;
const LONG_LINES = { maxRecordBytes: 16 * 1024 * 1024, oversize: "truncate" };
let running;

export function closeSearch() {
  running?.abort();
  running = undefined;
  $("results").hidden = true;
  $("matches").replaceChildren();
  updateView({ pattern: undefined });
}

export async function search(term) {
  closeSearch();
  const run = running = new AbortController();
  const { source, encoding } = view.file;
  const pattern = new RegExp(`(${term.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")})`, "iu");
  updateView({ pattern });
  $("results").hidden = false;
  $("found").textContent = "Searching…";
  Object.assign($("cancel"), { textContent: "Cancel", onclick: () => run.abort() });

  const reading = { encoding, invalid: "replace", signal: run.signal, ...LONG_LINES };
  const options = { ...reading, ignoreCase: true, onProgress: progressIn($("searched")) };
  const outcome = await findLines(source, term, options).take(MOST_MATCHES)
    .forEach((match) => $("matches").append(matchElement(match, pattern)))
    .then(() => "", (error) => (showProblem(error), "Search stopped. "));
  if (run !== running) return;
  const count = $("matches").childElementCount;
  const amount = `${count === MOST_MATCHES ? "The first " : ""}${count.toLocaleString()}`;
  $("found").textContent = `${outcome}${amount} matching ${count === 1 ? "line" : "lines"}`;
  $("searched").hidden = true;
  // The wrong encoding hides letters beyond ASCII from a search, and garbles them in a match.
  const isGarbled = $("matches").textContent.includes("\ufffd");
  if (isGarbled || count === 0 && /\P{ASCII}/u.test(term)) $("encodings").hidden = false;
  Object.assign($("cancel"), { textContent: "Close", onclick: closeSearch });
}

/** It is too small for Chinese, Japanese and Korean encodings, and so leads to an earlier row. */
function byteLength(text, encoding) {
  if (encoding === "utf-8") return new TextEncoder().encode(text).length;
  return text.length * (encoding.startsWith("utf-16") ? 2 : 1);
}

function matchElement({ value, line, start }, pattern) {
  const at = Math.max(0, value.search(pattern));
  // No more is shown before the match than fits in about half the window.
  const from = Math.max(0, at - Math.floor(innerWidth / 16));
  const excerpt = (from > 0 ? "…" : "") + value.slice(from, at + 200);
  const button = rowElement("button", line.toLocaleString(), excerpt, pattern);
  // A long line has many rows, so the match's own byte is shown.
  button.onclick = () => reveal(start + byteLength(value.slice(0, at), view.file.encoding));
  return button;
}

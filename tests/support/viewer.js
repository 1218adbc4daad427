// Drives the viewer of examples/browser/ in Chromium, as its user would.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { withChildServer } from "./child_server.js";
import { withChromium } from "./chromium.js";

/** Long enough to index gigabytes on a busy machine. */
const PATIENCE_MS = 180_000;

/** Waits until `read()` gives `expected`, and fails with the difference if it never does. */
export async function eventually(read, expected, patienceMs = 30_000) {
  const deadline = Date.now() + patienceMs;
  while (Date.now() < deadline) {
    if (isDeepStrictEqual(await read(), expected)) return;
    await sleep(25);
  }
  assert.deepEqual(await read(), expected);
}

/** Runs `use(viewer)` with the example's own server and a browser. */
export function withViewer(use) {
  const command = [process.execPath, "examples/browser/serve.js", "0"];
  return withChildServer(command, {}, (url) => withChromium((page) => use(viewerIn(page, url))));
}

function viewerIn(page, url) {
  /** The rows that a selector finds, each as its line number and its text. */
  const rowsOf = (selector) =>
    page.$$eval(selector, (rows) => rows.map((row) => [row.dataset.line, row.textContent]));
  async function submit(field, text) {
    await page.fill(field, text);
    await page.press(field, "Enter");
  }
  return {
    page,
    load: () => page.goto(url),
    choose: (name, content) =>
      page.setInputFiles("#file", { name, mimeType: "text/plain", buffer: Buffer.from(content) }),
    openUrl: (address) => submit("#url", address),
    search: (term) => submit("#term", term),
    jumpTo: (line) => submit("#line", String(line)),
    rows: () => rowsOf("#rows .row"),
    matches: () => rowsOf("#matches .row"),
    top: async () => (await rowsOf("#rows .row"))[0],
    bottom: async () => (await rowsOf("#rows .row")).at(-1),
    current: async () => (await rowsOf(".current"))[0],
    says: (id, text) => eventually(() => page.textContent(id), text),
    saysInTheEnd: (id, text) => eventually(() => page.textContent(id), text, PATIENCE_MS),
    clickMiddleOfScrollBar: () => page.click("#scroll"),
  };
}

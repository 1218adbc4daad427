import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { closeSync, mkdtempSync, openSync, rmSync, statfsSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { needs } from "../support/needs.js";
import { eventually, withViewer } from "../support/viewer.js";

const MIB = 1024 * 1024;
/** The first block and the last of each stretch of text. Between them are holes, each one line. */
const STRETCHES = [[0, 15], [2036, 2163], [4136, 4199]];
const line = (text) => text.padEnd(63, ".");

/** Writes blocks of 1 MiB. Each has 16,384 lines of 64 bytes, and its number in the first of them. */
function writeBlocks(path) {
  const block = Buffer.from(
    Array.from({ length: 16_384 }, (_, i) => `${line(`entry ${i}`)}\n`).join(""),
  );
  const file = openSync(path, "w");
  for (const [first, last] of STRETCHES) {
    if (first > 0) writeSync(file, "\n", first * MIB - 1);
    for (let number = first; number <= last; number++) {
      block.write(line(`block ${number}`));
      writeSync(file, block, 0, MIB, number * MIB);
    }
  }
  closeSync(file);
}

/** Runs in the page. It notes the longest time for which the page could not react. */
function watchTasks() {
  globalThis.longestTask = 0;
  new PerformanceObserver((list) => {
    for (const { duration } of list.getEntries()) {
      globalThis.longestTask = Math.max(globalThis.longestTask, duration);
    }
  }).observe({ type: "longtask" });
}

/** Runs in the page, since a click from outside might come only after the search has ended. */
function cancelAtFirstProgress() {
  const bar = document.getElementById("searched");
  const observer = new MutationObserver(() => {
    if (bar.value === 0) return;
    observer.disconnect();
    document.getElementById("cancel").click();
  });
  observer.observe(bar, { attributeFilter: ["value"] });
}

test("the viewer stays responsive in a file of over 4 GiB", needs("chromium"), async (t) => {
  const { bavail, bsize } = statfsSync(tmpdir());
  assert(bavail * bsize > 500e6, `This test needs 500 MB free in ${tmpdir()}.`);
  const folder = mkdtempSync(join(tmpdir(), "chunkwise-viewer-"));
  t.after(() => rmSync(folder, { recursive: true }));
  writeBlocks(join(folder, "huge.log"));

  await withViewer(async (viewer) => {
    const { page } = viewer;
    await viewer.load();
    await page.evaluate(watchTasks);
    await page.setInputFiles("#file", join(folder, "huge.log"));
    await eventually(async () => (await viewer.top())?.[1], line("block 0"));
    await page.click("#end");
    await eventually(async () => (await viewer.bottom())[1], line("entry 16383"));
    await viewer.clickMiddleOfScrollBar();

    await viewer.saysInTheEnd("#status", "4,404,019,200 bytes · 3,407,874 lines");
    const [label, text] = await viewer.top();
    // The middle stretch begins with line 262,146.
    const linesInto = Number(label.replaceAll(",", "")) - 262_146;
    const [block, entry] = [2036 + Math.floor(linesInto / 16_384), linesInto % 16_384];
    assert(block > 2070 && block < 2130, `Line ${label} is not near the middle, block 2100.`);
    assert.equal(text, line(entry === 0 ? `block ${block}` : `entry ${entry}`));

    // This line starts 54 MiB past the 4 GiB mark.
    await viewer.jumpTo(2_588_675);
    await eventually(viewer.current, ["2,588,675", line("block 4150")]);

    await page.evaluate(cancelAtFirstProgress);
    await viewer.search("block 2.");
    await viewer.says("#found", "Search stopped. 1 matching line");
    await page.click("#matches .row");
    await eventually(viewer.current, ["32,769", line("block 2")]);

    // Counting without a pause would be one task of many seconds.
    const longestTask = await page.evaluate("longestTask");
    t.diagnostic(`The longest task took ${longestTask} ms.`);
    assert(longestTask < 3000, `The page did not react for ${longestTask} ms.`);
  });
});

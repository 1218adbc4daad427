import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { withChildServer } from "../support/child_server.js";
import { withChromium } from "../support/chromium.js";
import { needs } from "../support/needs.js";
import { numberedLog, writeSparse } from "../support/numbered_log.js";

test("the browser example previews, counts and cancels", needs("chromium"), async (t) => {
  const folder = mkdtempSync(join(tmpdir(), "chunkwise-page-"));
  t.after(() => rmSync(folder, { recursive: true }));
  const { lines, text } = numberedLog(1000);
  const markup = "<img src=x><b>bold</b>";
  writeSparse(join(folder, "huge.log"), 20e9, text);
  writeFileSync(join(folder, "<i>.log"), `${markup}\n${text}`);

  async function drive(page, url) {
    const status = (text) => page.locator("#status", { hasText: text }).waitFor();
    const shown = async (id) => (await page.textContent(id)).split("\n");
    await page.goto(url);
    await page.setInputFiles("#file", join(folder, "huge.log"));
    await page.waitForFunction("document.querySelector('progress').value > 0");
    assert.deepEqual(await shown("#first"), lines.slice(0, 10));
    assert.deepEqual(await shown("#last"), lines.slice(-10));
    await page.click("#cancel");
    await status("Cancelled");

    await page.setInputFiles("#file", join(folder, "<i>.log"));
    await status(/^1\D?001 lines$/);
    assert.equal((await shown("#first"))[0], markup);
    assert.equal(await page.locator("img, b, i").count(), 0);
    assert.equal(await page.getAttribute("#progress", "value"), "1");
    assert(await page.isDisabled("#cancel"));
  }
  const command = [process.execPath, "examples/browser/serve.js", "0"];
  await withChildServer(command, {}, (url) => withChromium((page) => drive(page, url)));
});

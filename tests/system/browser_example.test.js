import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { needs } from "../support/needs.js";
import { numberedLog } from "../support/numbered_log.js";
import { serveObject, withServer } from "../support/scripted_server.js";
import { eventually, withViewer } from "../support/viewer.js";

const LOG = numberedLog(300_000).text;
const COUNTED = "3,000,000 bytes · 300,000 lines";
const CORS = {
  "access-control-allow-origin": "*",
  "access-control-expose-headers": "content-range",
};
const fixture = (path) => readFileSync(new URL(`../fixtures/${path}`, import.meta.url));

/** A server that pauses in any long reply, such as indexing asks for, until `release()`. */
function withSlowServer(content, use) {
  let release;
  let hasPaused = false;
  const released = new Promise((resolve) => release = resolve);
  async function* withPause(body) {
    yield body.subarray(0, 300_000);
    hasPaused = true;
    await released;
    yield body.subarray(300_000);
  }
  function script(request) {
    const { body, headers, status } = serveObject(request, content, { headers: CORS });
    if (body.length <= 300_000) return { body, headers, status };
    return {
      body: withPause(body),
      headers: { ...headers, "content-length": body.length },
      status,
    };
  }
  return withServer(script, (server) => use({ ...server, release, hasPaused: () => hasPaused }));
}

const cases = {
  async "keys and the wheel scroll by rows, and stop at both ends"({ page, ...viewer }) {
    await viewer.choose("a.log", LOG);
    await viewer.says("#status", COUNTED);
    const inSight = (await viewer.rows()).length;
    for (const key of ["ArrowUp", "ArrowDown", "ArrowDown"]) await page.keyboard.press(key);
    await eventually(viewer.top, ["3", "a00000002"]);
    await page.keyboard.press("PageDown");
    await eventually(async () => (await viewer.top())[0], String(2 + inSight));
    await page.keyboard.press("End");
    await page.keyboard.press("PageDown");
    await eventually(viewer.bottom, ["300,000", "a00299999"]);
    assert.equal((await viewer.rows()).length, inSight);
    await page.keyboard.press("Home");
    await eventually(viewer.top, ["1", "a00000000"]);

    // These rows lie on both sides of byte 65,536, where one read ends and the next begins.
    await page.hover("#rows");
    await page.mouse.wheel(0, 20 * 6553);
    await eventually(async () => (await viewer.rows()).slice(0, 3), [
      ["6,554", "a00006553"],
      ["6,555", "a00006554"],
      ["6,556", "a00006555"],
    ]);
  },

  async "the scroll bar can be dragged to either end"({ page, ...viewer }) {
    await viewer.choose("a.log", LOG);
    await viewer.says("#status", COUNTED);
    const { x, y, width, height } = await page.locator("#scroll").boundingBox();
    await page.mouse.move(x + width / 2, y + 5);
    await page.mouse.down();
    await page.mouse.move(x, y + height + 10, { steps: 5 });
    await eventually(viewer.bottom, ["300,000", "a00299999"]);
    await page.mouse.move(x, y - 10, { steps: 5 });
    await page.mouse.up();
    await eventually(viewer.top, ["1", "a00000000"]);
  },

  async "a dropped file is opened"({ page, ...viewer }) {
    const dataTransfer = await page.evaluateHandle(() => {
      const transfer = new DataTransfer();
      transfer.items.add(new File(["one\r\ntwo"], "dropped.txt"));
      return transfer;
    });
    await page.dispatchEvent("main", "drop", { dataTransfer });
    await eventually(viewer.rows, [["1", "one"], ["2", "two"]]);
  },

  async "a search takes its text literally, ignores case, and lists 1,000 lines"(viewer) {
    await viewer.choose("a.log", `${LOG}cost (A.B)\ncost (axb)\n`);
    await viewer.search("(a.b)");
    await viewer.says("#found", "1 matching line");
    await viewer.page.press("#matches .row", "Enter");
    await eventually(viewer.current, ["300,001", "cost (A.B)"]);
    assert.deepEqual(await viewer.page.locator("#rows mark").allTextContents(), ["(A.B)"]);
    await viewer.search("a0");
    await viewer.says("#found", "The first 1,000 matching lines");
    assert.deepEqual((await viewer.matches()).at(-1), ["1,000", "a00000999"]);
  },

  "a URL can be scrolled before its lines are counted": (viewer) =>
    withSlowServer(LOG, async ({ url, release }) => {
      await viewer.openUrl(`${url}/a.log`);
      await eventually(viewer.top, ["", "a00000000"]);
      await viewer.page.click("#end");
      await eventually(viewer.bottom, ["", "a00299999"]);
      release();
      await eventually(viewer.bottom, ["300,000", "a00299999"]);
    }),

  "gzip shows its first lines while it is indexed, and then any line": (viewer) =>
    withSlowServer(gzipSync(LOG), async ({ url, release }) => {
      await viewer.openUrl(`${url}/a.log.gz`);
      await eventually(viewer.top, ["", "a00000000"]);
      await viewer.says("#status", "Unpacking…");
      release();
      await viewer.says("#status", COUNTED);
      await viewer.jumpTo(250_001);
      await eventually(viewer.current, ["250,001", "a00250000"]);
      await viewer.search("a00299999");
      await eventually(viewer.matches, [["300,000", "a00299999"]]);
    }),

  async "zstd is opened"(viewer) {
    // One frame, of 4 bytes that are stored as they are.
    await viewer.choose("a.zst", Buffer.from("28b52ffd2004210000610a620a", "hex"));
    await eventually(viewer.rows, [["1", "a"], ["2", "b"]]);
  },

  "a second file stops the indexing of the first": (viewer) =>
    withSlowServer(LOG, async ({ url, hasPaused, idle }) => {
      await viewer.openUrl(`${url}/a.log`);
      await eventually(hasPaused, true);
      await viewer.choose("b.log", "second\n");
      // The paused reply ends only if the page gives it up.
      await idle();
      await viewer.says("#status", "7 bytes · 1 line");
      assert.deepEqual(await viewer.rows(), [["1", "second"]]);
      await viewer.says("#problem", "");
    }),

  "a second file is shown although a read of the first hangs": (viewer) =>
    withServer(
      (request) =>
        /^bytes=2\d{6}-/.test(request.headers.range)
          ? "stall"
          : serveObject(request, LOG, { headers: CORS }),
      async ({ url, requests }) => {
        await viewer.openUrl(`${url}/a.log`);
        await eventually(async () => (await viewer.top())?.[1], "a00000000");
        await viewer.page.click("#end");
        await eventually(
          () => requests.some(({ sent, headers }) => !sent && /=2\d{6}-/.test(headers.range)),
          true,
        );
        await viewer.choose("b.log", "second\n");
        await eventually(viewer.rows, [["1", "second"]]);
      },
    ),

  async "an encoding is offered once text that is not UTF-8 comes into sight"(viewer) {
    await viewer.choose("a.log", Buffer.from(`${LOG}caf\xe9 \x80\n`, "latin1"));
    await eventually(viewer.top, ["1", "a00000000"]);
    assert(await viewer.page.isHidden("#encoding"));
    await viewer.page.click("#end");
    await eventually(viewer.bottom, ["300,001", "caf\ufffd \ufffd"]);
    await viewer.page.selectOption("#encoding", { label: "Western European" });
    await eventually(viewer.bottom, ["300,001", "café €"]);
    await viewer.search("CAFÉ");
    await eventually(viewer.matches, [["300,001", "café €"]]);
  },

  async "an encoding is offered when a search may have failed for want of it"(viewer) {
    await viewer.choose("a.log", Buffer.from(`${LOG}caf\xe9\n`, "latin1"));
    await viewer.search("café");
    await viewer.says("#found", "0 matching lines");
    assert(await viewer.page.isVisible("#encoding"));
  },

  async "a match far into a line of UTF-16 is brought into sight"(viewer) {
    const line = `\ufeff${"x".repeat(40_000)}needle${"y".repeat(40_000)}`;
    await viewer.choose("a.txt", Buffer.from(line, "utf16le"));
    await viewer.search("needle");
    await viewer.page.click("#matches .row");
    await eventually(() => viewer.page.locator(".current mark").allTextContents(), ["needle"]);
  },

  async "UTF-16 is recognised, with a BOM and without"(viewer) {
    await viewer.choose("le.txt", Buffer.from(`\ufeff${LOG}fin é\n`, "utf16le"));
    await eventually(viewer.top, ["1", "a00000000"]);
    await viewer.page.click("#end");
    await eventually(viewer.bottom, ["300,001", "fin é"]);
    await viewer.choose("be.txt", Buffer.from("one\ntwo é\n", "utf16le").swap16());
    await eventually(viewer.rows, [["1", "one"], ["2", "two é"]]);
  },

  async "one endless line is shown in pieces, with its characters whole"(viewer) {
    await viewer.choose("a.json", `${"€".repeat(1_000_000)}needle${"€".repeat(1_000_000)}!`);
    await eventually(viewer.top, ["1", "€".repeat(341)]);
    await viewer.clickMiddleOfScrollBar();
    await eventually(async () => (await viewer.top())[0], "↳");
    assert.match((await viewer.top())[1], /^€{341,342}$/);
    await viewer.search("needle");
    await viewer.page.click("#matches .row");
    await eventually(() => viewer.page.locator(".current mark").allTextContents(), ["needle"]);
    await viewer.page.click("#end");
    await eventually(async () => (await viewer.bottom())[1].slice(-2), "€!");
  },

  async "HTML in a file or its name stays text"(viewer) {
    const markup = "<img src=x><b>bold</b>";
    await viewer.choose("<i>.log", `${markup}\n`);
    await viewer.search("<b>");
    await eventually(viewer.matches, [["1", markup]]);
    await eventually(viewer.rows, [["1", markup]]);
    await viewer.says("#name", "<i>.log");
    assert.equal(await viewer.page.locator("img, b, i").count(), 0);
  },

  async "an empty file is called empty"(viewer) {
    await viewer.choose("empty.log", "");
    await viewer.says("#status", "0 bytes · 0 lines");
    await viewer.says("#hint", "This file is empty.");
    assert(await viewer.page.isDisabled("#line"));
    await viewer.says("#problem", "");
  },

  async "binary files are refused in plain words"(viewer) {
    const noise = createHash("shake128", { outputLength: 5000 }).digest();
    for (const content of [fixture("compressed/lines.zip"), noise]) {
      await viewer.load();
      await viewer.choose("a.bin", content);
      await viewer.says(
        "#problem",
        "This is not a text file that the viewer can read. If it is an archive, unpack it.",
      );
      assert.deepEqual(await viewer.rows(), []);
    }
  },

  async "gzip that is cut short is called damaged, and its start stays in view"(viewer) {
    await viewer.choose("a.gz", gzipSync(LOG).subarray(0, -1000));
    await viewer.says(
      "#problem",
      "This compressed file is damaged or incomplete. Try to get a new copy.",
    );
    await eventually(async () => (await viewer.top())?.[1], "a00000000");
    await viewer.says("#status", "Only the start: 262,144 bytes · 26,215 lines");
  },

  async "a small gzip that is cut short shows the text that it has"(viewer) {
    await viewer.choose("a.gz", gzipSync("one\ntwo\n").subarray(0, -4));
    await viewer.says("#status", "Only the start: 8 bytes · 2 lines");
    assert.deepEqual(await viewer.rows(), [["1", "one"], ["2", "two"]]);
    assert.match(await viewer.page.textContent("#problem"), /damaged or incomplete/);
  },

  "a server without ranges gives the start of a file, and a way to the rest": (viewer) =>
    withServer(() => ({ headers: CORS, body: LOG }), async ({ url }) => {
      await viewer.openUrl(`${url}/a.log`);
      await viewer.says("#status", "Only the start: 262,144 bytes · 26,215 lines");
      assert.deepEqual(await viewer.top(), ["1", "a00000000"]);
      assert.match(await viewer.page.textContent("#problem"), /save it on your computer/);
    }),

  "a missing file and a server without CORS are told apart": (viewer) =>
    withServer(
      ({ path }) => path === "/missing" ? { status: 404, headers: CORS } : { body: "a\n" },
      async ({ url }) => {
        await viewer.openUrl(`${url}/missing`);
        await viewer.says(
          "#problem",
          "There is no file at this address. Check it for typing mistakes.",
        );
        await viewer.openUrl(`${url}/private`);
        await viewer.says(
          "#problem",
          "The website cannot be reached, or does not share its files with other pages. " +
            "Check the address, or download the file and open your copy.",
        );
      },
    ),
};

// The cases share one browser, which takes longer to start than most of them take to run.
test("the viewer", needs("chromium"), (t) =>
  withViewer(async (viewer) => {
    for (const [name, run] of Object.entries(cases)) {
      await viewer.load();
      await t.test(name, { timeout: 90_000 }, () => run(viewer));
    }
  }));

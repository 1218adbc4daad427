import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { countLines, head, readLines, readLinesReverse, tail } from "@chunkwise/core";
import { fromFile } from "@chunkwise/core/fs";
import { inFolder, openIn, seesDescriptors } from "../support/folders.js";
import { bytes, drain, hex, pause } from "../support/inputs.js";

/** Five megabytes: enough for reading ahead to start, in both directions. */
const LINES = Array.from({ length: 50_000 }, (_, i) => `${i} `.padEnd(99, "x"));
const TEXT = LINES.join("\n") + "\n";

const withFile = (content, work) =>
  inFolder((path, folder) => {
    fs.writeFileSync(path, content);
    return work(path, folder);
  });

/** Reads a file, calls `change` after the first line, and gives all lines with the fault. */
async function readDisturbed(read, path, change) {
  const lines = read(fromFile(path)).values();
  const { value } = await lines.next();
  change();
  const { items, fault } = await drain(lines);
  return { items: [value, ...items], code: fault?.code };
}

test("one source can be read both ways at the same time", () =>
  withFile(TEXT, async (path) => {
    const file = fromFile(pathToFileURL(path));
    const [forward, backward] = await Promise.all(
      [readLines, readLinesReverse].map((read) => read(file).toArray()),
    );
    assert(forward.join() === LINES.join() && backward.reverse().join() === LINES.join());
    assert.equal(await file.size(), 5_000_000);
    assert.deepEqual(await file.read(4_999_998, 10), bytes("x\n"));
  }));

test("a missing file is the runtime's own error, raised on reading", () =>
  inFolder(async (path, folder) => {
    const lines = readLines(fromFile(path));
    await assert.rejects(lines.toArray(), { code: "ENOENT" });
    await assert.rejects(countLines(fromFile(folder)), { code: "EISDIR" });
    assert.throws(() => fromFile(5), TypeError);
  }));

test("an empty file has no lines, in either direction", () =>
  withFile("", async (path) => {
    assert.deepEqual(await readLines(fromFile(path)).toArray(), []);
    assert.deepEqual(await readLinesReverse(fromFile(path)).toArray(), []);
  }));

test(
  "no descriptor stays open after a break, an error or an abort",
  seesDescriptors,
  () =>
    withFile(TEXT, async (path, folder) => {
      for (let i = 0; i < 200; i++) for await (const _ of readLines(fromFile(path))) break;
      for (const read of [readLines, readLinesReverse]) {
        for await (const line of read(fromFile(path))) if (line.startsWith("25000 ")) break;
        await assert.rejects(read(fromFile(path), { maxRecordBytes: 1 }).toArray());
      }
      const controller = new AbortController();
      const options = { signal: controller.signal, onProgress: () => controller.abort() };
      await assert.rejects(countLines(fromFile(path), options), { name: "AbortError" });
      assert.deepEqual(openIn(folder), []);
    }),
);

test("the caller's handle stays open, and keeps its position", () =>
  withFile("a\nb\n", async (path) => {
    const handle = await fs.promises.open(path);
    assert.deepEqual(await tail(fromFile(handle), 1), ["b"]);
    assert.deepEqual(await head(fromFile(handle), 1), ["a"]);
    assert.equal(await handle.readFile("utf8"), "a\nb\n");
    await handle.close();
  }));

test("a file that grows, or is renamed over, is read as it was", async () => {
  for (
    const change of [
      (path) => fs.appendFileSync(path, "more\n"),
      (path) => (fs.writeFileSync(`${path}.new`, "new\n"), fs.renameSync(`${path}.new`, path)),
    ]
  ) {
    const { items, code } = await withFile(
      TEXT,
      (path) => readDisturbed(readLines, path, () => change(path)),
    );
    assert(code === undefined && items.join() === LINES.join());
  }
});

test("a file that shrinks gives its whole lines, then source_changed", () =>
  withFile(TEXT, async (path) => {
    const { items, code } = await readDisturbed(
      readLines,
      path,
      () => fs.truncateSync(path, 300_050),
    );
    assert.deepEqual([code, items.length, items.at(-1)], ["source_changed", 3000, LINES[2999]]);
  }));

test("no line of a file's new content follows lines of the old", async () => {
  for (const read of [readLines, readLinesReverse]) {
    await withFile(TEXT, async (path) => {
      const change = () => fs.writeFileSync(path, TEXT.replaceAll("x", "y") + "more\n");
      const { items, code } = await readDisturbed(read, path, change);
      assert.equal(code, "source_changed");
      assert(!items.join().includes("y"));
    });
  }
});

test("a file is read right past 4 GiB", () =>
  inFolder(async (path) => {
    const start = 2 ** 32 + 5;
    const handle = await fs.promises.open(path, "w");
    await handle.write(bytes("first\n"), 0, 6, 0);
    await handle.write(bytes("\nfar\nlast"), 0, 9, start);
    await handle.close();
    assert.deepEqual(await tail(fromFile(path), 2), ["far", "last"]);
    assert.deepEqual(
      await readLines(fromFile(path), { start, end: start + 2 }).withOffsets().toArray(),
      [
        { value: "far", start: start + 1, end: start + 5 },
      ],
    );
  }));

test("files that misreport their size are read to their end", seesDescriptors, async () => {
  const paths = ["/proc/filesystems", "/sys/devices/system/cpu/online"].filter(fs.existsSync);
  for (const path of paths) {
    const expected = execFileSync("cat", [path], { encoding: "utf8" }).split("\n").slice(-4, -1);
    assert.deepEqual(await tail(fromFile(path), 3), expected);
    await assert.rejects(readLinesReverse(fromFile(path)).toArray(), { code: "not_seekable" });
  }
  assert(paths.length > 0);
});

test(
  "a pipe is read as a stream, and an abort does not wait for its writer",
  seesDescriptors,
  () =>
    inFolder(async (path, folder) => {
      execFileSync("mkfifo", [path]);
      const write = () =>
        spawn("sh", ["-c", 'exec cat > "$0"', path], { stdio: ["pipe", "ignore", "ignore"] });
      write().stdin.end(hex("61 0a 62 0a 63"));
      assert.deepEqual(await tail(fromFile(path), 2), ["b", "c"]);

      const writer = write();
      writer.stdin.write("one\n");
      const controller = new AbortController();
      const lines = readLines(fromFile(path), { signal: controller.signal }).values();
      assert.equal((await lines.next()).value, "one");
      setTimeout(() => controller.abort(), 20);
      await assert.rejects(lines.next(), { name: "AbortError" });
      writer.stdin.end();
      await once(writer, "close");
      for (let i = 0; i < 200 && openIn(folder).length > 0; i++) await pause(10);
      assert.deepEqual(openIn(folder), []);
    }),
);

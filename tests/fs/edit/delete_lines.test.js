import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import {
  appendFileSync,
  chmodSync,
  chownSync,
  linkSync,
  lstatSync,
  readdirSync,
  readFileSync as read,
  renameSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync as write,
} from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { deleteLines } from "@chunkwise/core/fs";
import { inFolder, openIn, replacingInFs, seesDescriptors } from "../../support/folders.js";
import { bytes, hex } from "../../support/inputs.js";
import { encode, oracle } from "../../support/oracle.js";
import { forSeeds } from "../../support/random.js";
import { sample } from "../../support/samples.js";

const posix = { skip: process.platform === "win32" };
const isX = (line) => line.startsWith("x");

/** The number of lines deleted from a file with this content, and what is left. */
const edit = (content, shouldDelete, options, encoding = "utf8") =>
  inFolder(async (path, folder) => {
    write(path, content);
    const count = await deleteLines(pathToFileURL(path), shouldDelete, options);
    assert.deepEqual(readdirSync(folder), ["app.log"]);
    return [count, read(path, encoding)];
  });

/** An edit must fail, and leave nothing but the original. */
const assertFails = (content, shouldDelete, options, error) =>
  inFolder(async (path, folder) => {
    write(path, content);
    await assert.rejects(deleteLines(path, shouldDelete, options), error);
    assert.deepEqual(readdirSync(folder), ["app.log"]);
    assert(read(path).equals(bytes(content)));
  });

test("lines are deleted with their line ends, and the rest stays as it is", async () => {
  assert.deepEqual(await edit("a\r\nx\nb\rx\r\nc", isX), [2, "a\r\nb\rc"]);
  assert.deepEqual(await edit("a\nb\nc", (_, number) => number > 1), [2, "a\n"]);
  assert.deepEqual(await edit("x\n", isX), [1, ""]);
  assert.deepEqual(await edit("", isX), [0, ""]);
});

test("dryRun counts, and touches neither the file nor its folder", () =>
  inFolder(async (path, folder) => {
    const content = "x\nkept\n".repeat(40_000);
    write(path, content);
    for (const entry of [path, folder]) utimesSync(entry, 1000, 1000);
    const dryRun = true;
    assert.equal(await deleteLines(path, isX, { dryRun }), 40_000);
    assert.equal(await deleteLines(path, (_, number) => number > 79_990, { dryRun }), 10);
    assert.equal(await deleteLines(path, isX, { dryRun, start: 1, end: 15 }), 2);
    assert.deepEqual([path, folder].map((entry) => statSync(entry).mtimeMs), [1e6, 1e6]);
    assert(read(path, "utf8") === content);
    assert.equal(await deleteLines(path, isX, { dryRun: false }), 40_000);
    assert(read(path, "utf8") === "kept\n".repeat(40_000));
  }));

test("dryRun must be a boolean, and reports the faults of the input", async () => {
  for (const dryRun of ["true", 1, null]) await assertFails("x\n", isX, { dryRun }, TypeError);
  await assertFails(hex("78 0A E9 0A"), isX, { dryRun: true }, { code: "invalid_encoding" });
  await assertFails(gzipSync("x\n"), isX, { dryRun: true }, { code: "not_seekable" });
});

test("the BOM stays when line 1 is deleted", async () => {
  const content = encode("\ufeffx\n✊\n", "utf-16le");
  assert.deepEqual(await edit(content, isX, {}, "utf16le"), [1, "\ufeff✊\n"]);
  assert.deepEqual(await edit("\ufeffx\n", isX), [1, "\ufeff"]);
});

test("lines that the options leave out are kept", async () => {
  assert.deepEqual(await edit("x1\nx2\nx3\n", isX, { start: 1, end: 4 }), [1, "x1\nx3\n"]);
  assert.deepEqual(await edit("x1\nx2", isX, { unterminated: "drop" }), [1, "x2"]);
  const limit = (oversize) => ({ maxRecordBytes: 2, oversize });
  assert.deepEqual(await edit("xlong\nx\n", isX, limit("skip")), [1, "xlong\n"]);
  assert.deepEqual(await edit("x\nlong\nxlong\n", isX, limit("truncate")), [2, "long\n"]);
  const malformed = hex("78 0A E9 0A");
  assert.deepEqual(await edit(malformed, isX, { invalid: "replace" }, "hex"), [1, "e90a"]);
});

test("a deletion that would join a lone CR to an LF is refused", async () => {
  await assertFails("a\rx\n\nb\n", isX, {}, { code: "unsupported", offset: 4 });
  await assertFails(encode("\ufeffa\rx\n\n", "utf-16be"), isX, {}, { code: "unsupported" });
  assert.deepEqual(await edit("a\rx\n\nb\n", (line) => line === "x" || !line), [2, "a\rb\n"]);
});

test("a failure leaves the original untouched", async () => {
  const stop = new AbortController();
  await assertFails(hex("78 0A E9 0A"), isX, {}, { code: "invalid_encoding", offset: 2 });
  await assertFails("x\nb", isX, { unterminated: "error" }, { code: "unterminated" });
  await assertFails("x\nb", (line) => isX(line) || assert.fail("mine"), {}, /mine/);
  await assertFails("a\n", () => Promise.reject(new Error("late")), {}, /not a promise/);
  await assertFails("x\n", () => !stop.abort("enough"), stop, (error) => error === "enough");
  await assertFails(gzipSync("x\n"), isX, {}, { code: "not_seekable" });
  await assertFails("x\n", "x", {}, TypeError);
  await assert.rejects(deleteLines("no such file", isX), { code: "ENOENT" });
  await inFolder((_, folder) => assert.rejects(deleteLines(folder, isX), { code: "not_seekable" }));
});

test("a file that changes meanwhile keeps that change, and is source_changed", async () => {
  const changes = [
    [(path) => appendFileSync(path, "c\n"), "x\nb\nc\n"],
    [(path) => write(path, "x\nB\n"), "x\nB\n"],
    [(path) => (write(`${path}.new`, "x\nb\n"), renameSync(`${path}.new`, path)), "x\nb\n"],
  ];
  for (const [change, expected] of changes) {
    await inFolder(async (path, folder) => {
      write(path, "x\nb\n");
      utimesSync(path, 1000, 1000);
      const editing = deleteLines(path, (line) => isX(line) || change(path));
      await assert.rejects(editing, { code: "source_changed" });
      assert.deepEqual([readdirSync(folder), read(path, "utf8")], [["app.log"], expected]);
    });
  }
});

test("a file with nothing to delete is not rewritten", () =>
  inFolder(async (path) => {
    write(path, "a\n");
    utimesSync(path, 1000, 1000);
    assert.equal(await deleteLines(path, isX), 0);
    assert.equal(statSync(path).mtimeMs, 1_000_000);
  }));

test(
  "the mode and a symbolic link stay; another hard link keeps the old lines",
  posix,
  () =>
    inFolder(async (path) => {
      write(path, "x\na\n");
      chmodSync(path, 0o4476);
      symlinkSync("app.log", `${path}.soft`);
      linkSync(path, `${path}.hard`);
      await deleteLines(`${path}.soft`, isX);
      assert(lstatSync(`${path}.soft`).isSymbolicLink());
      assert.equal(statSync(path).mode & 0o7777, 0o4476);
      assert.deepEqual([read(path, "utf8"), read(`${path}.hard`, "utf8")], ["a\n", "x\na\n"]);
    }),
);

test(
  "the owner and the group stay",
  { skip: process.getuid?.() !== 0 },
  () =>
    inFolder(async (path) => {
      write(path, "x\na\n");
      chownSync(path, 1234, 5678);
      await deleteLines(path, isX);
      assert.deepEqual([statSync(path).uid, statSync(path).gid], [1234, 5678]);
    }),
);

test(
  "no file stays open, whether the edit works or fails",
  seesDescriptors,
  () =>
    inFolder(async (path, folder) => {
      write(path, "x\nb");
      await assert.rejects(deleteLines(path, isX, { unterminated: "error" }));
      await deleteLines(path, isX);
      assert.deepEqual(openIn(folder), []);
    }),
);

test(
  "nothing holds either file open at the rename, as Windows demands",
  seesDescriptors,
  async () => {
    const fs = process.getBuiltinModule("node:fs");
    const rename = fs.renameSync;
    const long = `x\n${"kept\n".repeat(700_000)}`;
    // With `end`, the reader stops early, and the rest is copied without it.
    for (const [content, options] of [["x\nb\n", {}], [long, {}], [long, { end: 1_500_000 }]]) {
      await inFolder(async (path, folder) => {
        write(path, content);
        const seen = [];
        fs.renameSync = (from, to) => (seen.push(openIn(folder)), rename(from, to));
        await deleteLines(path, isX, options).finally(() => fs.renameSync = rename);
        assert.deepEqual(seen, [[]]);
        assert(read(path, "utf8") === content.slice(2));
      });
    }
  },
);

test("a file larger than the buffers keeps the right lines", async () => {
  const lines = Array.from({ length: 60_000 }, (_, i) => `${i} ${"-".repeat(i % 150)}\n`);
  const isGone = (number) => number > 25_000 && number % 7 === 0;
  const [count, left] = await edit(lines.join(""), (_, number) => isGone(number));
  assert.equal(count, 5000);
  assert(left === lines.filter((_, i) => !isGone(i + 1)).join(""));
});

test("short writes are completed", () =>
  inFolder(async (path) => {
    const kept = "0123456789".repeat(250_000);
    write(path, `x\n${kept}`);
    let writes = 0;
    const shortening = (real, fd, bytes, at, length, ...rest) =>
      real(fd, bytes, at, Math.min(length, 99_999 + ++writes), ...rest);
    await replacingInFs("write", shortening, () => deleteLines(path, (line) => line === "x"));
    assert(writes > 20 && read(path, "utf8") === kept);
  }));

test("what is left agrees with the oracle", () =>
  inFolder((path) =>
    forSeeds(200, async (rng) => {
      const { data, options, saved } = sample(rng, { large: rng.chance(0.05) });
      const records = oracle(data, options, saved);
      const share = rng.pick([0.05, 0.5, 1]);
      const gone = records.map((record) => "value" in record && rng.chance(share));
      const kept = [];
      let done = 0;
      for (const { start, end } of records.filter((_, i) => gone[i])) {
        kept.push(data.subarray(done, Math.max(start, saved.bom)));
        done = end;
      }
      const runs = [...kept, data.subarray(done)].filter((run) => run.length > 0);
      const [cr, lf] = ["\r", "\n"].map((char) => Buffer.from(encode(char, saved.encoding)));
      const joins = !options.delimiter &&
        runs.slice(1).some((run, i) =>
          cr.equals(runs[i].subarray(-cr.length)) && lf.equals(run.subarray(0, lf.length))
        );
      const codes = [records.find((record) => record.fault)?.fault.code, joins && "unsupported"];

      write(path, data);
      const editing = deleteLines(path, (line, number) => {
        assert.equal(line, records[number - 1].value);
        return gone[number - 1];
      }, options);
      if (codes.some(Boolean)) await assert.rejects(editing, ({ code }) => codes.includes(code));
      else assert.equal(await editing, kept.length);
      assert(read(path).equals(codes.some(Boolean) ? data : Buffer.concat(runs)));
    })
  ));

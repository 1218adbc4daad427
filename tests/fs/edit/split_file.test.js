import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import {
  chmodSync,
  chownSync,
  fstatSync,
  mkdirSync,
  readdirSync,
  readFileSync as read,
  statSync,
  truncateSync,
  unlinkSync,
  writeFileSync as write,
} from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { splitFile } from "@chunkwise/core/fs";
import { splitConfigFor } from "#src/fs/edit/split_file";
import { inFolder, openIn, seesDescriptors } from "../../support/folders.js";
import { hex } from "../../support/inputs.js";
import { oracle } from "../../support/oracle.js";
import { needsRoot } from "../../support/ordinary_user.js";
import { forSeeds } from "../../support/random.js";
import { sample } from "../../support/samples.js";

/** The parts of a file with this content. */
const partsOf = (content, options, encoding = "utf8") =>
  inFolder(async (path) => {
    write(path, content);
    return (await splitFile(path, options)).map((part) => read(part, encoding));
  });

/** A split must fail, and leave nothing but the original. */
const assertFails = (content, options, error) =>
  inFolder(async (path, folder) => {
    write(path, content);
    await assert.rejects(splitFile(path, options.call ? options(path) : options), error);
    assert.deepEqual(readdirSync(folder), ["app.log"]);
  });

test("a file is split by lines, by bytes or where a function says", async () => {
  const text = "#a\r\nb\n#long one\nd";
  assert.deepEqual(await partsOf(text, { lines: 2 }), ["#a\r\nb\n", "#long one\nd"]);
  assert.deepEqual(await partsOf(text, { bytes: 6 }), ["#a\r\nb\n", "#long one\n", "d"]);
  const startsWhen = (line, number) => line.startsWith("#") || number === 2;
  assert.deepEqual(await partsOf(text, { startsWhen }), ["#a\r\n", "b\n", "#long one\nd"]);
});

test("parts are named beside the original, or by a function", () =>
  inFolder(async (path, folder) => {
    write(path, "a\nb\n");
    const inside = (...names) => names.map((name) => join(folder, name));
    assert.deepEqual(
      await splitFile(pathToFileURL(path), { lines: 1 }),
      inside("app.00000.log", "app.00001.log"),
    );
    const name = (index) => pathToFileURL(join(folder, `p${index}`));
    assert.deepEqual(await splitFile(path, { lines: 1, name }), inside("p0", "p1"));
  }));

test("default names sort in order past 100,000 parts", () => {
  const { name } = splitConfigFor("app.log", { lines: 1 });
  assert.deepEqual([0, 99_999, 100_000, 1_000_000].map(name), [
    "app.00000.log",
    "app.99999.log",
    "app.a_100000.log",
    "app.b_1000000.log",
  ]);
  const indexes = [1e1, 1e4, 1e5, 2e5, 1e6, 1e7, 1e9, 1e15].flatMap((n) => [n - 1, n, n + 1]);
  const collators = [{}, { numeric: true }, { ignorePunctuation: true }]
    .map((options) => new Intl.Collator("en", options).compare);
  for (const path of ["app.log", "app", "app.7z", "app.zone"]) {
    const names = indexes.map(splitConfigFor(path, { lines: 1 }).name);
    for (const order of [undefined, ...collators]) assert.deepEqual(names.toSorted(order), names);
  }
});

test("the header and its BOM are in every part; bytes count them, lines do not", async () => {
  const text = "\ufeffid\n1\n2\n3\n";
  const parts = ["\ufeffid\n1\n2\n", "\ufeffid\n3\n"];
  assert.deepEqual(await partsOf(text, { header: true, lines: 2 }), parts);
  assert.deepEqual(await partsOf(text, { header: true, bytes: 11 }), parts);
  const shown = [];
  const startsWhen = (line) => shown.push(line) && line !== "2";
  assert.deepEqual(await partsOf(text, { header: true, startsWhen }), parts);
  assert.deepEqual(shown, ["1", "2", "3"]);
});

test("an empty file has no parts, and one that is only a BOM or a header has one", async () => {
  assert.deepEqual(await partsOf("", { lines: 1 }), []);
  assert.deepEqual(await partsOf("\ufeff", { lines: 1 }), ["\ufeff"]);
  assert.deepEqual(await partsOf("id\n", { lines: 1, header: true }), ["id\n"]);
});

test("malformed and long lines matter only to startsWhen", async () => {
  const data = hex("61 0A E9 E9 0A");
  assert.deepEqual(await partsOf(data, { lines: 1, maxRecordBytes: 1 }, "hex"), ["610a", "e9e90a"]);
  const startsWhen = () => true;
  await assertFails(data, { startsWhen }, { code: "invalid_encoding", offset: 2 });
  await assertFails(data, { startsWhen, maxRecordBytes: 1 }, { code: "record_too_large" });
  assert.deepEqual(await partsOf(data, { startsWhen, invalid: "replace" }, "hex"), [
    "610a",
    "e9e90a",
  ]);
});

test("an existing file is never overwritten, nor removed", () =>
  inFolder(async (path, folder) => {
    write(path, "a\nb\nc\n");
    write(join(folder, "app.00002.log"), "mine");
    await assert.rejects(splitFile(path, { lines: 1 }), { code: "EEXIST" });
    await assert.rejects(splitFile(path, { lines: 1, name: () => path }), { code: "EEXIST" });
    const left = readdirSync(folder).sort().map((name) => read(join(folder, name), "utf8"));
    assert.deepEqual(left, ["mine", "a\nb\nc\n"]);
  }));

test("a split that fails removes the parts that it wrote", async () => {
  await assertFails("a\nb\nc", { lines: 1, unterminated: "error" }, { code: "unterminated" });
  await assertFails('a\nb\n"c\n', { lines: 1, csv: true }, { code: "unclosed_quote" });
  await assertFails("a\nb\n", (path) => ({ lines: 1, name: () => `${path}.x` }), {
    code: "EEXIST",
  });
  await assertFails("a\nb\n", { lines: 1, name: () => 5 }, TypeError);
  await assertFails("a\nb\n", { startsWhen: () => Promise.resolve(false) }, /not a promise/);
  await assertFails("id\ra\n\n", { lines: 1, header: true }, { code: "unsupported", offset: 5 });

  const long = `${"x".repeat(99)}\n`.repeat(30_000);
  const atThirdPart = (act) => (path) => ({
    lines: 100,
    signal: stop.signal,
    name: (index) => (index === 2 && act(path), `${path}.${index}`),
  });
  const stop = new AbortController();
  await assertFails(long, atThirdPart(truncateSync), { code: "source_changed" });
  await assertFails(long, atThirdPart(() => stop.abort("enough")), (error) => error === "enough");
});

test("compressed input, and options that would drop bytes, are refused", async () => {
  await assertFails(gzipSync("a\n"), { lines: 1 }, { code: "not_seekable" });
  await assertFails(gzipSync("a\n"), { lines: 1, decompress: "gzip" }, { code: "not_seekable" });
  await assertFails(hex("FD 37 7A 58 5A 00"), { lines: 1 }, { code: "unsupported" });
  for (const extra of [{ start: 2 }, { end: 2 }, { unterminated: "drop" }, { bytes: 1 }]) {
    await assertFails("a\n", { lines: 1, ...extra }, TypeError);
  }
  await assertFails("a\n", {}, TypeError);
  await assertFails("a\n", { lines: 0 }, RangeError);
  await assert.rejects(splitFile("no such file", { lines: 1 }), { code: "ENOENT" });
});

test(
  "the parts of a private file are private",
  { skip: process.platform === "win32" },
  () =>
    inFolder(async (path) => {
      write(path, "a\n", { mode: 0o600 });
      const [part] = await splitFile(path, { lines: 1 });
      assert.equal(statSync(part).mode & 0o777, 0o600);
    }),
);

/** Runs `work(path, folder)` with a file of two lines that has this mode, and the group 5678. */
const withGroupFile = (mode, work) =>
  inFolder(async (path, folder) => {
    write(path, "a\nb\n");
    chownSync(path, 0, 5678);
    chmodSync(path, mode);
    const umask = process.umask(0o022);
    await work(path, folder).finally(() => process.umask(umask));
  });

const accessTo = (path) => [statSync(path).mode & 0o777, statSync(path).gid];

test("parts get the group of the original, and its mode less the umask", needsRoot, async () => {
  for (const [mode, expected] of [[0o640, 0o640], [0o770, 0o640], [0o604, 0o604]]) {
    await withGroupFile(mode, async (path) => {
      const parts = await splitFile(path, { lines: 1 });
      assert.deepEqual(parts.map(accessTo), [[expected, 5678], [expected, 5678]]);
      assert.deepEqual(parts.map((part) => read(part, "utf8")), ["a\n", "b\n"]);
    });
  }
});

test(
  "a set-group-ID folder does not give the parts to its group",
  needsRoot,
  () =>
    withGroupFile(0o640, async (path, folder) => {
      const shared = join(folder, "shared");
      mkdirSync(shared);
      chownSync(shared, 0, 4321);
      chmodSync(shared, 0o2775);
      chownSync(path, 0, 0);
      const parts = await splitFile(path, { lines: 2, name: (index) => join(shared, `${index}`) });
      assert.deepEqual(parts.map(accessTo), [[0o640, 0]]);
    }),
);

test(
  "no byte goes to a file that the wrong group could ever open",
  needsRoot,
  () =>
    withGroupFile(0o640, async (path) => {
      const { promises, openSync, closeSync } = process.getBuiltinModule("node:fs");
      const { open } = promises;
      const exposed = [];
      let created = 0;
      promises.open = async (name, flags, mode) => {
        const file = await open(name, flags, mode);
        if (flags === "r") return file;
        created++;
        const [bits, gid] = accessTo(name);
        if (bits & 0o040 && gid !== 5678) exposed.push(openSync(name, "r"));
        return file;
      };
      await splitFile(path, { lines: 1 }).finally(() => promises.open = open);
      const sizes = exposed.map((fd) => fstatSync(fd).size);
      for (const fd of exposed) closeSync(fd);
      assert(created >= 2);
      assert.deepEqual(sizes.filter(Boolean), []);
    }),
);

test(
  "a split that fails also removes parts that were given a group",
  needsRoot,
  () =>
    withGroupFile(0o640, async (path, folder) => {
      await assert.rejects(splitFile(path, { lines: 1, name: () => `${path}.x` }), {
        code: "EEXIST",
      });
      assert.deepEqual(readdirSync(folder), ["app.log"]);
    }),
);

test(
  "no file stays open, whether the split works or fails",
  seesDescriptors,
  () =>
    inFolder(async (path, folder) => {
      write(path, "a\nb");
      await assert.rejects(splitFile(path, { lines: 1, unterminated: "error" }));
      await splitFile(path, { lines: 1 });
      assert.deepEqual(openIn(folder), []);
    }),
);

test("lines and parts larger than the buffers are copied whole", async () => {
  const lines = ["a\n", `${"0123456".repeat(400_000)}\n`, "0123456789\n".repeat(250_000)];
  const parts = await partsOf(lines.join(""), { bytes: 2_750_000 });
  assert(parts.length === 3 && parts.every((part, i) => part === lines[i]));
});

test("parts agree with the oracle", () =>
  inFolder((path) =>
    forSeeds(150, async (rng) => {
      const { data, options, saved } = sample(rng, {
        range: false,
        faults: false,
        large: rng.chance(0.06),
      });
      delete options.unterminated;
      const records = oracle(data, options, saved);
      if (records.length === 0 || records.some((record) => record.fault)) return;
      const every = rng.int(1, 4) + (records.length >> 3);
      const way = rng.pick([
        { lines: every },
        { bytes: rng.int(1, 20) + (data.length >> 3) },
        { startsWhen: (line, number) => (line.length + number) % every === 0 },
      ]);
      const header = rng.chance(0.3) && options.delimiter !== undefined;
      const top = data.subarray(0, header ? records[0].end : 0);
      const groups = [[]];
      for (const [i, record] of records.entries()) {
        if (header && i === 0) continue;
        const group = groups.at(-1);
        const starts = group.length >= way.lines ||
          top.length + record.end - group[0]?.start > way.bytes ||
          ("value" in record && way.startsWhen?.(record.value, i + 1));
        if (starts && group.length > 0) groups.push([record]);
        else group.push(record);
      }
      write(path, data);
      const paths = await splitFile(path, { ...options, ...way, header });
      assert.equal(paths.length, groups.length);
      for (const [i, group] of groups.entries()) {
        const body = data.subarray(group[0]?.start ?? 0, group.at(-1)?.end ?? 0);
        assert(read(paths[i]).equals(Buffer.concat([top, body])), `part ${i}`);
        unlinkSync(paths[i]);
      }
    })
  ));

test("with csv, a first line such as sep=; is repeated with the header", () =>
  inFolder(async (path) => {
    const top = '\ufeff"sep=;"\r\n"a\r\nb";c\r\n';
    const rows = ['1,5;"x\r\ny"\r\n', '2;see "A," p. 2\r\n', "3;z"];
    for (const cuts of [{ lines: 1 }, { bytes: 1 }, { startsWhen: () => true }]) {
      write(path, top + rows.join(""), "utf16le");
      const parts = await splitFile(path, { ...cuts, csv: true, header: true });
      assert.deepEqual(
        parts.map((part) => read(part, "utf16le")),
        rows.map((row) => top + row),
      );
      for (const part of parts) unlinkSync(part);
    }
  }));

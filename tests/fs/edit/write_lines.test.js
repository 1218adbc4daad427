import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import zlib from "node:zlib";
import { readLines } from "@chunkwise/core";
import { fromFile, writeLines } from "@chunkwise/core/fs";
import { inFolder, openIn, seesDescriptors } from "../../support/folders.js";
import { pause } from "../../support/inputs.js";
import { needs } from "../../support/needs.js";
import { log, pack } from "../../support/packers.js";

const textOf = (path) => fs.readFileSync(path, "utf8");
const many = `${log(6_000_000)}`.split("\n").slice(0, -1);

test("it writes any stream or iterable of lines, and counts them", () =>
  inFolder(async (path) => {
    async function* slowly() {
      yield "é";
      await pause(5);
      yield* ["", "😀"];
    }
    for (const lines of [["é", "", "😀"], slowly(), readLines(Buffer.from("é\r\n\r\n😀"))]) {
      assert.equal(await writeLines(pathToFileURL(path), lines), 3);
      assert.equal(textOf(path), "é\n\n😀\n");
    }
    assert.equal(await writeLines(path, ["a\nb", "c"], { delimiter: "\0" }), 2);
    assert.equal(textOf(path), "a\nb\0c\0");
    assert.equal(await writeLines(path, []), 0);
    assert.equal(textOf(path), "");
  }));

test("a file can be rewritten from itself, with lines of any length", () =>
  inFolder(async (path) => {
    const lines = [...many, "✊".repeat(3_000_000), "last"];
    await writeLines(path, lines);
    assert.equal(
      await writeLines(path, readLines(fromFile(path)).map((line) => `>${line}`)),
      lines.length,
    );
    assert(textOf(path) === lines.map((line) => `>${line}\n`).join(""));
    await writeLines(path, readLines(fromFile(path)), { append: true });
    assert(textOf(path) === lines.map((line) => `>${line}\n`).join("").repeat(2));
  }));

test("the mode is kept, a link is followed, and a new file has the usual mode", () =>
  inFolder(async (path, folder) => {
    const link = join(folder, "link");
    fs.symlinkSync("app.log", link);
    await writeLines(link, ["a"]);
    assert.equal(fs.statSync(path).mode & 0o777, 0o666 & ~process.umask());
    fs.chmodSync(path, 0o640);
    await writeLines(link, ["b"]);
    assert(fs.lstatSync(link).isSymbolicLink());
    assert.deepEqual([textOf(path), fs.statSync(path).mode & 0o777], ["b\n", 0o640]);
  }));

test("append first ends a last line that has no delimiter", () =>
  inFolder(async (path) => {
    for (
      const [old, delimiter, expected] of [
        [undefined, "\n", "x\n"],
        ["", "\n", "x\n"],
        ["\ufeff", "\n", "\ufeffx\n"],
        ["a", "\n", "a\nx\n"],
        ["a\n", "\n", "a\nx\n"],
        ["a\r", "\r\n", "a\r\nx\r\n"],
        ["a\n", "\r\n", "a\nx\r\n"],
        ["a<>b", "<>", "a<>b<>x<>"],
        ["a".repeat(300_000), "\n", `${"a".repeat(300_000)}\nx\n`],
        ["a\n".repeat(300_000), "\n", `${"a\n".repeat(300_000)}x\n`],
      ]
    ) {
      if (old !== undefined) fs.writeFileSync(path, old);
      assert.equal(await writeLines(path, ["x"], { append: true, delimiter }), 1);
      assert(textOf(path) === expected, JSON.stringify(old?.slice(0, 9)));
    }
  }));

test("append refuses a file that the lines would spoil", () =>
  inFolder(async (path) => {
    for (
      const [name, old, code] of [
        [path, Buffer.from("\ufeffa\n", "utf16le"), "unsupported"],
        [path, zlib.gzipSync("a\n"), "unsupported"],
        [`${path}.gz`, Buffer.from("plain\n"), "corrupt_gzip"],
        [`${path}.gz`, zlib.gzipSync("a\n").subarray(0, -3), "corrupt_gzip"],
        [`${path}.gz`, Buffer.concat([zlib.gzipSync("a\n"), Buffer.from("x")]), "corrupt_gzip"],
      ]
    ) {
      fs.writeFileSync(name, old);
      await assert.rejects(writeLines(name, ["x"], { append: true }), { code });
      assert.deepEqual(fs.readFileSync(name), old);
    }
  }));

test("a live stream is appended as it comes", () =>
  inFolder(async (path) => {
    async function* live() {
      yield "a";
      while (textOf(path) !== "a\n") await pause(5);
      yield "b";
    }
    assert.equal(
      await writeLines(path, live(), { append: true, signal: AbortSignal.timeout(20_000) }),
      2,
    );
  }));

test(
  "the name decides on compression, and the real tools read the result",
  needs("gzip", "zstd"),
  () =>
    inFolder(async (path, folder) => {
      for (const [ending, tool] of [["gz", "gzip"], ["zst", "zstd"]]) {
        const name = `${path}.${ending}`;
        const unpacked = () => `${pack(`${tool} -d`, fs.readFileSync(name))}`;
        if (tool === "zstd" && !zlib.createZstdCompress) {
          await assert.rejects(writeLines(name, ["a"]), { code: "unsupported", message: /zstd/ });
          assert.deepEqual(fs.readdirSync(folder), ["app.log.gz"]);
          continue;
        }
        await writeLines(name, many);
        assert(unpacked() === `${many.join("\n")}\n`);
        await writeLines(name, []);
        assert.equal(unpacked(), "");
        fs.writeFileSync(name, pack(tool, "a"));
        for (const line of "bc") await writeLines(name, [line], { append: true });
        assert.equal(unpacked(), "a\nb\nc\n");
        await writeLines(name, ["a"], { compress: false });
        assert.equal(textOf(name), "a\n");
      }
      await writeLines(path, ["a"], { compress: true });
      assert.equal(`${zlib.gunzipSync(fs.readFileSync(path))}`, "a\n");
    }),
);

test("a name that asks for another compression is refused, and does not get plain text", () =>
  inFolder(async (path, folder) => {
    for (const ending of [".bz2", ".XZ", ".tgz"]) {
      await assert.rejects(writeLines(path + ending, ["a"]), { code: "unsupported" });
    }
    assert.deepEqual(fs.readdirSync(folder), []);
    await writeLines(`${path}.xz`, ["a"], { compress: false });
    assert.equal(textOf(`${path}.xz`), "a\n");
  }));

test(
  "a failure leaves the file as it was, no other file, and the input closed",
  seesDescriptors,
  () =>
    inFolder(async (path, folder) => {
      const error = new Error("no");
      const endings = {
        throws: [() => Promise.reject(error), (e) => e === error],
        "gives a number": [() => 5, TypeError],
        "gives two lines": [() => "a\nb", { code: "unsupported", line: many.length + 1 }],
        "gives half a pair": [() => "\ud83d", { code: "invalid_encoding", line: many.length + 1 }],
        aborts: [(stop) => new Promise(() => stop.abort(error)), (e) => e === error],
      };
      const files = [[path, "old"], [`${path}.gz`, zlib.gzipSync("old")], [path, undefined]];
      for (const [name, old] of files) {
        for (const append of [false, true]) {
          for (const [last, expected] of Object.values(endings)) {
            if (old) fs.writeFileSync(name, old);
            const stop = new AbortController();
            const input = Buffer.from(`${many.join("\n")}\n!\n`);
            const lines = readLines(input).map((line) => line === "!" ? last(stop) : line);
            await assert.rejects(
              writeLines(name, lines, { append, signal: stop.signal }),
              expected,
            );
            if (old) assert.deepEqual(fs.readFileSync(name), Buffer.from(old));
            if (old) fs.rmSync(name);
            assert.deepEqual([fs.readdirSync(folder), openIn(folder), lines.locked], [
              [],
              [],
              false,
            ]);
          }
        }
      }
    }),
);

test("what another program writes meanwhile is not lost", () =>
  inFolder(async (path) => {
    function* racing() {
      fs.appendFileSync(path, "theirs\n");
      yield "ours";
    }
    fs.writeFileSync(path, "");
    await assert.rejects(writeLines(path, racing()), { code: "source_changed" });
    assert.equal(textOf(path), "theirs\n");
    function* failing() {
      yield* racing();
      throw new Error("no");
    }
    await assert.rejects(writeLines(path, failing(), { append: true }), /no/);
    assert.match(textOf(path), /^(theirs\n){2}/);
  }));

test("a file that another program makes meanwhile is not lost", () =>
  inFolder(async (path) => {
    function* racing() {
      fs.writeFileSync(path, "theirs\n");
      yield "ours";
    }
    await assert.rejects(writeLines(path, racing()), { code: "source_changed" });
    assert.equal(textOf(path), "theirs\n");

    function* rotating() {
      fs.renameSync(path, `${path}.1`);
      yield* racing();
      throw new Error("no");
    }
    fs.rmSync(path);
    await assert.rejects(writeLines(path, rotating(), { append: true }), /no/);
    assert.deepEqual([textOf(path), textOf(`${path}.1`)], ["theirs\n", ""]);
  }));

test("appending to a file that is removed meanwhile fails, but a renamed one gets the lines", () =>
  inFolder(async (path) => {
    function* after(change) {
      change();
      yield "ours";
    }
    await assert.rejects(writeLines(path, after(() => fs.rmSync(path)), { append: true }), {
      code: "source_changed",
    });
    await writeLines(path, after(() => fs.renameSync(path, `${path}.1`)), { append: true });
    assert.equal(textOf(`${path}.1`), "ours\n");
  }));

test(
  "an abort ends the wait for a named pipe's reader, and for room in it",
  "Deno" in globalThis ? { skip: "Deno cannot poll a pipe" } : needs("mkfifo"),
  () =>
    inFolder(async (path) => {
      execFileSync("mkfifo", [path]);
      const write = (ms) => writeLines(path, many, { signal: AbortSignal.timeout(ms) });
      await assert.rejects(write(50), { name: "TimeoutError" });
      const idleReader = fs.openSync(path, "r+");
      await assert.rejects(write(200), { name: "TimeoutError" });
      fs.closeSync(idleReader);
      const reader = spawn("sh", ["-c", 'cat "$0" > "$0.copy"', path], { stdio: "ignore" });
      await Promise.all([write(60_000), once(reader, "exit")]);
      assert(textOf(`${path}.copy`) === `${many.join("\n")}\n`);
    }),
);

test("a device is written to, never replaced, and a full one is an error", {
  skip: !fs.existsSync("/dev/full"),
}, async () => {
  assert.equal(await writeLines("/dev/null", many), many.length);
  assert(fs.statSync("/dev/null").isCharacterDevice());
  for (const compress of [false, true]) {
    for (const lines of [["a"], many]) {
      await assert.rejects(writeLines("/dev/full", lines, { compress }), { code: "ENOSPC" });
    }
  }
});

test("bytes that a reader has preserved are written back", () =>
  inFolder(async (path) => {
    const old = Buffer.from("caf\xe9 \xc3\xa9\n\xf0\x9f\x98\n\xed\xa0\x80\xff\n", "latin1");
    const invalid = "preserve";
    await writeLines(path, readLines(old, { invalid }), { invalid });
    assert.deepEqual(fs.readFileSync(path), old);
    await assert.rejects(writeLines(path, readLines(old, { invalid })), {
      code: "invalid_encoding",
      line: 1,
    });
    await assert.rejects(writeLines(path, ["\udc80", "\ud83d"], { invalid }), { line: 2 });
    await writeLines(path, ["\udc80", "\ud83d"], { invalid: "replace" });
    assert.equal(textOf(path), "\ufffd\n\ufffd\n");
  }));

test("bad arguments are refused", () =>
  inFolder(async (path, folder) => {
    for (
      const args of [[5, []], [path, "text"], [path, [], { apend: true }], [path, [], {
        compress: "xz",
      }]]
    ) {
      await assert.rejects(writeLines(...args), TypeError);
    }
    await assert.rejects(writeLines(join(path, "x"), []), { code: "ENOENT" });
    await assert.rejects(writeLines(`${path}/`, []), { code: "ENOENT" });
    await assert.rejects(writeLines(folder, []), { code: "EISDIR" });
    await assert.rejects(writeLines(path, [], { signal: AbortSignal.abort(5) }), (e) => e === 5);
    assert.deepEqual(fs.readdirSync(folder), []);
  }));

test("a line with a line end other than the delimiter is accepted, and is read back as two", () =>
  inFolder(async (path) => {
    for (const [line, delimiter] of [["a\rb", "\n"], ["a\nb", "\r\n"]]) {
      assert.equal(await writeLines(path, [line], { delimiter }), 1);
      assert.deepEqual(await readLines(fromFile(path)).toArray(), ["a", "b"]);
      assert.deepEqual(await readLines(fromFile(path), { delimiter }).toArray(), [line]);
    }
  }));

test("of two writes at once, the first to finish wins, and those to other paths go on", () =>
  inFolder(async (path, folder) => {
    let release;
    const released = new Promise((resolve) => release = resolve);
    async function* held() {
      await released;
      yield "late";
    }
    const [same, other] = [path, `${path}.2`].map((name) =>
      writeLines(name, held()).catch((e) => e)
    );
    while (fs.readdirSync(folder).length < 2) await pause(5);
    await writeLines(path, ["early"]);
    release();
    assert.deepEqual([(await same).code, await other], ["source_changed", 1]);
    assert.deepEqual(fs.readdirSync(folder).sort(), ["app.log", "app.log.2"]);
    assert.deepEqual([textOf(path), textOf(`${path}.2`)], ["early\n", "late\n"]);
  }));

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import {
  appendFileSync,
  readdirSync,
  readFileSync,
  renameSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { relative } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { threadId } from "node:worker_threads";
import { gzipSync } from "node:zlib";
import { ChunkwiseError } from "@chunkwise/core";
import { mapFile } from "@chunkwise/core/fs";
import { encode } from "../../support/oracle.js";
import { mapper, MiB, openIn, withFolder } from "../../support/thread_files.js";

const LINES = Array.from({ length: 16_000 }, (_, i) => `${i} é ${"x".repeat(100 + i % 200)}`);
const TEXT = `${LINES.join("\n")}\n`;
const SIZE = Buffer.byteLength(TEXT);
const COLLECT = mapper("return { values: await lines.toArray(), range, threadId };");
const joined = (results) => results.flatMap((result) => result.values).join("|");

/** Maps `content` with a module, and checks that no descriptor is left, whatever the outcome. */
function map(content, source, options) {
  return withFolder(async (write, folder) => {
    const path = write("input", content);
    const given = typeof options === "function" ? options(path, write) : options;
    try {
      return await mapFile(path, write("job.mjs", source), { workers: 2, ...given });
    } finally {
      assert.equal(openIn(path), 0, `a file in ${folder} is still open`);
    }
  });
}

test("each range is mapped on a thread of its own, and the results are in file order", async () => {
  const seen = [];
  const results = await map(TEXT, COLLECT, { workers: 3, onProgress: (p) => seen.push(p) });
  assert(joined(results) === LINES.join("|"));
  assert.equal(new Set([threadId, ...results.map((result) => result.threadId)]).size, 4);
  const ranges = results.map((result) => result.range);
  assert.deepEqual([0, ...ranges.map((r) => r.end)], [...ranges.map((r) => r.start), SIZE]);
  assert(seen.every((p, i) => p.bytesRead > (seen[i - 1]?.bytesRead ?? 0)));
  assert.deepEqual(seen.at(-1), { bytesRead: SIZE, totalBytes: SIZE });
});

test("a small file, gzip and one worker are one range in the calling thread", async () => {
  assert.deepEqual(await map("a\nb", COLLECT), [
    { values: ["a", "b"], range: { start: 0, end: 3 }, threadId },
  ]);
  for (const [content, workers, end] of [[gzipSync(TEXT), 2, Infinity], [TEXT, 1, SIZE]]) {
    const results = await map(content, COLLECT, { workers });
    assert.deepEqual(results.map((r) => [r.range, r.threadId]), [[{ start: 0, end }, threadId]]);
    assert(joined(results) === LINES.join("|"));
  }
  assert.deepEqual(await map("", COLLECT), []);
});

test("the options reach the threads", async () => {
  const rows = LINES.map((line) => `«${line}==§»§"`);
  const csv = { quote: "«", separator: "§" };
  const quoted = rows.map((row) => row.replace("»", "«"));
  const content = encode(quoted.join("=="), "utf-16be");
  const options = { csv, delimiter: "==", encoding: "utf-16be", unterminated: "drop" };
  const results = await map(content, COLLECT, options);
  assert.equal(results.length, 2);
  assert(joined(results) === quoted.slice(0, -1).join("|"));

  const some = await map(TEXT, COLLECT, { start: 1, maxRecordBytes: 2, oversize: "truncate" });
  assert(joined(some) === LINES.slice(1).map((line) => line.slice(0, 2)).join("|"));
});

test("a module reads its range of the source with readCsv or readJsonLines", async () => {
  const rows = LINES.map((line, i) => ({ id: `${i}`, note: `${line}\n;` }));
  const csv = `id;note\n${rows.map(({ id, note }) => `${id};"${note}"\n`).join("")}`;
  const jsonl = rows.map((row) => `${JSON.stringify(row)}\n`).join("");
  for (
    const [reader, entry, content, options] of [
      ["readCsv", import.meta.resolve("@chunkwise/core/csv"), csv, { csv: true }],
      ["readJsonLines", import.meta.resolve("@chunkwise/core/json"), jsonl, { allowCR: false }],
    ]
  ) {
    const source = `
      import { threadId } from "node:worker_threads";
      import { ${reader} as read } from ${JSON.stringify(entry)};
      export default async (_lines, range, source) =>
        ({ values: await read(source, range).toArray(), threadId });`;
    const results = await map(content, source, options);
    assert.equal(new Set([threadId, ...results.map((result) => result.threadId)]).size, 3);
    assert(results.every(({ values }) => values.length > 0));
    assert(JSON.stringify(results.flatMap(({ values }) => values)) === JSON.stringify(rows));
  }
});

test("a record longer than a range stays whole", async () => {
  const results = await map(`a\n${"x".repeat(4 * MiB)}\nb`, COLLECT, { workers: 4 });
  assert.deepEqual(results.map((r) => r.values.map((line) => line.length)), [[1, 4 * MiB], [1]]);
});

test("a fault in the input is the same error on any number of threads", async () => {
  const content = Buffer.concat([Buffer.from(TEXT), Buffer.of(0xe9, 0x0a)]);
  const [one, two] = await Promise.all(
    [1, 2].map((workers) => map(content, COLLECT, { workers }).catch((error) => error)),
  );
  assert(two instanceof ChunkwiseError);
  assert.deepEqual([two.code, two.offset, two.message], ["invalid_encoding", SIZE, one.message]);
});

test("a module's error keeps its class, fields and cause, and stops the other threads", async () => {
  const source = mapper(`
    if (range.start === 0) await new Promise(() => setInterval(() => {}, 1000));
    const error = new RangeError("no good", { cause: "why" });
    throw Object.assign(error, { code: "E_MINE", offset: 7, retry() {} });`);
  const error = await map(TEXT, source).catch((error) => error);
  assert(error instanceof RangeError);
  assert.deepEqual([error.message, error.code, error.offset], ["no good", "E_MINE", 7]);
  assert.equal(error.cause, "why");
  assert.match(error.stack, /job\.mjs/);
  await assert.rejects(map(TEXT, mapper("throw 42;")), (error) => error === 42);
});

test("a thread that ends without a result is an error", async () => {
  await assert.rejects(map(TEXT, mapper("process.exit(3);")), /exited with code 3 and no result/);
  await assert.rejects(map(TEXT, mapper("await new Promise(() => {});")), /and no result/);
});

test("a bad module or result is the same error on any number of threads", async () => {
  for (const workers of [1, 2]) {
    const rejects = (source, expected) => assert.rejects(map(TEXT, source, { workers }), expected);
    await rejects(mapper("return { f() {} };"), { name: "TypeError", message: /cannot be cloned/ });
    await rejects("export const x = 1;", { name: "TypeError", message: /default export/ });
    await rejects('import "./absent.mjs";', { message: /absent\.mjs/ });
  }
});

test("a module need not read its lines to the end", async () => {
  const first = mapper("return (await lines.getReader().read()).value.length > 0;");
  assert.deepEqual(await map(TEXT, first), [true, true]);
  assert.deepEqual(await map(gzipSync(TEXT), first), [true]);
});

test("an abort stops the threads, with its reason", async () => {
  const waits = mapper(
    "await lines.toArray(); await new Promise((r) => setTimeout(r, range.start && 6e4));",
  );
  for (const workers of [1, 2]) {
    const stop = new AbortController();
    const options = { workers, signal: stop.signal, onProgress: () => stop.abort("enough") };
    await assert.rejects(map(TEXT, waits, options), (reason) => reason === "enough");
    await assert.rejects(map(TEXT, waits, options), (reason) => reason === "enough");
  }
});

test("an error in onProgress ends the job", async () => {
  const error = new Error("mine");
  const onProgress = () => {
    throw error;
  };
  await assert.rejects(map(TEXT, COLLECT, { onProgress }), (thrown) => thrown === error);
});

/** Options that do something to the file at the first report of progress. */
const meddling = (workers, change) => (path, write) => {
  let done = false;
  return {
    workers,
    onProgress() {
      if (!done) change(path, write);
      done = true;
    },
  };
};

test("a file that changes during the job is source_changed", async () => {
  const changes = [
    (path, write) => renameSync(write("new", TEXT), path),
    (path) => writeFileSync(path, TEXT.replaceAll("x", "y"), { flag: "r+" }),
    (path) => truncateSync(path, SIZE - 1),
  ];
  for (const change of changes) {
    for (const workers of [1, 2]) {
      await assert.rejects(map(TEXT, COLLECT, meddling(workers, change)), {
        code: "source_changed",
      });
    }
  }
});

test("a file that grows is read as large as it was", async () => {
  const grow = meddling(2, (path) => appendFileSync(path, " more\nand more\n"));
  assert(joined(await map(TEXT.slice(0, -1), COLLECT, grow)) === LINES.join("|"));
});

test("the module is a URL, a URL as a string, or a path from the working directory", () =>
  withFolder(async (write) => {
    const path = pathToFileURL(write("input", "a\n"));
    const module = write("job.mjs", mapper("return lines.toArray();"));
    for (const name of [pathToFileURL(module), pathToFileURL(module).href, relative(".", module)]) {
      assert.deepEqual(await mapFile(path, name), [["a"]]);
    }
    await assert.rejects(mapFile(path, () => {}), TypeError);
    await assert.rejects(mapFile(`${module}.absent`, module), { code: "ENOENT" });
  }));

test("bad options are refused, however small the file", async () => {
  await assert.rejects(map("a", COLLECT, { onOversize() {} }), /TypeError: `onOversize`/);
  await assert.rejects(map("a", COLLECT, { decompress: (s) => s }), /TypeError: `decompress`/);
  await assert.rejects(map("a", COLLECT, { workers: 0 }), RangeError);
});

test("when one thread fails, the writes that another has begun are undone", async () => {
  const inputs = [
    "(async function* () { yield 'a'; await new Promise((r) => setTimeout(r, 60_000)); })()",
    "(function* () { for (;;) yield wait(1).repeat(99); })()",
    // The event loop turns only a few times before the thread is terminated.
    "(function* () { for (;;) yield wait(150).repeat(9999); })()",
  ];
  for (const input of inputs) {
    for (const append of [false, true]) {
      await withFolder(async (write, folder) => {
        const output = write("output", "old");
        const source = `
          import { readdirSync, statSync } from "node:fs";
          import { writeLines } from ${JSON.stringify(import.meta.resolve("@chunkwise/core/fs"))};
          const [output, folder] = ${JSON.stringify([output, folder])};
          const wait = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
          export default async function (lines, range) {
            if (range.start > 0) return await writeLines(output, ${input}, { append: ${append} });
            while (readdirSync(folder).length === 3 && statSync(output).size === 3) wait(5);
            throw new Error("no");
          }`;
        const job = mapFile(write("input", TEXT), write("job.mjs", source), { workers: 2 });
        await assert.rejects(job, { message: "no" });
        assert.deepEqual(readdirSync(folder).sort(), ["input", "job.mjs", "output"]);
        assert.equal(readFileSync(output, "utf8"), "old");
      });
    }
  }
});

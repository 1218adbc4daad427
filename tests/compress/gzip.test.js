import assert from "node:assert/strict";
import process from "node:process";
import { test } from "node:test";
import { setImmediate } from "node:timers";
import zlib from "node:zlib";
import { decompressed } from "#src/compress/decompress";
import { bomb, cases, check, flushed, numbered, sizesFor } from "../support/gzip_cases.js";
import { lend, outcome, raise, takenFor, whileSilent } from "../support/gzip_feeds.js";
import { withPako } from "../support/with_pako.js";

const pause = () => new Promise((resolve) => setTimeout(resolve, 2));
const onNode = !process.versions.deno && !process.versions.bun;
// From Node 24 on, DecompressionStream also refuses padding, and takes in more before it holds
// back. The library uses zlib there: only these tests, which hide zlib, come to that stream.
const onLaterNode = onNode && parseInt(process.versions.node) >= 24;

/** Blocks the event loop for 150 ms in its next turn, as a busy program or machine does. */
function blockSoon() {
  const block = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 150);
  setImmediate(block);
}

async function withoutZlib(run) {
  const { getBuiltinModule } = process;
  process.getBuiltinModule = undefined;
  try {
    await run();
  } finally {
    process.getBuiltinModule = getBuiltinModule;
  }
}

const engines = {
  zlib: (run) => run(),
  DecompressionStream: withoutZlib,
  pako: (run) => withoutZlib(() => withPako(run)),
};

for (const [engine, using] of Object.entries(engines)) {
  const exact = engine !== "DecompressionStream";
  const it = (name, run) => test(`${engine}: ${name}`, () => using(run));

  for (const row of cases) {
    it(`${row.name} is ${row.fault ? "corrupt_gzip" : "read whole"}`, async () => {
      await Promise.all(
        sizesFor(row).map(async (size) => {
          const result = await outcome(decompressed(lend(row.bytes, size), "gzip", raise));
          // Node's output lags behind its writes, which hides where a member ends.
          const refused = !exact && onNode && row.several && result.error && !row.fault;
          const mayBeJunk = !exact && onLaterNode && (row.several || /padding/.test(row.name));
          const isJunk = mayBeJunk && !row.fault && /Trailing junk/.test(result.error);
          if (isJunk) check({ ...row, fault: /junk/ }, result, exact);
          else if (refused) {
            assert.match(result.error.message, /cannot read a second member|after EOF/);
          } else check(row, result, exact);
        }),
      );
    });
  }

  it("a cut at any byte gives all that can be inflated, then corrupt_gzip", async () => {
    const bytes = zlib.gzipSync(numbered(60) + "a".repeat(20_000));
    const lengths = [...bytes.keys()].slice(11);
    await Promise.all(lengths.map(async (length) => {
      const cut = bytes.subarray(0, length);
      const text = `${zlib.gunzipSync(cut, { finishFlush: zlib.constants.Z_SYNC_FLUSH })}`;
      const result = await outcome(decompressed(lend(cut, 50), "gzip", raise));
      check({ name: `cut at ${length}`, text, fault: /cut short/ }, result, exact);
    }));
  });

  it("output before a cut is not lost while the event loop is blocked", async () => {
    const cut = zlib.gzipSync(numbered(60)).subarray(0, 100);
    const text = `${zlib.gunzipSync(cut, { finishFlush: zlib.constants.Z_SYNC_FLUSH })}`;
    const input = lend(cut, 10, blockSoon);
    check(
      { name: "blocked", text, fault: /cut short/ },
      await outcome(decompressed(input, "gzip", raise)),
    );
  });

  it("an error of the input comes unchanged, after the output before it", async () => {
    const failure = new Error("disk");
    const text = numbered(20_000);
    for (const bytes of [flushed(text), zlib.gzipSync(text)]) {
      const input = lend(bytes, 30_000, () => Promise.reject(failure));
      const result = await outcome(decompressed(input, "gzip", raise), pause);
      assert.equal(result.error, failure);
      assert.equal(result.text.length, text.length);
    }
  });

  it("flushed output does not wait for more input", async () => {
    for (const text of ["a\n", numbered(20_000)]) {
      assert.equal(await whileSilent(decompressed, flushed(text), text.length), text);
      assert.equal(await whileSilent(decompressed, zlib.gzipSync(text), text.length), text);
    }
  });

  if (exact || !onLaterNode) {
    it("a slow reader holds back input that expands a thousandfold", async () => {
      assert.ok(await takenFor(decompressed, bomb(), 16e6) < 64_000);
    });
  }

  it("nothing is read before the first pull, or after closing", async () => {
    const input = lend(zlib.gzipSync(numbered(20_000)), 100);
    const feed = decompressed(input, "gzip", raise);
    await pause();
    assert.equal(input.taken, 0);
    await feed.next();
    await feed.close("enough");
    const { taken } = input;
    await pause();
    assert.deepEqual([input.taken, input.closedWith], [taken, ["enough"]]);
  });
}

test("with no inflater, gzip is unsupported, and the error names the ways out", async () => {
  const { DecompressionStream } = globalThis;
  globalThis.DecompressionStream = undefined;
  try {
    await withoutZlib(async () => {
      const { error } = await outcome(decompressed(lend(zlib.gzipSync("a"), 9), "gzip", raise));
      assert.equal(error.code, "unsupported");
      assert.match(error.message, /no DecompressionStream.*`edge-light`.*`decompress`/);
    });
  } finally {
    globalThis.DecompressionStream = DecompressionStream;
  }
});

const inflate = (input) => input.pipeThrough(new DecompressionStream("deflate"));

test("a decompressor may keep its chunks", async () => {
  const holdAll = (input) => {
    const held = [];
    return input.pipeThrough(
      new TransformStream({
        transform: (chunk) => void held.push(chunk, new Uint8Array(0)),
        flush: (output) => held.forEach((chunk) => output.enqueue(chunk)),
      }),
    );
  };
  const text = numbered(20_000);
  const input = lend(new TextEncoder().encode(text), 70_000);
  assert.deepEqual(await outcome(decompressed(input, holdAll)), { text });
});

test("an error of the input passes a decompressor that would wrap or swallow it", async () => {
  const failure = new Error("disk");
  const text = numbered(30_000);
  const bytes = zlib.deflateSync(text, { finishFlush: zlib.constants.Z_SYNC_FLUSH });
  const failing = (bytes) => lend(bytes, 1 << 20, () => Promise.reject(failure));
  const wrapped = await outcome(decompressed(failing(bytes), inflate), pause);
  assert.equal(wrapped.error, failure);
  assert.equal(wrapped.text.length, text.length);
  const swallowed = await outcome(decompressed(failing(Uint8Array.of(97)), (input) => input));
  assert.deepEqual(swallowed, { text: "a", error: failure });
});

test("a decompressor's output before an error is not lost while the event loop is blocked", async () => {
  const failure = new Error("disk");
  const cut = zlib.deflateSync(numbered(60)).subarray(0, 100);
  const text = `${zlib.inflateSync(cut, { finishFlush: zlib.constants.Z_SYNC_FLUSH })}`;
  const input = lend(cut, 10, () => {
    blockSoon();
    throw failure;
  });
  assert.deepEqual(await outcome(decompressed(input, inflate)), { text, error: failure });
});

test("a decompressor's own error comes unchanged", async () => {
  const failure = new Error("bad block");
  const throwing = () => {
    throw failure;
  };
  const failing = (input) => input.pipeThrough(new TransformStream({ transform: throwing }));
  for (const how of [throwing, failing]) {
    assert.equal((await outcome(decompressed(lend(Uint8Array.of(1), 1), how))).error, failure);
  }
});

test("a decompressor that gives no stream of bytes is a TypeError", async () => {
  for (const how of [() => {}, (input) => input.pipeThrough(new TextDecoderStream())]) {
    const { error } = await outcome(decompressed(lend(Uint8Array.of(97), 1), how));
    assert.match(`${error}`, /^TypeError: `decompress/);
  }
});

test("closing cancels a decompressor that waits, and closes the input", async () => {
  const reasons = [];
  const input = lend(Uint8Array.of(1), 1);
  const feed = decompressed(input, () => new ReadableStream({ cancel: (r) => reasons.push(r) }));
  const pending = feed.next();
  await feed.close("enough");
  assert.deepEqual([await pending, reasons, input.closedWith], [undefined, ["enough"], ["enough"]]);
});

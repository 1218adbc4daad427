// What the readers hold, measured in a child process with a small heap.
import assert from "node:assert/strict";
import { test } from "node:test";
import { underHeapCap } from "../support/heap_cap.js";

test("a chunk that is made of one-byte pieces takes about its size", async () => {
  const { result, peakMB } = await underHeapCap(16, async ({ readChunks }) => {
    function* pieces() {
      for (let i = 0, piece = new Uint8Array(1); i < 2_000_001; i++) yield piece;
    }
    return (await readChunks(pieces(), { size: 2_000_000 }).toArray()).map(({ length }) => length);
  });
  assert.deepEqual(result, [2_000_000, 1]);
  assert(peakMB < 30, `${peakMB} MB`);
});

test("a size far above that of the input takes no memory", async () => {
  const { result, peakMB } = await underHeapCap(16, async ({ readChunks }) => {
    return (await readChunks(new Uint8Array(9), { size: 2 ** 40 }).toArray())[0].buffer.byteLength;
  });
  assert.equal(result, 9);
  assert(peakMB < 10, `${peakMB} MB`);
});

test("tail holds a stream of a line in each chunk as it holds one chunk", async () => {
  const run = (linesInChunk) =>
    underHeapCap(40, async ({ tail }, linesInChunk) => {
      function* chunks() {
        const chunk = new TextEncoder().encode("0123456789012345678\n".repeat(linesInChunk));
        for (let i = 0; i < 300_000; i += linesInChunk) yield chunk;
      }
      return (await tail(chunks(), 300_000)).length;
    }, linesInChunk);
  const [many, one] = [await run(1), await run(300_000)];
  assert.deepEqual([many.result, one.result], [300_000, 300_000]);
  assert(many.peakMB < one.peakMB + 25, `${many.peakMB} MB against ${one.peakMB} MB`);
});

test("with copy, lines and records that are kept hold only themselves", async () => {
  const held = (reader, copy) =>
    underHeapCap(
      100,
      async (library, reader, copy) => {
        const chunk = new TextEncoder().encode(`${"x".repeat(63)}\n`.repeat(1024));
        const before = await library.heldMB();
        const kept = [];
        for await (const values of library[reader](Array(500).fill(chunk), { copy }).batches()) {
          kept.push(values[0]);
        }
        return [await library.heldMB() - before, kept.length];
      },
      reader,
      copy,
    ).then(({ result }) => result[0]);
  for (const reader of ["readLines", "readRecords"]) {
    assert(await held(reader, false) > 25);
    assert(await held(reader, true) < 3);
  }
});

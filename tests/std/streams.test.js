// The library beside Deno's standard library. It needs JSR, so it has a task of its own: test:std.
import { assertEquals, assertRejects } from "@std/assert";
import { concat } from "@std/bytes";
import {
  Buffer,
  concatReadableStreams,
  DelimiterStream,
  LimitedTransformStream,
  TextLineStream,
  toText,
} from "@std/streams";
import {
  BatchStream,
  ChunkwiseError,
  LineStream,
  readChunks,
  readLines,
  readRecords,
} from "../../mod.ts";
import { forSeeds } from "../support/random.js";

const encode = (text) => new TextEncoder().encode(text);

/** Random text in chunks of one size. It does not end in a delimiter, where the two differ. */
function randomStream(rng, parts) {
  const data = encode(Array.from({ length: rng.int(0, 40) }, () => rng.pick(parts)).join("") + "z");
  const size = rng.int(1, 9);
  return () => readChunks(data, { size });
}

Deno.test("lines are those of TextLineStream", () =>
  forSeeds(500, async (rng) => {
    const stream = randomStream(rng, ["a", "é", "😀", "\n", "\r\n", "\r"]);
    const allowCR = rng.chance(0.5);
    const theirs = stream().pipeThrough(new TextDecoderStream())
      .pipeThrough(new TextLineStream({ allowCR }));
    assertEquals(await readLines(stream(), { allowCR }).toArray(), await Array.fromAsync(theirs));
  }));

Deno.test("records are those of DelimiterStream", () =>
  forSeeds(300, async (rng) => {
    const stream = randomStream(rng, ["a", "é", "<>"]);
    const options = { delimiter: encode("<>"), disposition: rng.pick(["discard", "suffix"]) };
    const theirs = stream().pipeThrough(new DelimiterStream(options.delimiter, options));
    assertEquals(await readRecords(stream(), options).toArray(), await Array.fromAsync(theirs));
  }));

Deno.test("their streams pipe into ours, and ours into theirs", async () => {
  const joined = concatReadableStreams(
    new Buffer(encode("a\nb")).readable,
    new Blob(["c\nd\ne\n"]).stream(),
  );
  const batches = joined.pipeThrough(new LineStream()).pipeThrough(new BatchStream(2))
    .pipeThrough(new LimitedTransformStream(1));
  assertEquals(await Array.fromAsync(batches), [["a", "bc"]]);
  assertEquals(await toText(readLines(encode("a\nb\n"), { disposition: "suffix" })), "a\nb\n");
});

Deno.test("chunks pipe into a Buffer, and join to the input", async () => {
  const data = encode("abcdefg");
  const buffer = new Buffer();
  await readChunks(data, { size: 3 }).pipeTo(buffer.writable);
  assertEquals(buffer.bytes(), data);
  assertEquals(concat(await readChunks(data, { size: 2 }).toArray()), data);
});

Deno.test("a fault passes through their streams", async () => {
  const lines = readLines(Uint8Array.of(0xe9, 10)).pipeThrough(new LimitedTransformStream(5));
  await assertRejects(() => toText(lines), ChunkwiseError, "0xE9");
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { joinLines, readLines } from "@chunkwise/core";
import { bytes, forever, pause, watched } from "../support/inputs.js";
import { forSeeds } from "../support/random.js";

const text = (chunk) => new TextDecoder().decode(chunk);

/** The text of each chunk, and the error that ends them. */
async function chunksOf(stream) {
  const chunks = [];
  const error = await stream.pipeTo(new WritableStream({ write: (c) => void chunks.push(text(c)) }))
    .catch((error) => error);
  return { chunks, error };
}

/** The same values as each kind of input. */
const KINDS = [
  (values) => values,
  (values) => readLines(bytes("\n".repeat(values.length))).map((_, i) => values[i]),
  async function* (values) {
    yield* values;
  },
  (values) =>
    new ReadableStream({
      start(controller) {
        for (const value of values) controller.enqueue(value);
        controller.close();
      },
    }),
];

test("lines come back as they were, or are refused after those before", () =>
  forSeeds(400, async (rng) => {
    const delimiter = rng.pick(["\n", "\r\n", "--", "aba", "😀"]);
    const line = () =>
      Array.from({ length: rng.int(0, 4) }, () => rng.pick([..."ab-é😀\r\n"])).join("");
    const lines = Array.from({ length: rng.int(0, 6) }, line);
    const { chunks, error } = await chunksOf(joinLines(rng.pick(KINDS)(lines), { delimiter }));
    const bad = lines.findIndex((line) => (line + delimiter).split(delimiter)[0] !== line);
    assert.deepEqual(
      [error?.code, error?.line],
      bad < 0 ? [undefined, undefined] : ["unsupported", bad + 1],
    );
    const back = await readLines(bytes(chunks.join("")), { delimiter }).toArray();
    assert.deepEqual(back, bad < 0 ? lines : lines.slice(0, bad));
  }));

test("multiline accepts a value that holds the delimiter", async () => {
  const joined = joinLines(['1,"a\nb"', ""], { multiline: true });
  assert.equal(await new Response(joined).text(), '1,"a\nb"\n\n');
});

test("lines that are ready together go out in blocks", async () => {
  const lines = Array(50_000).fill("123456789");
  for (const kind of KINDS) {
    const { chunks } = await chunksOf(joinLines(kind(lines)));
    assert.deepEqual([chunks.join("").length, chunks.length < 20], [500_000, true]);
  }
});

test("a line of a live stream is not held back, and cancelling reaches the input", async () => {
  let ended = false;
  async function* live() {
    try {
      for (let n = 0;; n++) yield await pause(20).then(() => `${n}`);
    } finally {
      ended = true;
    }
  }
  const { stream, seen } = watched(["0\n", "1\n"], { hang: true });
  for (const lines of [live(), readLines(stream)]) {
    const reader = joinLines(lines).getReader();
    let got = "";
    while (got.length < 4) got += text((await reader.read()).value);
    assert.equal(got.slice(0, 4), "0\n1\n");
    await reader.cancel();
  }
  while (!ended) await pause(5);
  assert(seen.cancelled);
});

test("nothing is read ahead of a reader", async () => {
  let count = 0;
  function* lines() {
    for (;; count++) yield "123456789";
  }
  const reader = joinLines(lines()).getReader();
  await pause(10);
  assert.equal(count, 0);
  await reader.read();
  await pause(10);
  assert(count < 7000);
  await reader.cancel();
});

test("an error of the input comes after its lines, and a bad value closes the input", async () => {
  const failure = new Error("gone");
  async function* failing() {
    yield "a";
    throw failure;
  }
  assert.deepEqual(await chunksOf(joinLines(failing())), { chunks: ["a\n"], error: failure });
  const { stream, seen } = watched(forever("a\n"));
  const { error } = await chunksOf(joinLines(readLines(stream).withOffsets()));
  assert.deepEqual([`${error}`, seen.cancelled], [
    "TypeError: Line 1 must be a string, not an object of type Object.",
    true,
  ]);
});

test("bad arguments are refused", () => {
  assert.throws(() => joinLines("one string"), TypeError);
  assert.throws(() => joinLines([], { delimiter: "" }), RangeError);
  assert.throws(() => joinLines([], { encoding: "latin1" }), /no option `encoding`/);
});

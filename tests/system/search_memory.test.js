// What findLines, missingTerms and ByteReader hold. Each case runs in a process with a small heap.
import assert from "node:assert/strict";
import { test } from "node:test";
import { underHeapCap } from "../support/heap_cap.js";

const assertBelow = (megabytes, most) => assert(megabytes < most, `${megabytes} MB`);

for (
  const [name, line, lines, linesInChunk, invert] of [
    ["10 MB of short lines", "abc\n", 2_500_000, 50_000, false],
    ["a line in each chunk", "a line of a slow log\n", 200_000, 1, false],
    ["matching lines, with invert", "abc\n", 1_000_000, 50_000, true],
  ]
) {
  test(`\`before\` holds about the size of its lines: ${name}`, async () => {
    async function work({ findLines, heldMB }, line, lines, linesInChunk, invert) {
      const atFirst = await heldMB();
      let held;
      async function* input() {
        const chunk = new TextEncoder().encode(line.repeat(linesInChunk));
        for (let sent = 0; sent < lines; sent += linesInChunk) yield chunk;
        held = await heldMB() - atFirst;
        yield new TextEncoder().encode("match\n");
      }
      const results = findLines(input(), invert ? "abc" : "match", { before: 10_000_000, invert });
      let [count, end] = [0, 0];
      for await (const batch of results.batches()) {
        for (const found of batch) {
          if (found.line !== ++count || found.start !== end) throw new Error(`At line ${count}`);
          end = found.end;
        }
      }
      return { count, held };
    }
    const { result, peakMB } = await underHeapCap(40, work, line, lines, linesInChunk, invert);
    assert.equal(result.count, lines + 1);
    assertBelow(result.held, 1.5 * lines * line.length / 1e6 + 2);
    assertBelow(peakMB, 100);
  });
}

test("`before` lets go of lines that are too far back, a long one too", async () => {
  const { result } = await underHeapCap(40, async ({ findLines, heldMB }) => {
    const atFirst = await heldMB();
    let held;
    async function* input() {
      for (let i = 0; i < 200; i++) yield new Uint8Array(100_000).fill(97);
      for (let i = 0; i < 200; i++) yield new TextEncoder().encode(`\n${"b".repeat(100)}`);
      held = await heldMB() - atFirst;
    }
    await findLines(input(), "match", { before: 100 }).toArray();
    return held;
  });
  assertBelow(result, 3);
});

test("10,000 RegExps that share a literal take no more than a plain loop", async () => {
  async function work({ findLines }, plain) {
    const terms = Array.from({ length: 10_000 }, (_, i) => new RegExp(`user=(${i})$`));
    const lines = Array.from({ length: 1000 }, (_, i) => `user=${i * 20}`.padStart(64));
    if (plain) return lines.filter((line) => terms.filter((term) => term.test(line))[0]).length;
    return (await findLines(new TextEncoder().encode(lines.join("\n")), terms).toArray()).length;
  }
  const [loop, search] = [await underHeapCap(48, work, true), await underHeapCap(48, work, false)];
  assert.deepEqual([loop.result, search.result], [500, 500]);
  // The margin is for the search's code, and its copies of the patterns.
  assertBelow(search.peakMB, loop.peakMB + 15);
});

for (const kind of ["the same string", "different strings", "patterns without a literal"]) {
  test(`memory does not grow with lines times terms, when all match: ${kind}`, async () => {
    const { result } = await underHeapCap(24, async ({ findLines, missingTerms }, kind) => {
      const line = String.fromCharCode(...Array.from({ length: 63 }, (_, i) => 48 + i));
      const parts = [...line].flatMap((_, from) =>
        Array.from(line.slice(from), (_, i) => line.slice(from, from + i + 1))
      );
      const terms = {
        "the same string": parts.map(() => "0"),
        "different strings": parts,
        "patterns without a literal": parts.map(() => /\d/),
      }[kind];
      const input = new TextEncoder().encode(`${line}\n`.repeat(2000));
      let matches = 0;
      for await (const found of findLines(input, terms)) matches += found.terms.length;
      return [matches, await missingTerms(input, [...terms, "~"])];
    }, kind);
    assert.deepEqual(result, [2000 * 2016, ["~"]]);
  });
}

test("a line that findLines delivers keeps no other line alive", async () => {
  const { result } = await underHeapCap(40, async ({ findLines, heldMB }) => {
    const text = `${"a line that is dropped\n".repeat(2500)}é, a line that is kept\n`;
    const utf16 = Uint16Array.from(text, (char) => char.charCodeAt(0));
    const searches = [
      [new TextEncoder().encode(text), "kept", {}],
      [new TextEncoder().encode(text), /(kept)/, { before: 1, after: 1 }],
      [new TextEncoder().encode(text), /(dropped)/, { invert: true, before: 1 }],
      [new Uint8Array(utf16.buffer), "KEPT", { encoding: "utf-16le", ignoreCase: true }],
    ];
    const atFirst = await heldMB();
    const kept = [];
    for (const [chunk, term, options] of searches) {
      kept.push(
        await findLines(Array(150).fill(chunk), term, { ...options, copy: true }).toArray(),
      );
    }
    return { held: await heldMB() - atFirst, counts: kept.map((found) => found.length) };
  });
  assert.deepEqual(result.counts, [150, 449, 300, 150]);
  assertBelow(result.held, 3);
});

for (const how of ["readLine", "readUntil", "readExactly", "peek, skip", "peek, read", "last"]) {
  test(`a ByteReader lets go of a line of 20 MB once that is consumed: ${how}`, async () => {
    const { result } = await underHeapCap(48, async ({ ByteReader, heldMB }, how) => {
      const size = 20_000_000;
      function* input() {
        for (let i = 0; i < 200; i++) yield new Uint8Array(size / 200).fill(97);
        if (how !== "last") yield Uint8Array.of(10, 98, 10);
      }
      const atFirst = await heldMB();
      const reader = new ByteReader(input());
      // A function of its own, so that no variable here holds the line.
      await (async () => {
        if (how.startsWith("peek")) await reader.peek(size + 2);
        if (how === "readLine" || how === "last") await reader.readLine();
        else if (how === "readUntil") await reader.readUntil("\n");
        else await reader[how.split(" ").at(-1)](size + 1);
      })();
      return {
        held: await heldMB() - atFirst,
        offset: reader.offset,
        next: await reader.readLine(),
      };
    }, how);
    assert.deepEqual(
      [result.offset, result.next],
      how === "last" ? [20_000_000, null] : [20_000_001, "b"],
    );
    assertBelow(result.held, 2);
  });
}

for (const how of ["close", "abort", "close after a fault", "the end", "leaving rest()"]) {
  test(`a ByteReader lets go of its buffers and its input: ${how}`, async () => {
    const { result } = await underHeapCap(48, async ({ ByteReader, heldMB }, how) => {
      const atFirst = await heldMB();
      const controller = new AbortController();
      const options = { signal: controller.signal, maxRecordBytes: 20_000_000 };
      const reader = await (async () => {
        const reader = new ByteReader(new Uint8Array(30_000_000), options);
        await reader.peek(20_000_000);
        await reader.readByte();
        if (how === "close after a fault") await reader.readLine().catch(() => {});
        if (how === "leaving rest()") await reader.rest().cancel();
        if (how === "the end") await reader.skip(Infinity);
        return reader;
      })();
      if (how === "abort") controller.abort();
      if (how.startsWith("close")) await reader.close();
      return { held: await heldMB() - atFirst, offset: reader.offset };
    }, how);
    assert.equal(result.offset, how === "the end" ? 30_000_000 : 1);
    assertBelow(result.held, 2);
  });
}

// Runs the main readers with web APIs only, and gives the results as JSON, to compare runtimes.
import * as core from "@chunkwise/core";
import { readCsv } from "@chunkwise/core/csv";
import { readJsonArray, readJsonLines } from "@chunkwise/core/json";

const utf8 = (text) => new TextEncoder().encode(text);
const utf16 = (text) => new Uint8Array(Uint16Array.from(text, (c) => c.charCodeAt(0)).buffer);
const gzip = async (bytes) =>
  new Uint8Array(
    await new Response(new Blob([bytes]).stream().pipeThrough(new CompressionStream("gzip")))
      .arrayBuffer(),
  );

function streamOf(bytes, size) {
  let at = 0;
  return new ReadableStream({
    pull: (to) => at < bytes.length ? to.enqueue(bytes.slice(at, at += size)) : to.close(),
  });
}

const ways = {
  async iterate(stream, out) {
    for await (const item of stream) out.push(item);
  },
  async getReader(stream, out) {
    const reader = stream.getReader();
    for (let step; !(step = await reader.read()).done;) out.push(step.value);
  },
  pipeTo: (stream, out) =>
    stream.pipeTo(new WritableStream({ write: (item) => void out.push(item) })),
};

/** The items that came, then the error if there was one. A long list is cut down to a hash. */
async function outcome(make, way = ways.iterate) {
  const items = [];
  let error = null;
  try {
    const result = await make();
    if (result?.getReader || result?.[Symbol.asyncIterator]) await way(result, items);
    else items.push(result);
  } catch (thrown) {
    error = `${thrown.code ?? thrown} at ${thrown.offset}`;
  }
  const json = JSON.stringify(items, (_, item) => item instanceof Uint8Array ? item.join() : item);
  let hash = 0;
  for (let i = 0; i < json.length; i++) hash = Math.imul(hash, 31) + json.charCodeAt(i) | 0;
  return { count: items.length, items: json.length > 200 ? hash : json, error };
}

/** The JSON and CSV readers. Each input has one bad record among its good ones. */
async function valueReadings() {
  const notes = Array.from({ length: 3000 }, (_, i) => 'é€😀",\n]'.repeat(i % 4));
  const json = notes.map((note, id) => JSON.stringify({ id, note, tags: [{ id: null }] }));
  const rows = notes.map((note, id) => `${id};"${note.replaceAll('"', '""')}";x`);
  for (const records of [json, rows]) records[1500] = "oops";
  const formats = {
    readJsonLines: [readJsonLines, json.join("\r\n")],
    readJsonArray: [readJsonArray, `{"a":["]"],"b":[${json.join(",\n")}],"c":1}`, { path: ["b"] }],
    readCsv: [readCsv, `id;note;__proto__\r\n${rows.join("\r\n")}`],
  };
  const results = {};
  for (const [format, [read, text, options]] of Object.entries(formats)) {
    const inputs = {
      blob: () => new Blob([text]),
      streamed: () => streamOf(utf8(text), 4099),
      gzip: async () => new Response(await gzip(utf8(text))),
      utf16: () => streamOf(utf16(`\ufeff${text.replaceAll("😀", "")}`), 4099),
    };
    for (const [name, input] of Object.entries(inputs)) {
      for (const pick of [undefined, ["note", "id"]]) {
        const bad = [];
        // The message is left out, since it quotes the runtime's own parser.
        const onError = ({ code, line, offset, text }) => bad.push([code, line, offset, text]);
        const values = () => read(input(), { ...options, pick, onError }).withLineNumbers();
        results[`${format} ${name}${pick ? " picked" : ""}`] = { ...await outcome(values), bad };
      }
    }
    for (const [way, drain] of Object.entries(ways)) {
      results[`${format} ${way}`] = await outcome(() => read(inputs.blob(), options), drain);
    }
  }
  return results;
}

export default async function portableReadings() {
  const ends = ["\n", "\r\n", "\r"];
  const log = Array.from({ length: 3000 }, (_, i) => `${i} ${"é€😀x".repeat(i % 9)}${ends[i % 3]}`);
  const inputs = {
    empty: [utf8("")],
    short: [utf8("\ufeffa\r\n\n5€\rb")],
    log: [utf8(log.join(""))],
    gzip: [await gzip(utf8(log.join("")))],
    utf16: [utf16("\ufeff✊\nb\r\n")],
    legacy: [new Uint8Array([0x80, 0x0a, 0xe9]), { encoding: "windows-1252" }],
    invalid: [new Uint8Array([0x61, 0x0a, 0xe9, 0x0a])],
    delimiter: [utf8("p===q==r"), { delimiter: "==" }],
    csv: [utf8('1,"up\ndown"\n2,z\n'), { csv: true }],
    separator: [utf8('a|b\n1| "5\\"\n"\n2|see "A," p. 2\n'), { csv: { escape: "\\", trim: true } }],
    surrogate: [utf16("\ufeffa\n\ud83db\n")],
    lenient: [utf16("\ufeffa\n\ude00b\n"), { invalid: "replace" }],
    label: [new Uint8Array([0x93, 0xfa, 0x0a]), { encoding: "cp932" }],
    iso2022: [utf8("\x1b$BF|K\\8l\x1b(B\n")],
    nuls: [utf8("done\n\0".repeat(3))],
    lz4: [utf8('\x04"M\x18\n')],
    gzipTwice: [await gzip(await gzip(utf8("a\nb")))],
    gzipFollowed: [new Uint8Array([...await gzip(utf8("a\nb\nc")), 0x0a])],
    oversize: [utf8("a\nlong line\nb\n"), { maxRecordBytes: 4 }],
    range: [utf8(log.join("")), { start: 1001, end: 70_001 }],
  };
  const results = {};
  for (const [name, [bytes, options]] of Object.entries(inputs)) {
    const blob = new Blob([bytes]);
    const stream = () => streamOf(bytes, bytes.length < 100 ? 1 : 4099);
    // Compressors differ, so their bytes are not compared.
    const raw = name.startsWith("gzip") ? { decompress: "gzip" } : options;
    const readers = {
      lines: () => core.readLines(blob, options),
      promised: () => core.readLines(blob.arrayBuffer(), options),
      streamed: () => core.readLines(stream(), options),
      response: () => core.readLines(new Response(bytes), options),
      offsets: () => core.readLines(bytes, options).withOffsets(),
      records: () => core.readRecords(blob, raw),
      chunks: () => core.readChunks(stream(), { size: 1000, decompress: raw?.decompress }),
      reverse: () => core.readLinesReverse(blob, options),
      head: () => core.head(blob, 3, options),
      tail: () => core.tail(blob, 3, options),
      count: () => core.countLines(blob, options),
      lineAt: () => core.lineAt(blob, 2, options),
      batch: () => core.batch(core.readLines(blob, options), 7),
    };
    if (name === "gzipTwice") {
      results[name] = await outcome(readers.streamed);
      continue;
    }
    for (const [reader, make] of Object.entries(readers)) {
      results[`${name} ${reader}`] = await outcome(make);
    }
    const lines = () => stream().pipeThrough(new core.LineStream(options));
    const piped = {
      readLines: readers.lines,
      LineStream: lines,
      SplitStream: () => stream().pipeThrough(new core.SplitStream(raw)),
      ChunkStream: () =>
        stream().pipeThrough(new core.ChunkStream({ size: 1000, decompress: raw?.decompress })),
      BatchStream: () => lines().pipeThrough(new core.BatchStream({ size: 7 })),
      body: () => new Response(bytes).body.pipeThrough(new core.LineStream(options)),
    };
    for (const [reader, make] of Object.entries(piped)) {
      for (const [way, drain] of Object.entries(ways)) {
        results[`${name} ${reader} ${way}`] = await outcome(make, drain);
      }
    }
  }
  const decoded = streamOf(utf8("é😀\nb"), 1).pipeThrough(new TextDecoderStream());
  results.strings = await outcome(() => decoded.pipeThrough(new core.LineStream()));
  return { ...results, ...await valueReadings() };
}

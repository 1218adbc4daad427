// The rows of the table. Each sets `own` against the best of its `rivals`, on one `scale`. `input`
// and `with` apply to all of its entrants, unless an entrant names its own input.
import * as who from "./entrants.js";
import { bytesRead, kilobytes, memory, share, speed, time } from "./scales.js";

const { ours } = who;
const batches = ours("batches");
const countLines = ours("countLines", { job: "count" });
const countFile = ours("countFile", { job: "count" });
const reverse = ours("reverse");
const as = (label, entrant, more) => ({ ...entrant, label, ...more });
// Left alone, a reader is not one thread: the thread pool reads ahead for it on a second core.
const onOneCore = (entrant) => as("one thread", entrant, { oneCore: true, command: "taskset" });

const row = (scale) => (name, title, own, rivals = [], more = {}) => (
  { name, title, scale, own, rivals: [rivals].flat(), input: "log", ...more }
);
const faster = row(speed);
const within = row(time);

// deno-fmt-ignore
export const rows = [
  faster("batches", "Lines in batches", batches, who.allPeers,
    { required: { deno: 3, bun: 2.5, node: 3 }, aim: 5, limit: who.readAndDecode, chart: true }),
  faster("lines", "One line at a time, `for await`", ours("lines"), who.awaitPeers,
    { required: 2, aim: 3, limit: who.readAndDecode, chart: true,
      basis: "fastest `for await` peer" }),
  faster("unicode", "Batches, accents and CJK", batches, who.allPeers,
    { input: "world", required: 1.5, aim: 4, chart: true }),
  faster("short", "Batches, short lines, 16 MiB", batches, who.allPeers,
    { input: "short", limit: who.readAndDecode, chart: true }),
  faster("crlf", "Batches, CRLF, 64 MiB", batches, who.textPeers,
    { input: "crlf", limit: who.readAndDecode, chart: true }),
  faster("utf16", "Batches, UTF-16, 128 MiB", batches, who.textPeers, { input: "utf16", chart: true }),
  faster("gzip", "Batches, gzip of 64 MiB", batches, [who.readlineEvents, who.readlineEach],
    { input: "gzip", required: 1.5, chart: true, basis: "node:readline" }),
  faster("records", "Byte records in batches", ours("records"), who.binarySplit,
    { required: 2.5, aim: 5, limit: who.readOnly, chart: true }),
  within("csv", "`csv: true`", ours("csv", { job: "rows" }), as("plain lines", batches),
    { input: "csv", required: 2 }),
  within("count", "`countLines`", countLines, who.wc,
    { required: 1.5, aim: 1, limit: who.readOnly }),

  within("reverse", "Reverse, against forward", reverse, as("forward", batches),
    { required: 1.25, limit: who.readAndDecode }),
  faster("reverse-tac", "Reverse, against `tac`", reverse, who.tac, { aim: 1 }),
  faster("reverse-peer", "Reverse, in batches", reverse, who.fsReverse, { chart: true }),
  faster("tail-10", "`tail`, 10 lines", ours("tail"), who.readLastLines,
    { with: { job: "last10", calls: 200 } }),
  faster("tail-5000", "`tail`, 5000 lines", ours("tail"), who.readLastLines,
    { with: { job: "last5000", calls: 20 } }),

  faster("portable-batches", "Batches, no WebAssembly", { ...batches, portable: true },
    who.allPeers, { limit: who.readAndDecode, chart: true }),
  within("portable-count", "`countLines`, no WebAssembly", { ...countLines, portable: true },
    who.wc, { limit: who.readOnly }),

  within("reader-line", "`ByteReader`, by line, 64 MiB", ours("readLine"),
    as("readLines, for await", ours("lines")), { input: "log64MiB" }),
  within("reader-byte", "`ByteReader`, by byte, 2 MiB", ours("readByte", { job: "bytes" }),
    who.awaitEachByte, { input: "log2MiB" }),

  within("find-literal", "`findLines`, one rare literal", ours("findLines"), who.grep,
    { with: { job: "rare" }, required: 2, aim: 1, limit: who.readOnly }),
  within("find-terms", "`findLines`, 1000 terms, 64 MiB", ours("findLines"), who.grep,
    { input: "log64MiB", with: { job: "manyTerms" } }),
  within("find-case", "`findLines`, `ignoreCase`", ours("findLines"), as("grep -niF", who.grep),
    { with: { job: "rareInAnyCase" } }),

  faster("threads-count", "`countFile`, 2 workers, 2 GiB", countFile, onOneCore(countLines),
    { input: "log2GiB", required: 1.4, aim: 1.9 }),
  faster("threads-count-ahead", "The same, against a reader with both cores", countFile,
    as("countLines", countLines), { input: "log2GiB" }),
  within("threads-wc", "`countFile`, against `wc -l`", countFile, who.wc, { input: "log2GiB" }),
  faster("threads-map", "`mapFile`, 2 workers, 2 GiB, no work on lines", ours("mapFile"), onOneCore(batches),
    { input: "log2GiB", required: 1.4, aim: 1.9 }),
  faster("threads-map-ahead", "The same, against a reader with both cores", ours("mapFile"),
    as("readLines", batches), { input: "log2GiB" }),
  faster("threads-fields", "`mapFile`, 2 workers, 2 GiB, lines parsed by a RegExp", ours("mapFields"),
    onOneCore(ours("fields")), { input: "log2GiB", required: 1.4, aim: 1.9 }),

  // Each run has a new process. Otherwise the short line reuses memory, and the long one cannot.
  within("linear", "One 48 MiB line in 1 KiB chunks", ours("smallChunks"),
    as("4.8 MiB", ours("smallChunks"), { input: "tenthOfLongLine" }),
    { input: "longLine", fresh: true, required: 15, aim: 10 }),
  row(memory)("memory", "Peak memory on 2.5 GiB", batches, as("256 MiB", batches, { input: "log" }),
    { input: "log2560MiB", required: 1.25, aim: 1 }),

  within("index-build", "`LineIndex.build`, 5 GiB", ours("buildIndex", { job: "count" }),
    countLines, { input: "log5GiB", required: 2 }),
  row(share)("index-size", "Index size, share of 5 GiB", ours("indexSize", { job: "count" }), [],
    { input: "log5GiB", required: 0.001 }),
  row(bytesRead)("index-read", "Read by `LineIndex.read`, of 5 GiB",
    ours("readIndexed", { job: "tenLines" }), [], { input: "log5GiB", required: 2 * 2 ** 20 }),
  row(bytesRead)("bisect", "Read by `bisect`, of 5 GiB",
    ours("bisect", { job: "offsetOfTime" }), [], { input: "log5GiB", required: 2 * 2 ** 20 }),

  row(kilobytes)("bundle-lines", "Bundle of `readLines`, minified, gzipped",
    who.bundle("readLines"), [], { required: 12_000 }),
  row(kilobytes)("bundle-whole", "Bundle of `mod.ts`, minified, gzipped", who.bundle("whole")),
];

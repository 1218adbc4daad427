// The rows of the table. Each is a job on one input, done by chunkwise and by its peers.

/** A program of programs/, and which of its jobs it does. */
const program = (label, name, job = "lines", more = {}) => ({ label, name, job, ...more });
const ours = (job, label = "chunkwise", more = {}) => program(label, "chunkwise", job, more);
const command = (...cli) => ({ label: "chunkwise", cli });
/** A native tool, which gets the file as its standard input, and its path as $INPUT. */
const tool = (label, ...command) => ({ label, command });

const loop = program("a hand-written loop", "loop");
const readline = program("`readline`", "readline");
const libraries = [readline, program("`split2`", "packages", "split2")];
const values = (job, label = "chunkwise", more = {}) => program(label, "values", job, more);
const compressed = (job) => program("chunkwise", "compressed", job);
const jsonLoop = program("the loop with `JSON.parse`", "loop", "json");
const udsv = program("uDSV", "packages", "udsv");
const ripgrep = tool("ripgrep", "rg", "--no-config", "-nF", "connection refused");
const wc = tool("`wc -l`", "wc", "-l");
const plainLines = ours("lines", "`readLines`");

/**
 * With `differs`, the peer does another job, so the two need not print the same. With `newestNode`, Node
 * is the current LTS, for a peer that older ones cannot run.
 */
const row = (name, title, input, own, peers, more = {}) => (
  { name, title, input, own, peers: [peers].flat(), ...more }
);

// deno-fmt-ignore
export const rows = [
  row("lines-loop", "Lines of 256 MiB", "log", ours("lines"), loop, { chart: true }),
  row("lines", "Lines of 256 MiB", "log", ours("lines"), libraries, { chart: true }),
  row("lines-small", "Lines of 20 MiB", "smallLog", ours("lines"), libraries, { chart: true }),
  row("lines-await", "Lines by `for await`, 256 MiB", "log", ours("forAwait"), [
    program("`readline`", "readline", "forAwait"),
    program("`@std/streams`", "packages", "std", { needsStd: true }),
  ], { chart: true }),
  row("lines-cjk", "Lines with accents and CJK, 128 MiB", "world", ours("lines"), libraries, { chart: true }),
  row("lines-gzip", "Lines of gzip, 128 MiB unpacked", "gzip", ours("lines"),
    program("`readline`", "readline", "gzip"), { chart: true }),
  row("lines-zstd", "Lines of zstd, 256 MiB unpacked", "zstd", ours("lines"),
    program("`readline`", "readline", "zstd"), { chart: true, newestNode: true }),
  row("lines-portable", "Lines of 256 MiB, no WebAssembly", "log",
    ours("lines", "chunkwise", { portable: true }), libraries),
  row("lines-csv", "Lines with `csv: true`, 128 MiB", "csv", ours("rows"), plainLines, { differs: true }),
  row("jsonl", "`readJsonLines`, 256 MiB", "jsonLines", values("readJsonLines"), jsonLoop, { chart: true }),
  row("jsonl-pick", "`readJsonLines`, 2 members of 7", "jsonLines", values("readJsonLines+pick"), jsonLoop,
    { chart: true }),
  row("array", "`readJsonArray`, 64 MiB", "array", values("readJsonArray"), [
    program("`stream-json`", "packages", "streamJson"),
    program("`@streamparser/json`", "packages", "streamParser"),
  ], { chart: true }),
  row("csv", "`readCsv`, 128 MiB", "csv", values("readCsv"), udsv, { chart: true }),
  row("csv-pick", "`readCsv`, 2 columns of 7", "csv", values("readCsv+pick"), udsv, { chart: true }),
  row("records", "Byte records, 256 MiB", "log", ours("records"),
    program("`binary-split`", "packages", "binarySplit"), { chart: true }),
  row("reverse", "Lines in reverse, 256 MiB", "log", ours("reverse"),
    program("`fs-reverse`", "packages", "fsReverse"), { chart: true }),
  row("tail", "The last 10 lines", "log", ours("tail"),
    program("`read-last-lines`", "packages", "readLastLines")),
  row("follow", "`followFile` catches up on 256 MiB", "log", ours("follow"), plainLines),
  row("count", "`countLines`, 2.5 GiB", "bigLog", ours("count"), wc),
  row("count-threads", "`countFile`, 2.5 GiB", "bigLog", ours("countFile"), wc),
  row("find", "`findLines`, a rare phrase, 2.5 GiB", "bigLog", ours("find"),
    ripgrep),
  row("map", "`mapFile`, a RegExp on each line, 256 MiB", "log", ours("mapFields"),
    ours("fields", "`readLines`")),
  row("index", "`LineIndex.build`, 2.5 GiB", "bigLog", ours("index"), ours("count", "`countLines`")),
  row("gzip-index", "`CompressedIndex.build`, 1 GiB unpacked", "bigGzip", compressed("build"),
    ours("count", "`countLines`"), { differs: true }),
  row("gzip-tail", "`tail` of that, with its index", "bigGzip", compressed("tail"),
    tool("`zcat \\| tail`", "sh", "-c", "zcat | tail")),
  row("write", "Copying lines with `writeLines`, 64 MiB", "mediumLog", program("chunkwise", "files", "copy"),
    program("`readline` and `pipeline`", "files", "pipeline"), { chart: true }),
  row("sort", "`sortLines` to a file, 200 MB", "shuffled", program("chunkwise", "files", "sort"),
    tool("GNU `sort`", "sh", "-c", `sort -S 64M --parallel=1 -o "$INPUT.out" && wc -c < "$INPUT.out" && rm "$INPUT.out"`)),
  row("cli-find", "`chunkwise find -n`, a rare phrase, 2.5 GiB", "bigLog", command("find", "-n", "connection refused"), ripgrep),
  row("cli-find-many", "`chunkwise find`, 40% of 256 MiB", "log", command("find", "ry"),
    tool("`grep -F`", "grep", "-F", "ry")),
  row("tenfold", "Ten times the lines, 2.5 GiB", "bigLog", ours("lines"),
    ours("lines", "256 MiB: 0.1× would be linear", { input: "log" }), { differs: true, memory: true }),
];

// gzip inputs with what must come of them, and the check for it.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import zlib from "node:zlib";

export const fixture = (name) =>
  readFileSync(new URL(`../fixtures/compressed/${name}`, import.meta.url));
export const numbered = (count) =>
  Array.from({ length: count }, (_, i) => `line ${i + 1}\n`).join("");

const gzip = zlib.gzipSync;
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const zeros = (count) => Buffer.alloc(count);
const flipped = (bytes, at) => bytes.map((byte, i) => i === bytes.length + at ? byte ^ 1 : byte);
const withHeader = (flags, fields, text) =>
  join([0x1f, 0x8b, 8, flags], zeros(6), fields, gzip(text).subarray(10));

function bgzf(text) {
  const block = withHeader(4, [6, 0, 66, 67, 2, 0, 0, 0], text);
  block.writeUInt16LE(block.length - 1, 16);
  return block;
}

function withEveryField(text) {
  const fields = join([3, 0, 1, 0, 2], "name\0comment\0");
  const crc = zlib.crc32(join([0x1f, 0x8b, 8, 30], zeros(6), fields));
  return withHeader(30, join(fields, [crc & 255, crc >>> 8 & 255]), text);
}

const short = numbered(40);
const long = numbered(60_000);
const nested = "a\x1f\0\0\0\x1f" + "\0".repeat(40);
// Its eighth byte completes the number 8, as if the member ended there.
const length = "abcd\x08\0\0\0efgh";
const signature = join("abcd", [0x1f, 0x8b, 8], "efgh");

/** A flushed stream that holds `text` and has not ended. */
export const flushed = (text) => gzip(text, { finishFlush: zlib.constants.Z_SYNC_FLUSH });

/** 256 MiB in about 256 KiB, unfinished. */
export function bomb() {
  const block = zlib.deflateRawSync(Buffer.alloc(1 << 22, "a"), {
    finishFlush: zlib.constants.Z_SYNC_FLUSH,
  });
  return join(gzip("").subarray(0, 10), ...Array(64).fill(block));
}

/** `fault` is the cause that the message names; `several` marks more than one member. */
export const cases = [
  { name: "a file from gzip", bytes: fixture("lines.txt.gz"), text: numbered(1000) },
  { name: "a long member", bytes: gzip(long), text: long },
  { name: "an empty member", bytes: gzip(""), text: "" },
  { name: "every header field", bytes: withEveryField(short), text: short },
  { name: "stored zeros", bytes: gzip(nested, { level: 0 }), text: nested },
  { name: "a stored signature", bytes: gzip(signature, { level: 0 }), text: `${signature}` },
  { name: "one zero of padding", bytes: join(gzip(short), zeros(1)), text: short },
  { name: "much padding", bytes: join(gzip(long), zeros(40_000)), text: long },
  { name: "a padded empty member", bytes: join(gzip(""), zeros(20)), text: "" },
  { name: "a padded stored empty member", bytes: join(gzip("", { level: 0 }), zeros(9)), text: "" },
  ...[
    { name: "members from gzip", bytes: fixture("members.gz"), text: numbered(1000) },
    { name: "three members", bytes: join(gzip("a\nb"), gzip(""), gzip("c\n")), text: "a\nbc\n" },
    { name: "two long members", bytes: join(gzip(long), gzip(long)), text: long + long },
    { name: "BGZF", bytes: join(...long.match(/[^]{1,65280}/g).map(bgzf), bgzf("")), text: long },
    { name: "zeros between members", bytes: join(gzip("a"), zeros(3), gzip("b")), text: "ab" },
    {
      name: "a second member cut short",
      bytes: join(gzip(short), gzip("b").subarray(0, 5)),
      text: short,
      fault: /cut short/,
    },
  ].map((row) => ({ ...row, several: true })),
  { name: "no input", bytes: zeros(0), text: "", fault: /cut short/ },
  { name: "plain text", bytes: join(short), text: "", fault: /not gzip/ },
  { name: "only zeros", bytes: zeros(30), text: "", fault: /not gzip/ },
  { name: "an unknown flag", bytes: withHeader(32, [], short), text: "", fault: /not gzip/ },
  {
    name: "a wrong header checksum",
    bytes: flipped(withEveryField(short), 28 - withEveryField(short).length),
    text: "",
    fault: /header/,
  },
  {
    name: "a changed name under a header checksum",
    bytes: flipped(withEveryField(short), 15 - withEveryField(short).length),
    text: "",
    fault: /header/,
  },
  { name: "a reserved block type", bytes: withHeader(0, [7], ""), text: "", fault: /invalid/ },
  { name: "no last block", bytes: flushed(long), text: long, fault: /cut short/ },
  { name: "no trailer", bytes: gzip(long).subarray(0, -8), text: long, fault: /cut short/ },
  { name: "no last byte", bytes: gzip(short).subarray(0, -1), text: short, fault: /cut short/ },
  { name: "a wrong checksum", bytes: flipped(gzip(long), -6), text: long, fault: /checksum/ },
  { name: "a wrong length", bytes: flipped(gzip(short), -4), text: short, fault: /length/ },
  { name: "a wrong high length", bytes: flipped(gzip(short), -1), text: short, fault: /length/ },
  { name: "garbage", bytes: join(gzip(long), "garbage"), text: long, fault: /other data/ },
  { name: "a line end after it", bytes: join(gzip(short), "\n"), text: short, fault: /other data/ },
  { name: "a long text after it", bytes: join(gzip(long), long), text: long, fault: /other data/ },
  { name: "garbage after nothing", bytes: join(gzip(""), "\x1fx"), text: "", fault: /other data/ },
  {
    name: "garbage after a wrong checksum",
    bytes: join(flipped(gzip(long), -6), "garbage"),
    text: long,
    fault: /checksum/,
  },
  { name: "a stored length", bytes: gzip(length, { level: 0 }), text: length },
  {
    name: "garbage after zeros",
    bytes: join(gzip(short), zeros(9), "x"),
    text: short,
    fault: /other data/,
  },
];

/** The chunk sizes to try for a case. */
export const sizesFor = ({ bytes }) => bytes.length < 500 ? [1, 2, 3, 7, 1 << 20] : [1021, 1 << 20];

/**
 * Checks an outcome. `DecompressionStream` words its own errors, and loses the output of the write
 * that fails, so without `exact` a fault other than a cut may come early.
 */
export function check(row, { text, error }, exact) {
  assert.equal(error?.code, row.fault && "corrupt_gzip", `${row.name}: ${error?.message}`);
  const whole = exact || !row.fault || row.fault.test("cut short");
  assert.ok(whole ? text === row.text : row.text.startsWith(text), `${row.name}: wrong text`);
  if (error) assert.equal(error.offset, text.length, row.name);
  if (error && exact) assert.match(error.message, row.fault);
}

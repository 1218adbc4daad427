// The files that code blocks in the manual read. A block gets those that it names, in a folder of
// its own, and each is also at https://example.com/NAME.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";

const lines = (count, line) => Array.from({ length: count }, (_, i) => `${line(i + 1)}\n`).join("");
const time = (seconds) => new Date(Date.UTC(2026, 0, 1, 0, 0, seconds)).toISOString();

function message(n) {
  if (n === 1 || n === 5990) return "INFO boot";
  if (n === 2500) return "WARN disk full";
  if (n % 2000 === 1234) return `ERROR timeout in request ${n}`;
  return `INFO request ${n}`;
}

const events = lines(2500, (id) => JSON.stringify({ id, type: id % 5 ? "view" : "click" }));

/** 6000 lines, one a second. */
const log = lines(6000, (n) => `${time(n - 1)} ${message(n)}`);

/** Every fourth order is paid. */
const orders = "id,customer,status,total\n" + lines(
  1000,
  (id) => `${id},customer${id % 50},${id % 4 ? "open" : "paid"},${id % 100 + 1}.50`,
);

/** A zstd frame of one raw block, since Node 20 cannot pack zstd. */
function zstdFrame(text) {
  const content = Buffer.from(text);
  assert.ok(content.length <= 2 ** 17, "A block holds at most 128 KiB.");
  // The magic number, no flags, a window of 128 KiB, and room for the block's header.
  const header = Buffer.from("28b52ffd0038000000", "hex");
  const isLast = 1;
  header.writeUIntLE(content.length << 3 | isLast, 6, 3);
  return Buffer.concat([header, content]);
}

/** 300 logs of an hour each, which end in no, one or two line ends. */
const hourly = Array.from({ length: 300 }, (_, hour) => [
  `logs/${String(hour).padStart(3, "0")}.log`,
  lines(3, (n) => `${time(hour * 3600 + n * 900)} tick`).trimEnd() + "\n".repeat(hour % 3),
]);

export const inputs = {
  "app.log": log,
  "app.log.gz": gzipSync(log),
  "orders.csv": orders,
  "events.jsonl": events,
  "events.jsonl.gz": gzipSync(events),
  "events.jsonl.zst": zstdFrame(events),
  "feed.ndjson": '{"id":1,"type":"view"}\r\n\r\n{"id":2,"type":"click"}',
  "prices.sse": ": hello\n\nevent: price\nid: 1\ndata: 12\ndata: 13\n\ndata: closed\n\ndata: cut",
  "people.csv":
    '\ufeffname,note\r\nAda,"two\r\nlines"\r\nBob,"says ""hi"", twice"\r\n\r\nCy,5" nail',
  "lines.txt.xz": readFileSync(new URL("../fixtures/compressed/lines.txt.xz", import.meta.url)),
  "export.txt": "one\tl\n\tl\ntwo\nstill two\tl\n \tl\nthree",
  "accounts.dat": "0001Ada     0002Zoë    0003Cy      ",
  "tiny.bin": Uint8Array.of(7, 0, 255),
  "reads.fastq.gz": gzipSync("@r1\nGATTACA\n+\n@IIIIII\n@r2\n\n+\n\n@r3\nCCG\n+\nIII\n\n"),
  "trace.log": `${time(0)} start\n${time(1)} failed\n  at parse\n\n  at main\n${time(2)} stop`,
  "a.txt": "a1\na2",
  "b.txt": "",
  "c.txt.gz": gzipSync("c1\n"),
  "guests.txt": "ada@example.com\nbo@example.com\nada@example.com\n",
  "book.txt": "Preface\nChapter 1\nOnce\n\nChapter 2\nThe end",
  "users.txt": "ada\r\nbob\r\n\r\ncy",
  "emails.txt": `${lines(20_000, (n) => `user${n}@example.com`)}\n\nuser7@example.com`,
  "signal.dat": Buffer.concat([
    Buffer.from(lines(52, (n) => n === 1 ? "rate=48000\r" : `field${n}=\r`)),
    // 10 (which holds an LF), -1, the greatest and the least.
    Buffer.from("0a0000ffffffffff7f000080", "hex"),
  ]),
  ...Object.fromEntries(hourly),
  "logs/empty.log": "",
};

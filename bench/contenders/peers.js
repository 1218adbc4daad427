// Other line readers. `chunk` is the size of their reads.
import { createReadStream, promises } from "node:fs";
import { createInterface } from "node:readline";
import { createGunzip } from "node:zlib";
import binarySplit from "binary-split";
import fsReverse from "fs-reverse";
import readLastLines from "read-last-lines";
import split2 from "split2";
import TextLineStream from "textlinestream";
import { tally, tallyEach, tallyEvents } from "./tally.js";

function open({ path, chunk, encoding, gzip }) {
  // Node's streams do not drop a BOM, so they start after it.
  const stream = createReadStream(path, {
    highWaterMark: chunk,
    encoding,
    start: encoding ? 2 : 0,
  });
  return gzip ? stream.pipe(createGunzip({ chunkSize: chunk })) : stream;
}

/** The file as a web stream of strings. Decoding here is faster than a `TextDecoderStream`. */
function openText({ path, chunk, encoding }) {
  const decoder = new TextDecoder(encoding);
  const buffer = new Uint8Array(chunk);
  const opening = promises.open(path);
  return new ReadableStream({
    async pull(controller) {
      const file = await opening;
      const { bytesRead } = await file.read(buffer, 0, chunk, null);
      if (bytesRead === 0) return file.close().then(() => controller.close());
      controller.enqueue(decoder.decode(buffer.subarray(0, bytesRead), { stream: true }));
    },
  });
}

const readline = (file) => createInterface({ input: open(file), crlfDelay: Infinity });

export const readlineEvents = (file) => tallyEvents(readline(file), "line", "close");
export const readlineEach = (file) => tallyEach(readline(file));
export const split2Events = (file) => tallyEvents(open(file).pipe(split2()), "data", "end");
export const split2Each = (file) => tallyEach(open(file).pipe(split2()));
export const textLineStream = (file) => tallyEach(openText(file).pipeThrough(new TextLineStream()));
export const splitBytes = (file) => tallyEvents(open(file).pipe(binarySplit("\n")), "data", "end");

export function splitThenDecode(file) {
  const records = open(file).pipe(binarySplit("\n"));
  return tallyEvents(records, "data", "end", (bytes) => bytes.toString().length);
}

export async function std(file) {
  // Not a literal, which Deno would try to load for every other peer too.
  const specifier = "@std/streams";
  const { TextLineStream } = await import(specifier);
  return tallyEach(openText(file).pipeThrough(new TextLineStream()));
}

export async function reverse({ path, chunk }) {
  const sum = await tallyEvents(fsReverse(path, { bufferSize: chunk }), "data", "end");
  // It gives an empty line for the last line end.
  return { ...sum, count: sum.count - 1 };
}

export async function tail({ path, n }) {
  return tally((await readLastLines.read(path, n)).slice(0, -1).split("\n"));
}

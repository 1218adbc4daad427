// What the runtime takes with no splitting at all: no reader on one thread can take much less.
import { open, readFile } from "node:fs/promises";

const READ = 2 ** 20;
const BLOCK = 2 ** 16;

/** Adds up `use(chunk)` over a file, with the next read always in flight. */
async function scan(path, use) {
  const file = await open(path);
  const buffers = [new Uint8Array(READ), new Uint8Array(READ)];
  let length = 0;
  let pending = file.read(buffers[0], 0, READ, 0);
  for (let position = 0;;) {
    const { buffer, bytesRead } = await pending;
    if (bytesRead === 0) break;
    pending = file.read(buffers.reverse()[0], 0, READ, position += bytesRead);
    length += use(buffer.subarray(0, bytesRead));
  }
  await file.close();
  return { length };
}

export const read = ({ path }) => scan(path, (chunk) => chunk.length);

/** For ASCII files: it cuts blocks anywhere. */
export function readAndDecode({ path }) {
  const decoder = new TextDecoder();
  return scan(path, (chunk) => {
    let length = 0;
    for (let at = 0; at < chunk.length; at += BLOCK) {
      length += decoder.decode(chunk.subarray(at, at + BLOCK)).length;
    }
    return length;
  });
}

export async function awaitEachByte({ path }) {
  const bytes = await readFile(path);
  let length = 0;
  while (await Promise.resolve(bytes[length]) !== undefined) length++;
  return { length };
}

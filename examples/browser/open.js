// Finds out what a file or URL holds, and makes all of it readable by byte position.
import { head, readChunks } from "@chunkwise/core";
import { CompressedIndex, fromCompressed } from "@chunkwise/core/compress";
import { readBytes } from "./text_file.js";

const SAMPLE_BYTES = 256 * 1024;
const COMPRESSION_BY_SIGNATURE = { "31,139,8": "gzip", "40,181,47": "zstd" };

/**
 * The first bytes of an input, unpacked. They need no index, and no range support in a server. If
 * packed data breaks off within them, `damage` is the error.
 */
export async function readSample(input, signal) {
  const options = { end: SAMPLE_BYTES, signal };
  let bytes = await readBytes(input, options);
  const decompress = COMPRESSION_BY_SIGNATURE[bytes.subarray(0, 3).join()];
  let damage;
  if (decompress) {
    const chunks = [];
    await readChunks(input, { ...options, decompress }).forEach((chunk) => chunks.push(chunk))
      .catch((error) => chunks.length > 0 ? damage = error : Promise.reject(error));
    bytes = await readBytes(new Blob(chunks), { signal });
  }
  const isWhole = !damage && bytes.length < SAMPLE_BYTES;
  return { bytes, isPacked: Boolean(decompress), isWhole, damage };
}

/** The readers recognise an encoding but do not name it, so this finds one that reads the same. */
export async function recogniseEncoding(bytes) {
  // Only a strict read refuses binary data. Its other errors are mended by a choice of encoding.
  await head(bytes, 1).catch((error) => error.code === "unsupported" && Promise.reject(error));
  const read = async (encoding) => (await head(bytes, 20, { encoding, invalid: "replace" })).join();
  for (const name of ["utf-8", "utf-16le", "utf-16be"]) {
    if (await read(name) === await read(undefined)) return name;
  }
  return "utf-8";
}

/** A source for all of an input's unpacked bytes, and its size. */
export async function openWhole(input, { isPacked, damage }, options) {
  if (damage) throw damage;
  // A `File` has its size as a number. A URL's server is asked, and may turn out not to seek.
  const size = input instanceof Blob ? input.size : await input.size();
  if (!isPacked) return { source: input, size };
  const index = await CompressedIndex.build(input, { ...options, spacing: 1024 * 1024 });
  return { source: fromCompressed(input, index), size: index.size };
}

import { type CommandInput, seemsUtf8 } from "../command_input.ts";
import { Buffer, isUtf8 } from "../node.ts";
import { unpackedChunks } from "../unpacked_bytes.ts";

/** The length of some UTF-8 without a last character that may go on in the next chunk. */
function wholeLength(bytes: Uint8Array): number {
  for (let at = bytes.length - 1; at >= 0 && at >= bytes.length - 3; at--) {
    if (bytes[at]! < 0x80) break;
    if (bytes[at]! >= 0xc0) return at;
  }
  return bytes.length;
}

/**
 * The unpacked bytes of an input. `onBadByte` is called once if some are not valid UTF-8. A search
 * cannot tell that by itself, since it decodes only the lines that it finds.
 */
export async function* watchForBadBytes(
  source: CommandInput,
  onBadByte: () => Promise<void>,
): AsyncIterable<Uint8Array> {
  let isWatching: boolean | undefined;
  let rest: Uint8Array = new Uint8Array(0);
  for await (const chunk of unpackedChunks(source)) {
    isWatching ??= seemsUtf8(chunk, source.options);
    if (isWatching) {
      const bytes: Uint8Array = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
      const length = wholeLength(bytes);
      rest = bytes.subarray(length);
      isWatching = isUtf8(bytes.subarray(0, length));
      if (!isWatching) await onBadByte();
    }
    yield chunk;
  }
  if (isWatching && !isUtf8(rest)) await onBadByte();
}

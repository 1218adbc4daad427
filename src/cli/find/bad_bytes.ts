import { utf8 } from "../../text/utf8.ts";
import { type CommandInput, seemsUtf8 } from "../command_input.ts";
import { Buffer, isUtf8 } from "../node.ts";
import { unpackedChunks } from "../unpacked_bytes.ts";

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
      const length = utf8.wholeLength(bytes);
      rest = bytes.subarray(length);
      isWatching = isUtf8(bytes.subarray(0, length));
      if (!isWatching) await onBadByte();
    }
    yield chunk;
  }
  if (isWatching && !isUtf8(rest)) await onBadByte();
}

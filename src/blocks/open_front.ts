import { EMPTY } from "../base/bytes.ts";
import { ChunkwiseError } from "../base/chunkwise_error.ts";
import type { Feed } from "../sources/handle.ts";
import { Peek } from "../sources/peek.ts";
import { plainLength } from "../text/recognise.ts";
import { endersOf, type Format, formatIn, formatOf, isGzip } from "./format.ts";
import type { Intake } from "./input_feed.ts";
import type { Plan } from "./config.ts";

/**
 * Opens an input at its first byte, and recognises how it is compressed and encoded. The intake then
 * gives what follows the BOM.
 */
export async function openFront(intake: Intake, plan: Plan): Promise<Format> {
  let { decompress } = plan;
  // `end` counts decompressed bytes. Should the input prove to be gzip, it is only a poor hint.
  await intake.open(0, decompress ? Infinity : plan.end);
  if (plan.text && decompress === undefined) {
    const peek = intake.feed = new Peek(intake.feed);
    while (isGzip(peek.head, peek.ended) === undefined) await peek.more();
    decompress = isGzip(peek.head, peek.ended) ? "gzip" : false;
  }
  if (decompress) intake.decompress(decompress);
  else intake.measure(0, plan.end);
  if (!plan.text) return formatOf(EMPTY, true, plan)!;

  const peek = intake.feed = new Peek(intake.feed);
  for (;;) {
    const format = formatOf(peek.head, peek.ended, plan);
    peek.taken = format?.bom ?? 0;
    if (format) return format;
    const mayTrust = intake.streamed && !peek.head.includes(0);
    if (mayTrust && plainLength(peek.head, endersOf(plan), plan.strict) > 0) {
      intake.feed = onTrust(peek, plan);
      return formatIn("utf-8", 0, plan);
    }
    await peek.more();
  }
}

/**
 * A live stream must not wait for a verdict, so plain text is passed on as UTF-8 meanwhile. A few
 * lines of UTF-16 look the same ("你好\n" begins with the bytes of "`O}Y\n"), and end in an error.
 */
function onTrust(peek: Peek, plan: Plan): Feed {
  let verdict: string | undefined;
  return {
    async next() {
      while (!(verdict ??= formatOf(peek.head, peek.ended, plan)?.encoding.name)) {
        const length = plainLength(peek.head, endersOf(plan), plan.strict);
        if (length > peek.taken) return peek.take(length);
        await peek.more();
      }
      if (verdict === "utf-8") return peek.next();
      const offset = peek.head.indexOf(0);
      throw new ChunkwiseError(
        "invalid_encoding",
        `The stream began like UTF-8, but from byte ${offset} on it looks like ${verdict} ` +
          `without a BOM. Pass \`encoding\` as "${verdict}" or "utf-8".`,
        { offset },
      );
    },
    close: (reason) => peek.close(reason),
  };
}

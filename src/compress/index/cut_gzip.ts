import { concat, EMPTY } from "../../base/bytes.ts";
import { crc32 } from "../../base/crc32.ts";
import { checkTrailer, readHeader, skipPadding } from "../gzip_member.ts";
import { BlockInflater } from "./block_inflater.ts";
import { endAt, prefixAt, trailerFor } from "./deflate_entry.ts";
import { MAX_UNIT, type StretchCutter } from "./stretch_cutter.ts";

/** A member of this size, as in BGZF, is never cut: a cut between two needs no window in the index. */
const SMALL_MEMBER = 64 * 1024;

/**
 * Cuts gzip into stretches, between members and between the blocks inside them. `pause` is awaited
 * after each step of the work. The result is whether other data follows the last member.
 */
export async function cutGzip(
  input: StretchCutter,
  pause: () => Promise<void> | undefined,
): Promise<boolean> {
  const inflater = await BlockInflater.load();
  while (await readHeader(input)) {
    const firstStretch = input.stretches.length;
    const memberStart = input.unpacked;
    let memberCrc = 0;
    /** Set once the member has been cut: the start of the member that is made of its current part. */
    let part: { prefix: Uint8Array; primed: number; crc: number; size: number } | undefined;
    const cutPart = (end: Uint8Array, replaced: number): void => {
      const { prefix = EMPTY, primed = 0, crc = memberCrc } = part ?? {};
      const trailer = trailerFor(crc, part?.size ?? input.unpacked - memberStart);
      input.cut({ prefix, primed, suffix: concat([end, trailer]), replaced });
    };

    for (inflater.begin(input); !inflater.hasEnded; await pause()) {
      await input.rest();
      const output = inflater.step(input, input.isDue);
      input.unpacked += output.length;
      memberCrc = crc32(output, memberCrc);
      if (part) {
        part.crc = crc32(output, part.crc);
        part.size += output.length;
      }
      if (inflater.sincePoint > MAX_UNIT) throw input.tooLarge("a deflate block");
      const mayCut = input.isDue && input.unpacked - memberStart > SMALL_MEMBER;
      if (!mayCut || !inflater.point) continue;
      cutPart(endAt(inflater.point), 1);
      const { window } = inflater;
      const prefix = prefixAt(inflater.point, inflater.packedWindow());
      part = { prefix, primed: window.length, crc: crc32(window), size: window.length };
    }

    const trailerAt = input.offset;
    await checkTrailer(input, memberCrc, input.unpacked - memberStart);
    const goesOn = await skipPadding(input);
    if (part) cutPart(EMPTY, input.offset - trailerAt);
    else if (input.isDue) input.cut();
    for (const stretch of input.stretches.slice(firstStretch)) {
      if (stretch.prefix.length > 0) Object.assign(stretch, { trailerAt, memberSum: memberCrc });
    }
    if (!goesOn) return false;
  }
  return true;
}

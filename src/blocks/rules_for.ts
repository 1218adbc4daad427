import { ChunkwiseError } from "../base/chunkwise_error.ts";
import type { Rules } from "../scan/config.ts";
import type { Format } from "./format.ts";
import type { Plan } from "./config.ts";

/** The rules for the splitter. */
export function rulesFor(plan: Plan, format: Format): Rules {
  const { disposition, unterminated, start, end, limit, oversize, hold } = plan;
  return {
    syntax: format.syntax,
    disposition,
    unterminated,
    start,
    end,
    limit,
    oversize,
    hold,
    wholeLength: plan.text ? format.encoding.wholeLength : (bytes) => bytes.length,
    onStraddle: plan.resume || plan.csv ? (reach) => refuseStart(plan, reach) : undefined,
  };
}

/** A checkpoint, and `start` in CSV, must not lie inside a record. */
function refuseStart(
  { start, resume, disposition, delimiter, allowCR }: Plan,
  reach: number,
): void {
  if (!resume) {
    throw new ChunkwiseError(
      "unsupported",
      `With \`csv\`, \`start\` must be the start of a record, and byte ${start} is not. Take it ` +
        "from partition or withOffsets.",
      { offset: start },
    );
  }
  // A record that has only gained its delimiter, or the LF after its CR, has the same value. Half of
  // any other delimiter was delivered as data.
  const endedWithCR = reach < start && delimiter === undefined && allowCR;
  if (endedWithCR || (reach === start && disposition === "discard")) return;
  const advice = disposition === "prefix"
    ? 'With "prefix", take the checkpoint at the start of the last record, which may be incomplete.'
    : 'Read a growing file with `unterminated: "drop"`.';
  throw new ChunkwiseError(
    "source_changed",
    `The checkpoint at byte ${start} lies inside a record: that record had no delimiter yet, and ` +
      `has grown since. ${advice}`,
    { offset: start },
  );
}

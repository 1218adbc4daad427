import type { RecordOptions } from "./options.ts";
import type { Plan } from "./config.ts";

/** The options of a plan that say what a record is, as plain data to store or send to a thread. */
export function optionsOf(plan: Plan): RecordOptions {
  const { encoding, delimiter, allowCR, disposition, unterminated, oversize, csv } = plan;
  return {
    encoding,
    invalid: plan.strict ? "error" : "replace",
    delimiter,
    allowCR,
    disposition,
    unterminated,
    maxRecordBytes: plan.limit,
    oversize,
    csv: csv && {
      separator: csv.separators.length === 1 ? csv.separators[0] : undefined,
      quote: csv.quote,
    },
    decompress: plan.decompress === false ? false : undefined,
  };
}

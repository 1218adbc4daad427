import { type LineOptions, readLines } from "../../mod.ts";
import {
  badValue,
  byteSize,
  choice,
  escapedText,
  type FlagKinds,
  type Flags,
} from "./flag_values.ts";

/** The flags that every command has. */
export const COMMON_FLAGS: FlagKinds = {
  "--delimiter": "string",
  "--encoding": "string",
  "--invalid": "string",
  "--csv": "boolean",
  "--separator": "string",
  "--max-record-bytes": "string",
  "--oversize": "string",
  "--trailing": "string",
  "--max-window-bytes": "string",
  "--append-only": "boolean",
  "--help": "boolean",
  "--version": "boolean",
};

/** How every input is read. */
export interface CommonFlags {
  /** For the library. Lines keep their ends. */
  options: LineOptions & { delimiter: string };
  /** Whether the user chose the delimiter. */
  hasDelimiter: boolean;
  /** Whether an input whose lines seem to end in CR gets a note. */
  notesCr: boolean;
  appendOnly: boolean;
}

/** Checks the flags that every command has. */
export function checkCommonFlags(flags: Flags): CommonFlags {
  // As in the GNU tools, bytes pass through, unless the user has said what the text is.
  const invalid = choice(flags, "--invalid", ["error", "replace"]) ??
    (flags.has("--encoding") ? "error" : "preserve");
  const separator = escapedText(flags, "--separator");
  if (separator !== undefined && !/^[^"\p{Cs}]$/u.test(separator)) {
    throw badValue(
      "--separator",
      "one character other than a quote, such as ';' or '\\t'",
      separator,
    );
  }
  const options: CommonFlags["options"] = {
    // As in the GNU tools, a CR is data.
    delimiter: escapedText(flags, "--delimiter") ?? "\n",
    disposition: "suffix",
    encoding: flags.get("--encoding"),
    invalid,
    csv: separator === undefined ? flags.has("--csv") : { separator },
    maxRecordBytes: byteSize(flags, "--max-record-bytes"),
    oversize: choice(flags, "--oversize", ["error", "skip", "truncate"]),
    trailing: choice(flags, "--trailing", ["error", "ignore"]),
    maxWindowBytes: byteSize(flags, "--max-window-bytes"),
  };
  // The library checks the rest: once here, rather than once for each input.
  readLines(new Uint8Array(0), options);
  return {
    options,
    hasDelimiter: flags.has("--delimiter"),
    notesCr: !flags.has("--delimiter"),
    appendOnly: flags.has("--append-only"),
  };
}

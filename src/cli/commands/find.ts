import { findLines, type FoundLine, type Input } from "../../../mod.ts";
import { isWellFormed } from "../../text/preserved_bytes.ts";
import { utf8 } from "../../text/utf8.ts";
import { type Command, NUL_DELIMITER } from "../arguments.ts";
import { type CommandInput, seemsUtf8 } from "../command_input.ts";
import { paletteFor } from "../find/colours.ts";
import { foundPrinter } from "../find/found_printer.ts";
import { gatherTerms, termsFor } from "../find/terms.ts";
import { lastOf, wholeNumber } from "../flag_values.ts";
import { Buffer, isUtf8 } from "../node.ts";
import { nameOf } from "../operand_names.ts";
import { unpackedChunks } from "../unpacked_bytes.ts";

const ENCODING_NOTE = "It has bytes that are not UTF-8, so a term beyond ASCII may be missed. " +
  "If it uses another encoding, name it with --encoding (such as windows-1252).";

/**
 * The unpacked bytes of an input. `onBadByte` is called once if some are not valid UTF-8. A search
 * cannot tell that by itself, since it decodes only the lines that it finds.
 */
async function* watchForBadBytes(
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

async function countUpTo(most: number, batches: AsyncIterable<FoundLine[]>): Promise<number> {
  let count = 0;
  for await (const lines of batches) if ((count += lines.length) >= most) return most;
  return count;
}

/** `chunkwise find`. */
export const command: Command = {
  help: String.raw`Usage: chunkwise find [FLAGS] TERM [INPUT...]
Prints the lines that hold TERM, as grep -F does. Exit status 1 if none does.

  -e TERM   a term, in place of TERM; repeat it for more
  -f FILE   the terms on the lines of FILE
  -E        terms are JavaScript patterns    -F     they are text (default)
  -w        only as whole words              -x     only as whole lines
  -i        ignore case                      -v     the lines that do not match
  -m N      stop after N lines of an input   -n     number the lines
  -A N      also N lines after each          -B N   also N lines before each
  -C N      both, as does -5 for -C 5        -c     print only how many
  -l        print only the inputs' names     -q     print nothing
  -H        name the input on each line      -h     never name it
  --color=always|never|auto   (default: on a terminal, unless NO_COLOR is set)
The long names that grep has for these work too, such as --invert-match.

Examples:
  chunkwise find -in -C 2 'disk full' app.log
  chunkwise find -vc -e DEBUG -e INFO app.log.gz
  chunkwise find -E 'took \d{4,} ms' https://example.com/app.log

`,
  flags: {
    "-e --regexp": "string",
    "-f --file": "string",
    "-E --extended-regexp": "boolean",
    "-F --fixed-strings": "boolean",
    "-w --word-regexp": "boolean",
    "-x --line-regexp": "boolean",
    "-i --ignore-case": "boolean",
    "-v --invert-match": "boolean",
    "-m --max-count": "string",
    "-n --line-number": "boolean",
    "-A --after-context": "string",
    "-B --before-context": "string",
    "-C --context -NUMBER": "string",
    "-c --count": "boolean",
    "-l --files-with-matches": "boolean",
    "-q --quiet --silent": "boolean",
    "-H --with-filename": "boolean",
    "-h --no-filename": "boolean",
    "--color --colour": "optional",
  },
  insteadOf: {
    "-z --null-data": NUL_DELIMITER,
    "-P --perl-regexp -G --basic-regexp": "Pass -E, for a JavaScript pattern.",
    "-r -R --recursive": "Name the files, as with logs/*.",
    "-a --text": "Leave it out: every input is text.",
    "--line-buffered": "Leave it out: no line is held back.",
  },
  async run(given, common, session) {
    const { flags } = given;
    const { output } = session;
    const context = wholeNumber(flags, "-C", 0);
    const after = wholeNumber(flags, "-A", 0) ?? context;
    const before = wholeNumber(flags, "-B", 0) ?? context;
    // As in grep, a negative number sets no limit.
    const isUnlimited = /^-0*[1-9]\d*$/.test(flags.get("-m") ?? "-1");
    const most = isUnlimited ? Infinity : wholeNumber(flags, "-m", 0)!;
    const invert = flags.has("-v");
    const palette = paletteFor(flags);
    const summary = ["-q", "-l", "-c"].find((flag) => flags.has(flag));
    const { texts, inputs } = await gatherTerms(given, common, session);
    const terms = termsFor(texts, flags);
    const labelled = (lastOf(flags, "-H", "-h") ?? (inputs.length > 1 ? "-H" : "-h")) === "-H";
    const print = foundPrinter({
      delimiter: common.options.delimiter,
      invert,
      numbered: flags.has("-n"),
      grouped: after !== undefined || before !== undefined,
      after: after ?? 0,
      most,
      palette,
    }, output);

    let mayNeedEncoding = common.options.invalid === "preserve" &&
      texts.some((text) => /\P{ASCII}/u.test(text) && isWellFormed(text));
    function inputOf(source: CommandInput): Input {
      if (!mayNeedEncoding) return source.input;
      return watchForBadBytes(source, () => {
        mayNeedEncoding = false;
        return session.note(ENCODING_NOTE, source.operand);
      });
    }

    let found = false;
    async function search(source: CommandInput): Promise<void> {
      const plainName = nameOf(source.operand, "(standard input)");
      const name = palette?.name(plainName) ?? plainName;
      const batches = findLines(inputOf(source), terms, {
        ...source.options,
        ...summary ? {} : { after, before },
        ignoreCase: flags.has("-i"),
        invert,
        disposition: "discard",
        copy: false,
      }).batches();
      if (!summary) {
        if (await print(batches, source, labelled ? name : undefined)) found = true;
        return;
      }
      const count = await countUpTo(summary === "-c" ? most : 1, batches);
      found ||= count > 0;
      if (summary === "-c") {
        await output.write(`${labelled ? name + (palette?.mark(":") ?? ":") : ""}${count}\n`);
      } else if (summary === "-l" && count > 0) await output.write(`${name}\n`);
      // As in grep, a match under -q is a success even after an error.
      else if (summary === "-q" && found) [session.isDone, session.status] = [true, 0];
    }
    if (most > 0) await session.forEachOperand(inputs, common, search);
    if (!found) session.status ||= 1;
  },
};

import { compressionOf } from "../../compress/signatures.ts";
import { splitFile, type SplitOptions } from "../../fs/mod.ts";
import { writeAll } from "../../fs/node.ts";
import { partNumber, writeParts } from "../../fs/part_files.ts";
import type { Command } from "../arguments.ts";
import type { CommandInput } from "../command_input.ts";
import { codeOf, explain, isSystemError } from "../explain.ts";
import { badValue, byteSize, type Flags, wholeNumber } from "../flag_values.ts";
import { interruptible } from "../interruptible.ts";
import { fs, paths } from "../node.ts";
import { isUrl, quote } from "../operand_names.ts";
import { withTempCopy } from "../temp_copy.ts";
import { unpackedChunks } from "../unpacked_bytes.ts";

/** The text of a part's path before and after its number. */
type Template = [before: string, after: string];

function cutsFor(flags: Flags): SplitOptions {
  if (
    ["--lines", "-l", "--bytes", "--pattern", "-b"].filter((flag) => flags.has(flag)).length !== 1
  ) {
    throw new Error("split needs exactly one of --lines, --bytes, --pattern and -b.");
  }
  if (flags.has("-b") && flags.has("--header")) {
    throw new Error("-b cuts inside lines, so it takes no --header. Use --bytes in its place.");
  }
  const text = flags.get("--pattern");
  if (text === undefined) {
    const lines = wholeNumber(flags, "--lines", 1) ?? wholeNumber(flags, "-l", 1);
    return { lines, bytes: byteSize(flags, "--bytes") };
  }
  try {
    const pattern = new RegExp(text, "u");
    return { startsWhen: (line) => pattern.test(line) };
  } catch {
    throw badValue("--pattern", "a JavaScript regular expression, as with the u flag", text);
  }
}

function templateFor(flags: Flags): Template | undefined {
  const text = flags.get("--output");
  if (text === undefined) return undefined;
  if (/\.(gz|zstd?|bz2|xz|zip)$/i.test(text)) {
    throw badValue("--output", "the name of a plain file, since parts are not compressed", text);
  }
  const pieces = text.split("{}");
  if (pieces.length === 2) return pieces as Template;
  throw badValue("--output", "a path with one {} for the number, such as part-{}.log", text);
}

/** Beside a file, without the endings of its compression. Input that has no name goes to the current folder. */
function templateBeside({ operand, path, firstBytes }: CommandInput): Template | undefined {
  if (!path || operand === "-") return undefined;
  const plain = compressionOf(firstBytes, true) ? path.replace(/(\.(gz|zstd?)){1,2}$/i, "") : path;
  const extension = paths.extname(plain);
  return [`${plain.slice(0, plain.length - extension.length)}.`, extension];
}

async function splitSource(source: CommandInput, options: SplitOptions): Promise<string[]> {
  return await interruptible(async (signal) => {
    try {
      if (source.path) return await splitFile(source.path, { ...options, signal });
    } catch (error) {
      if (codeOf(error) !== "not_seekable") throw error;
    }
    const splitCopy = ({ path }: { path: string }) => splitFile(path, { ...options, signal });
    return await withTempCopy(source, { named: true, signal }, splitCopy);
  });
}

/** Cuts after every `size` bytes, wherever that is. After a failure, no part is left. */
function splitBytes(
  source: CommandInput,
  size: number,
  name: (index: number) => string,
): Promise<string[]> {
  return interruptible((signal) =>
    writeParts(name, source.access, async (begin) => {
      let [fd, room] = [-1, 0];
      for await (let chunk of unpackedChunks(source, signal)) {
        while (chunk.length > 0) {
          signal.throwIfAborted();
          if (room === 0) [fd, room] = [await begin(), size];
          const piece = chunk.subarray(0, room);
          await writeAll(fd, piece);
          room -= piece.length;
          chunk = chunk.subarray(piece.length);
        }
      }
    })
  );
}

/** GNU split takes a second operand for the start of the names, and here that is an input. */
function refusePrefix([, second, third]: string[]): void {
  if (second === undefined || third !== undefined || second === "-" || isUrl(second)) return;
  if (fs.existsSync(second) && !fs.statSync(second).isDirectory()) return;
  throw new Error(
    `${quote(second)} is no file to split. To name the parts, pass --output ${
      quote(`${second}{}`)
    }.`,
  );
}

/** `chunkwise split`. */
export const command: Command = {
  help: `Usage: chunkwise split HOW [FLAGS] [INPUT...]
Cuts each input into files, and prints their paths. Nothing is overwritten.

HOW is one of:
  -l, --lines N     N lines in each part
  --bytes SIZE      whole lines, at most SIZE in each part (4096, 64K, 2G)
  -b SIZE           exactly SIZE in each part, also if that cuts a line
  --pattern REGEX   a new part at each line that matches (JavaScript)

  --output NAME     the path of each part, with {} for its number
                    (default: app.00000.log and so on, beside app.log)
  --header          repeat line 1 in each part

Examples:
  chunkwise split -l 100000 app.log.gz
  chunkwise split --csv --header --bytes 100M --output 'part-{}.csv' big.csv
  chunkwise split --pattern '^Chapter' book.txt

`,
  flags: {
    // It is listed apart from -l, since only with -l and -b is a PREFIX operand refused.
    "--lines": "string",
    "-l -NUMBER": "string",
    "--bytes": "string",
    "-b": "string",
    "--pattern": "string",
    "--output": "string",
    "--header": "boolean",
  },
  insteadOf: {
    "-C --line-bytes": "Pass --bytes, which keeps lines whole.",
    "-d --numeric-suffixes -a --suffix-length --additional-suffix":
      "Parts have numbers, and --output names them.",
    "-t": "Pass --delimiter.",
  },
  async run({ flags, operands }, common, session) {
    const size = byteSize(flags, "-b");
    const given: SplitOptions = {
      ...cutsFor(flags),
      // Split at LF or CRLF, so that `$` in --pattern also matches on CRLF lines.
      ...(common.hasDelimiter ? {} : { delimiter: undefined, allowCR: false }),
      disposition: "discard",
      header: flags.has("--header"),
    };
    const chosen = templateFor(flags);
    if (!chosen && (size || flags.has("-l"))) refusePrefix(operands);
    const notesCr = common.notesCr && !size;
    // Inputs that share a template also share one sequence of numbers.
    let partsSoFar = 0;
    await session.forEachOperand(operands, { ...common, notesCr }, async (source) => {
      const beside = chosen ? undefined : templateBeside(source);
      const [before, after] = beside ?? chosen ?? ["part.", ""];
      let part: string | undefined;
      const name = (index: number) =>
        part = before + partNumber(beside ? index : partsSoFar + index) + after;
      const splitting = size
        ? splitBytes(source, size, name)
        : splitSource(source, { ...source.options, ...given, name });
      const written = await splitting
        .catch((error) => Promise.reject(part ? blamePart(error, part) : error));
      if (!beside) partsSoFar += written.length;
      await session.output.write(written.map((path) => `${path}\n`).join(""));
    });
  },
};

/** An error of the system once parts are being written is about the latest of them. */
function blamePart(error: unknown, part: string): unknown {
  if (!isSystemError(error)) return error;
  const why = codeOf(error) === "EEXIST" ? "It exists already." : explain(error);
  return new Error(`Cannot write ${part}: ${why} Choose other names with --output.`);
}

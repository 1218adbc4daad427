import { checkpointAt, readChunks } from "../../mod.ts";
import { followFile } from "../fs/mod.ts";
import { type CommandInput, linesOf } from "./command_input.ts";
import type { CommonFlags } from "./common_flags.ts";
import { codeOf } from "./explain.ts";
import { findLastLines } from "./last_lines.ts";
import { Buffer, fs } from "./node.ts";
import { headings } from "./operand_names.ts";
import type { Session } from "./session.ts";

const POLL_MS = 100;
/** So many NULs in a row are no part of a character, in any encoding. */
const NUL_RUN = Buffer.alloc(4);
const RESETS = {
  rotated: "The file was rotated. Following the new one.",
  replaced: "The file was replaced. Following the new one.",
  truncated: "The file was truncated. Following it from its start.",
};

const cannotFollow = (): Error =>
  new Error("-f follows only plain files, not a pipe, a URL or a compressed file. Leave it out.");

/** `tail -f`: prints the last lines of each file, and then every line that any of them gains. */
export async function tailFollow(
  operands: string[],
  { sign, n }: { sign: string; n: number },
  common: CommonFlags,
  session: Session,
): Promise<void> {
  const { output } = session;
  const { delimiter } = common.options;
  const heading = headings(operands);
  const followers: (() => Promise<void>)[] = [];

  async function begin(source: CommandInput): Promise<void> {
    if (!source.path) throw cannotFollow();
    // Only the follower knows that such NULs are no text, so it finds the last lines itself.
    const isLeftToFollower = sign !== "+" && await hasNulsAtAnEnd(source);
    const { start, wholeEnd: end } = sign === "+" || isLeftToFollower
      ? { start: 0, wholeEnd: 0 }
      : await findLastLines(source, n);
    let skip = sign === "+" ? Math.max(0, n - 1) : 0;
    let bom = end === 0 && skip === 0 && !isLeftToFollower ? source.bom : "";
    // The lines before this place are printed here, and those after it by the follower.
    const gained = followFile(source.path, {
      ...common.options,
      ...isLeftToFollower ? { last: n } : { from: await checkpointAt(source.seekable!, end) },
      pollMs: POLL_MS,
      async onReset({ reason, unfinished }) {
        [skip, bom] = [0, ""];
        if (unfinished) {
          const piece = JSON.stringify(unfinished.text.slice(0, 200));
          await session.note(
            `Its last line was cut off, and is left out: ${piece}`,
            source.operand,
          );
        }
        await session.note(RESETS[reason], source.operand);
      },
    });
    await output.write(heading(source));
    for await (const lines of linesOf(source, { start: Math.min(start, end), end })) {
      await output.write(lines.join(""));
    }
    followers.push(async () => {
      try {
        for await (const lines of gained.batches()) {
          const text = bom + lines.slice(skip).map(({ value }) => value).join("");
          [skip, bom] = [Math.max(0, skip - lines.length), ""];
          // The last line of a rotated file may have no end, and must not run into the next.
          if (text) await print(source, text.endsWith(delimiter) ? text : text + delimiter);
        }
      } catch (error) {
        await session.fail(explainNotSeekable(error), source.operand);
      }
    });
  }

  // One at a time: a short write must not overtake a long one whose heading is already decided.
  let turn = Promise.resolve();
  function print(source: CommandInput, text: string): Promise<void> {
    return turn = turn.then(() => output.write(heading(source) + text));
  }

  const tryToBegin = (source: CommandInput) =>
    begin(source).catch((error) => Promise.reject(explainNotSeekable(error)));
  await session.forEachOperand(operands, common, tryToBegin);
  await Promise.all(followers.map((run) => run()));
}

/** Whether a file begins with the hole that truncation leaves, or ends in unwritten space. */
async function hasNulsAtAnEnd(
  { firstBytes, path, seekable, options }: CommandInput,
): Promise<boolean> {
  if (options.delimiter.includes("\0")) return false;
  const start = Math.max(0, (await fs.promises.stat(path!)).size - NUL_RUN.length);
  const range = { start, end: start + NUL_RUN.length };
  const lastBytes = Buffer.concat(await readChunks(seekable!, range).toArray());
  return NUL_RUN.equals(firstBytes.subarray(0, NUL_RUN.length)) || NUL_RUN.equals(lastBytes);
}

function explainNotSeekable(error: unknown): unknown {
  return codeOf(error) === "not_seekable" ? cannotFollow() : error;
}

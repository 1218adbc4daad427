import { checkpointAt, readChunks } from "../../mod.ts";
import { compressionOf } from "../compress/signatures.ts";
import { followFile } from "../fs/mod.ts";
import { encodePreserving } from "../text/preserved_bytes.ts";
import { type CommandInput, linesOf, pathOf, seemsUtf8 } from "./command_input.ts";
import type { CommonFlags } from "./common_flags.ts";
import { codeOf } from "./explain.ts";
import type { Amount } from "./flag_values.ts";
import { findLastLines } from "./last_lines.ts";
import { Buffer, fs } from "./node.ts";
import type { Session } from "./session.ts";

const POLL_MS = 100;
/** So many NULs in a row are no part of a character, in any encoding. */
const NUL_RUN = Buffer.alloc(4);
const RESETS = {
  rotated: "The file was rotated. Following the new one.",
  replaced: "The file was replaced. Following the new one.",
  truncated: "The file was truncated. Following it from its start.",
};
const GAP_NOTE = "Some rotated files may have been deleted or compressed before they were read.";

const cannotFollow = (): Error =>
  new Error("-f follows only plain files, not a pipe, a URL or a compressed file. Leave it out.");

/** What `tail -f` is asked for. */
interface FollowConfig {
  /** What it prints of the lines that a file has already. */
  amount: Amount;
  heading(source: CommandInput): string;
  /** Whether it waits for a file that is missing. */
  waits: boolean;
}

/** Prints every line that a file gains. It ends only if that fails. */
type Follower = () => Promise<void>;

const EVERYTHING: Amount = { unit: "lines", sign: "+", n: 1 };

/** `tail -f`: prints the last lines of each file, and then every line that any of them gains. */
export async function tailFollow(
  operands: string[],
  { amount, heading, waits }: FollowConfig,
  common: CommonFlags,
  session: Session,
): Promise<void> {
  const { delimiter } = common.options;

  async function begin(source: CommandInput, { unit, sign, n }: Amount): Promise<Follower> {
    if (!source.path || compressionOf(source.firstBytes, true)) throw cannotFollow();
    const inBytes = unit === "bytes";
    // Only `followFile` passes over NULs at the ends of a file, so there it finds the last lines.
    const isLeftToFollower = !inBytes && sign !== "+" && await hasNulsAtAnEnd(source);
    const { start, end: size, wholeEnd: end } = !inBytes && sign === "+" || isLeftToFollower
      ? { start: 0, end: 0, wholeEnd: 0 }
      : await findLastLines(source, inBytes ? 0 : n);
    if (inBytes && !seemsUtf8(source.firstBytes, source.options)) {
      throw new Error("-c goes with -f only for UTF-8, since new lines are printed so. Use -n.");
    }
    const firstByte = !inBytes ? 0 : Math.max(0, sign === "+" ? n - 1 : size - n);
    let skipBytes = Math.max(0, firstByte - end);
    let skip = !inBytes && sign === "+" ? Math.max(0, n - 1) : 0;
    let bom = end === 0 && skip === 0 && !isLeftToFollower ? source.bom : "";
    // The lines before this place are printed here, and those after it by the follower.
    const gained = followFile(source.path, {
      ...common.options,
      ...isLeftToFollower ? { last: n } : { from: await checkpointAt(source.seekable!, end) },
      pollMs: POLL_MS,
      async onReset({ reason, unfinished, gap }) {
        [skip, skipBytes, bom] = [0, 0, ""];
        if (unfinished) {
          const piece = JSON.stringify(unfinished.text.slice(0, 200));
          await session.note(
            `Its last line was cut off, and is left out: ${piece}`,
            source.operand,
          );
        }
        if (gap) await session.note(GAP_NOTE, source.operand);
        await session.note(RESETS[reason], source.operand);
      },
    });
    await print(source, "");
    if (inBytes) {
      const range = { start: Math.min(firstByte, end), end };
      for await (const chunk of readChunks(source.seekable!, range)) await print(source, chunk);
    } else {
      for await (const lines of linesOf(source, { start: Math.min(start, end), end })) {
        await print(source, lines.join(""));
      }
    }
    return async () => {
      try {
        for await (const lines of gained.batches()) {
          const text = bom + lines.slice(skip).map(({ value }) => value).join("");
          [skip, bom] = [Math.max(0, skip - lines.length), ""];
          // The last line of a rotated file may have no end, and must not run into the next.
          const bytes = encodePreserving(
            !text || text.endsWith(delimiter) ? text : text + delimiter,
          );
          if (bytes.length > skipBytes) await print(source, bytes.subarray(skipBytes));
          skipBytes = Math.max(0, skipBytes - bytes.length);
        }
      } catch (error) {
        await session.fail(explainNotSeekable(error), source.operand);
      }
    };
  }

  // One at a time: a short write must not overtake a long one whose heading is already decided.
  let turn = Promise.resolve();
  function print(source: CommandInput, data: string | Uint8Array): Promise<void> {
    return turn = turn.then(async () => {
      await session.output.write(heading(source));
      await session.output.write(data);
    });
  }

  /** Prints the end of a file, and gives its follower. A failure is reported, and gives none. */
  async function open(operand: string, amount: Amount): Promise<Follower | undefined> {
    if (waits && await isMissing(operand)) {
      await session.note("No such file or directory. Waiting for it.", operand);
      return () => followOnceThere(operand);
    }
    let follower: Follower | undefined;
    await session.forEachOperand([operand], common, async (source) => {
      follower = await begin(source, amount).catch((e) => Promise.reject(explainNotSeekable(e)));
    });
    return follower;
  }

  async function followOnceThere(operand: string): Promise<void> {
    while (await isMissing(operand)) await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    await session.note("The file has appeared. Following it.", operand);
    await (await open(operand, EVERYTHING))?.();
  }

  const followers: (Follower | undefined)[] = [];
  for (const operand of operands.length > 0 ? operands : ["-"]) {
    followers.push(await open(operand, amount));
  }
  await Promise.all(followers.map((run) => run?.()));
}

/** Whether an operand is the path of a file that does not exist. */
async function isMissing(operand: string): Promise<boolean> {
  try {
    const path = pathOf(operand);
    if (path !== undefined) await fs.promises.stat(path);
    return false;
  } catch (error) {
    return codeOf(error) === "ENOENT";
  }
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

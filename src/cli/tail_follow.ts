import { checkpointAt } from "../../mod.ts";
import { followFile } from "../fs/mod.ts";
import { codeOf } from "./explain.ts";
import { headings } from "./headings.ts";
import { findLastLines } from "./last_lines.ts";
import { linesOf } from "./lines_of.ts";
import type { Reading } from "./common_flags.ts";
import type { Session } from "./session.ts";
import type { Source } from "./operand.ts";

const POLL_MS = 100;
const RESETS = {
  rotated: "The file was rotated. Following the new one.",
  replaced: "The file was replaced. Following the new one.",
  truncated: "The file was truncated. Following it from its start.",
};

const cannotFollow = (): Error =>
  new Error("-f follows only plain files, not a pipe, a URL or gzip. Leave it out.");

/** `tail -f`: prints the last lines of each file, and then every line that any of them gains. */
export async function follow(
  operands: string[],
  { sign, n }: { sign: string; n: number },
  reading: Reading,
  session: Session,
): Promise<void> {
  const { output } = session;
  const { delimiter } = reading.options;
  const heading = headings(operands);
  const followers: (() => Promise<void>)[] = [];

  async function begin(source: Source): Promise<void> {
    if (!source.path) throw cannotFollow();
    const { start, wholeEnd: end } = sign === "+"
      ? { start: 0, wholeEnd: 0 }
      : await findLastLines(source, n);
    let skip = sign === "+" ? Math.max(0, n - 1) : 0;
    let bom = end === 0 && skip === 0 ? source.bom : "";
    // The lines before this place are printed here, and those after it by the follower.
    const gained = followFile(source.path, {
      ...reading.options,
      from: await checkpointAt(source.seekable!, end),
      pollMs: POLL_MS,
      onReset({ reason }) {
        [skip, bom] = [0, ""];
        return session.note(RESETS[reason], source.operand);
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
        await session.fail(refusal(error), source.operand);
      }
    });
  }

  // One at a time: a short write must not overtake a long one whose heading is already decided.
  let turn = Promise.resolve();
  function print(source: Source, text: string): Promise<void> {
    return turn = turn.then(() => output.write(heading(source) + text));
  }

  await session.each(
    operands,
    reading,
    (source) => begin(source).catch((error) => Promise.reject(refusal(error))),
  );
  await Promise.all(followers.map((run) => run()));
}

function refusal(error: unknown): unknown {
  return codeOf(error) === "not_seekable" ? cannotFollow() : error;
}

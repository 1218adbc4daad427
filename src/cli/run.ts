import { type Command, parseArguments } from "./arguments.ts";
import { count } from "./commands/count.ts";
import { find } from "./commands/find.ts";
import { head } from "./commands/head.ts";
import { HELP, VERSION } from "./help.ts";
import { quote } from "./operand_names.ts";
import { readingFor } from "./common_flags.ts";
import { Session } from "./session.ts";
import { split } from "./commands/split.ts";
import { tac } from "./commands/tac.ts";
import { tail } from "./commands/tail.ts";

const COMMANDS = new Map<string, Command>(Object.entries({ count, head, tail, tac, find, split }));

async function dispatch([name, ...rest]: string[], session: Session): Promise<void> {
  if (name === "--help") return await session.output.write(HELP);
  if (name === "--version") return await session.output.write(`${VERSION}\n`);
  const command = COMMANDS.get(name ?? "");
  if (!command) {
    const found = name === undefined ? "A command is missing" : `${quote(name)} is not a command`;
    throw new Error(`${found}. Begin with one of ${[...COMMANDS.keys()].join(", ")}, or --help.`);
  }
  const given = parseArguments(name!, command, rest);
  const request = ["--help", "--version"].find((flag) => given.flags.has(flag));
  if (request) return await dispatch([request], session);
  await command.run(given, readingFor(given.flags), session);
}

/** Runs a command line, and gives the exit status. */
export async function run(args: string[]): Promise<number> {
  const session = new Session();
  await dispatch(args, session).catch((error) => session.fail(error));
  await session.output.flush();
  return session.status;
}

#!/usr/bin/env node
/**
 * The `chunkwise` command. Importing this module runs it, with the arguments of the process.
 *
 * @module
 */

import { type Command, parseArguments } from "./arguments.ts";
import { checkCommonFlags } from "./common_flags.ts";
import { HELP, MORE_HELP, VERSION } from "./help.ts";
import { process } from "./node.ts";
import { quote } from "./operand_names.ts";
import { Session } from "./session.ts";

/** Only the command that is run is loaded, since loading is much of the time of a short job. */
const COMMANDS = new Map<string, () => Promise<{ command: Command }>>([
  ["count", () => import("./commands/count.ts")],
  ["head", () => import("./commands/head.ts")],
  ["tail", () => import("./commands/tail.ts")],
  ["tac", () => import("./commands/tac.ts")],
  ["find", () => import("./commands/find.ts")],
  ["sort", () => import("./commands/sort.ts")],
  ["jsonl", () => import("./commands/jsonl.ts")],
  ["split", () => import("./commands/split.ts")],
  ["index", () => import("./commands/index.ts")],
]);

async function dispatch([name, ...rest]: string[], session: Session): Promise<void> {
  if (name === "--help") return await session.output.write(HELP);
  if (name === "--version") return await session.output.write(`${VERSION}\n`);
  const load = COMMANDS.get(name ?? "");
  if (!load) {
    const found = name === undefined ? "A command is missing" : `${quote(name)} is not a command`;
    throw new Error(`${found}. Begin with one of ${[...COMMANDS.keys()].join(", ")}, or --help.`);
  }
  const { command } = await load();
  const given = parseArguments(name!, command, rest);
  if (given.flags.has("--help")) return await session.output.write(command.help + MORE_HELP);
  if (given.flags.has("--version")) return await dispatch(["--version"], session);
  await command.run(given, checkCommonFlags(given.flags), session);
}

/** Runs a command line, and gives the exit status. */
async function run(args: string[]): Promise<number> {
  const session = new Session();
  await dispatch(args, session).catch((error) => session.fail(error));
  await session.output.flush();
  return session.status;
}

// Standard input may still be open, and would keep the process alive.
run(process.argv.slice(2)).then((status) => process.exit(status));

#!/usr/bin/env node
/**
 * The `chunkwise` command. Importing this module runs it, with the arguments of the process.
 *
 * @module
 */

import { type Command, parseArguments } from "./arguments.ts";
import { countCommand } from "./commands/count.ts";
import { findCommand } from "./commands/find.ts";
import { headCommand } from "./commands/head.ts";
import { splitCommand } from "./commands/split.ts";
import { tacCommand } from "./commands/tac.ts";
import { tailCommand } from "./commands/tail.ts";
import { checkCommonFlags } from "./common_flags.ts";
import { HELP, VERSION } from "./help.ts";
import { process } from "./node.ts";
import { quote } from "./operand_names.ts";
import { Session } from "./session.ts";

const COMMANDS = new Map<string, Command>([
  ["count", countCommand],
  ["head", headCommand],
  ["tail", tailCommand],
  ["tac", tacCommand],
  ["find", findCommand],
  ["split", splitCommand],
]);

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

import { COMMON_FLAGS, type CommonFlags } from "./common_flags.ts";
import type { FlagKinds, Flags } from "./flag_values.ts";
import { util } from "./node.ts";
import { quote } from "./operand_names.ts";
import type { Session } from "./session.ts";

/** What follows the name of a command. */
interface Arguments {
  flags: Flags;
  operands: string[];
}

/** A command, such as `chunkwise tail`. Each has a file in commands/. */
export interface Command {
  /** Its flags, beside those that every command has. */
  flags: FlagKinds;
  run(given: Arguments, common: CommonFlags, session: Session): Promise<void>;
}

/** Takes a command's arguments apart. As in the GNU tools, a value may begin with a dash. */
export function parseArguments(name: string, command: Command, args: string[]): Arguments {
  const kinds: FlagKinds = { ...command.flags, ...COMMON_FLAGS };
  const options = Object.fromEntries(
    Object.entries(kinds).map(([flag, type]) => [flag.replace(/^-+/, ""), { type }]),
  );
  // Strict parsing refuses `-n -5`, and words its errors differently on each runtime.
  const { tokens, positionals } = util.parseArgs({ args, options, strict: false, tokens: true });
  const flags: Flags = new Map();
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const { rawName: flag, value } = token;
    if (!kinds[flag]) {
      throw new Error(`${name} has no flag ${quote(flag)}. ${unknownFlagHint(name, flag)}`);
    }
    if ((kinds[flag] === "string") !== (value !== undefined)) {
      throw new Error(`${flag} ${value === undefined ? "needs a" : "takes no"} value.`);
    }
    flags.set(flag, value ?? "");
  }
  return { flags, operands: positionals };
}

function unknownFlagHint(name: string, flag: string): string {
  if (name === "find") return "Put -- before a TERM that begins with a dash, or see --help.";
  const isCount = /^-\d$/.test(flag) && (name === "head" || name === "tail");
  return isCount ? "Give the number of lines with -n." : "See --help.";
}

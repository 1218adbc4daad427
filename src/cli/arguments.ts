import { COMMON_FLAGS, type CommonFlags } from "./common_flags.ts";
import type { FlagKinds, Flags } from "./flag_values.ts";
import { quote } from "./operand_names.ts";
import type { Session } from "./session.ts";

/** What follows the name of a command. */
export interface Arguments {
  flags: Flags;
  /** Each flag with its value, also those that were given more than once. */
  everyFlag: [flag: string, value: string][];
  operands: string[];
}

/** The values of a flag that may be given more than once. */
export function valuesOf({ everyFlag }: Arguments, wanted: string): string[] {
  return everyFlag.flatMap(([flag, value]) => flag === wanted ? [value] : []);
}

/** A command, such as `chunkwise tail`. Each has a file in commands/. */
export interface Command {
  /** What its `--help` prints: one screen. */
  help: string;
  /** Its flags, beside those that every command has. */
  flags: FlagKinds;
  /** What to do in place of a flag of the GNU tool that is not offered, by that flag's names. */
  insteadOf?: Record<string, string>;
  run(given: Arguments, common: CommonFlags, session: Session): Promise<void>;
}

/** The advice for the GNU tools' `-z`. */
export const NUL_DELIMITER = "Pass --delimiter '\\0'.";

/** The entry for a flag in a table whose keys are lists of names, and the first of those names. */
function lookUp<T>(table: Record<string, T>, flag: string): [string, T] | undefined {
  for (const [key, value] of Object.entries(table)) {
    const names = key.split(" ");
    if (names.includes(flag)) return [names[0]!, value];
  }
}

/**
 * Takes a command's arguments apart as the GNU tools do: flags may follow operands, short flags may
 * be joined, and a value may begin with a dash.
 */
export function parseArguments(name: string, command: Command, args: string[]): Arguments {
  const kinds: FlagKinds = { ...command.flags, ...COMMON_FLAGS };
  const given: Arguments = { flags: new Map(), everyFlag: [], operands: [] };
  const rest = args.values();

  function kindOf(typed: string): [string, FlagKinds[string]] {
    const found = lookUp(kinds, /^-\d+$/.test(typed) ? "-NUMBER" : typed);
    if (found) return found;
    const dash = name === "find" ? "Put -- before a TERM that begins with a dash. " : "";
    const advice = lookUp(command.insteadOf ?? {}, typed)?.[1] ??
      `${dash}See chunkwise ${name} --help.`;
    throw new Error(`${name} has no flag ${quote(typed)}. ${advice}`);
  }

  function add(typed: string, value: string | undefined): void {
    const [flag, kind] = kindOf(typed);
    if (kind === "boolean" && value !== undefined) throw new Error(`${typed} takes no value.`);
    if (kind === "string" && (value ??= rest.next().value) === undefined) {
      throw new Error(`${typed} needs a value.`);
    }
    given.flags.delete(flag);
    given.flags.set(flag, value ?? "");
    given.everyFlag.push([flag, value ?? ""]);
  }

  function addJoined(letters: string): void {
    for (const { 0: letter, index } of letters.matchAll(/\d+|./gsu)) {
      if (/\d/.test(letter)) add(`-${letter}`, letter);
      else if (kindOf(`-${letter}`)[1] !== "string") add(`-${letter}`, undefined);
      else return add(`-${letter}`, letters.slice(index + 1) || undefined);
    }
  }

  for (const arg of rest) {
    if (arg === "--") given.operands = given.operands.concat([...rest]);
    else if (arg.startsWith("--")) {
      const [, flag, value] = /^([^=]*)(?:=(.*))?$/s.exec(arg)!;
      add(flag!, value);
    } else if (arg.startsWith("-") && arg !== "-") addJoined(arg.slice(1));
    else given.operands.push(arg);
  }
  return given;
}

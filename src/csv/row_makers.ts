// Makes rows from the places of their fields. An object literal is much faster than storing members
// one by one, so that is compiled for each header, where the runtime allows it.

/** Makes `count` rows from the `fields` of a `SplitRows`, which index into `text`. */
export type RowMaker = (
  text: string,
  fields: Int32Array,
  count: number,
) => Record<string, string>[];

/** A member of a row: its key, and which of the row's fields is its value. */
export type Member = [key: string, field: number];

/** The most members of a literal. A larger object becomes a hash table, however it is made. */
const MOST_COMPILED = 1000;

let mayCompile = true;

/**
 * What a row that is made field by field begins as a copy of. Any key will do, `__proto__` too. If a
 * wide row `mayGrow` key by key instead, that is quicker.
 */
export function rowTemplate(members: Member[], mayGrow = false): Record<string, string> {
  if (mayGrow && members.length > MOST_COMPILED) return {};
  return { ...Object.fromEntries(members.map(([key]) => [key, ""])) };
}

/** Whether the keys are too long for a `RowMaker`, whose code holds several copies of them. */
export function hasLongKeys(members: Member[]): boolean {
  return members.reduce((sum, [key]) => sum + key.length, 0) > 2 ** 20;
}

/** The plain twin of {@linkcode compiledMaker}. */
export function plainMaker(members: Member[]): RowMaker {
  const empty = rowTemplate(members);
  return (text, fields, count) => {
    const rows = new Array<Record<string, string>>(count);
    for (let i = 0, at = 1; i < count; i++, at += 2 * members.length) {
      const row = rows[i] = { ...empty };
      for (let j = 0; j < members.length; j++) {
        const start = at + 2 * members[j]![1];
        row[members[j]![0]] = text.substring(fields[start]!, fields[start + 1]!);
      }
    }
    return rows;
  };
}

/** A compiled maker, or `undefined` where code cannot be made from text. */
export function compiledMaker(members: Member[]): RowMaker | undefined {
  // The build leaves this block out of the entry for edge runtimes, where Next.js would refuse it.
  CODE_FROM_TEXT: {
    if (!mayCompile || members.length > MOST_COMPILED) break CODE_FROM_TEXT;
    // A key goes in as a JSON string, which is only ever a string. Bare, "__proto__" would set the prototype.
    const literal = members.map(([key, field]) =>
      `${key === "__proto__" ? '["__proto__"]' : JSON.stringify(key)}: ` +
      `text.substring(fields[at + ${2 * field}], fields[at + ${2 * field + 1}])`
    );
    try {
      return new Function(
        "text",
        "fields",
        "count",
        `const rows = new Array(count);
      for (let i = 0, at = 1; i < count; i++, at += ${2 * members.length}) rows[i] = { ${literal} };
      return rows;`,
      ) as RowMaker;
    } catch {
      mayCompile = false;
    }
  }
}

/** Makes `count` rows as arrays of `width` fields. */
export function arrayRows(
  text: string,
  fields: Int32Array,
  count: number,
  width: number,
): string[][] {
  const rows = new Array<string[]>(count);
  for (let i = 0, at = 1; i < count; i++) {
    const row = rows[i] = new Array<string>(width);
    for (let j = 0; j < width; j++, at += 2) row[j] = text.substring(fields[at]!, fields[at + 1]!);
  }
  return rows;
}

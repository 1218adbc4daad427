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

/** Gives a function that makes one row from its fields. Any key will do, `__proto__` too. */
export function objectMaker(
  members: Member[],
): (fieldAt: (field: number) => string) => Record<string, string> {
  const empty = Object.fromEntries(members.map(([key]) => [key, ""]));
  return (fieldAt) => {
    const row = { ...empty };
    for (let i = 0; i < members.length; i++) row[members[i]![0]] = fieldAt(members[i]![1]);
    return row;
  };
}

/** The plain twin of {@linkcode compiledMaker}. */
export function plainMaker(members: Member[]): RowMaker {
  const make = objectMaker(members);
  return (text, fields, count) => {
    let at = 1;
    const fieldAt = (field: number): string =>
      text.substring(fields[at + 2 * field]!, fields[at + 2 * field + 1]!);
    const rows = new Array<Record<string, string>>(count);
    for (let i = 0; i < count; i++, at += 2 * members.length) rows[i] = make(fieldAt);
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

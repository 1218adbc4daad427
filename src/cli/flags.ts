/** Flags as they are typed, and whether each takes a value. */
export type FlagKinds = Record<string, "string" | "boolean">;

/** The flags that were given. One that takes no value has "". */
export type Flags = Map<string, string>;

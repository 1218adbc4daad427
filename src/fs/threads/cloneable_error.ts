import { ChunkwiseError, type ChunkwiseErrorCode } from "../../base/chunkwise_error.ts";

const CLASSES = [EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError];
/** `error.cause` can point back to an earlier error, so stop after this many levels. */
const MOST_CAUSES = 4;

/** A thrown value that can cross threads. A structured clone would drop `code` and `offset`. */
export type CloneableError =
  | { value: unknown }
  | {
    /** The name of the nearest class that every thread knows. */
    base: string | undefined;
    name: string;
    message: string;
    stack: string | undefined;
    fields: Record<string, unknown>;
    cause: CloneableError | undefined;
  };

function isCloneable(value: unknown): boolean {
  try {
    structuredClone(value);
    return true;
  } catch {
    return false;
  }
}

/** Packs a thrown value, as far as it can be cloned. */
export function packError(error: unknown, depth = 0): CloneableError {
  // Bun's errors for a module that cannot be loaded are not instances of Error.
  const { name, message, stack, cause, code, advice } = Object(error);
  const isPlain = !(error instanceof Error) && isCloneable(error);
  if (isPlain) return { value: error };
  // `code` and `advice` may not be enumerable.
  const hidden = { ...code !== undefined && { code }, ...name === "ChunkwiseError" && { advice } };
  const fields = Object.entries({ ...hidden, ...Object(error) });
  return {
    // The name counts too, because a mapper may import a second copy of the library.
    base: name === "ChunkwiseError" || error instanceof ChunkwiseError
      ? "ChunkwiseError"
      : CLASSES.find((Class) => error instanceof Class)?.name,
    name: String(name ?? "Error"),
    message: String(message ?? "The module threw a value that cannot be cloned."),
    stack: typeof stack === "string" ? stack : undefined,
    fields: Object.fromEntries(fields.filter(([, value]) => isCloneable(value))),
    cause: cause === undefined || depth >= MOST_CAUSES ? undefined : packError(cause, depth + 1),
  };
}

/** The reverse of {@linkcode packError}. */
export function unpackError(packed: CloneableError): unknown {
  if ("value" in packed) return packed.value;
  const { base, name, message, stack, fields, cause } = packed;
  const details = cause ? { cause: unpackError(cause) } : {};
  const error = base === "ChunkwiseError"
    ? new ChunkwiseError(fields.code as ChunkwiseErrorCode, message, details)
    : new (CLASSES.find((Class) => Class.name === base) ?? Error)(message, details);
  return Object.assign(error, fields, error.name === name ? {} : { name }, stack && { stack });
}

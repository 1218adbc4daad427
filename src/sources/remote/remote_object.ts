import { type Advice, ChunkwiseError } from "../../base/chunkwise_error.ts";
import { abortable, ignore } from "../../base/waiting.ts";
import type { ContentEncoding } from "./content_encoding.ts";

/** How many of an object's first bytes are fetched with its size, and kept. */
export const FIRST_BYTES = 4096;

/** The body of one reply, and where in the object it lies. */
export interface BodyRange {
  body: ReadableStream<Uint8Array> | null;
  start: number;
  /** If `undefined`, the body goes on to the end of the object. */
  end: number | undefined;
  /** How long to wait for each chunk, if not for ever. */
  idleMs?: number | undefined;
}

/** An object on a server, for one operation. All replies must be of one version of it. */
export interface RemoteObject {
  /** What to call the object in an error message. */
  readonly name: string;
  /** How many failures in a row are tried again. */
  readonly retries: number;
  /** The size, once a reply has told it. */
  readonly size: number | undefined;
  /** The size, or a guess at it that is only good for progress reports. */
  total: number | undefined;
  /** Whether the replies say which version they are of. */
  readonly versioned: boolean;
  /** Set if the first reply to a range, or its bytes, showed that ranges cannot be used. */
  readonly whyNotSeekable?: string | undefined;
  /** How the bodies are compressed for HTTP. Offsets here count their bytes as they come. */
  readonly contentEncoding?: ContentEncoding | undefined;
  /** The first bytes, as far as they have been read, up to {@linkcode FIRST_BYTES}. */
  firstBytes: Uint8Array;
  /**
   * Makes one request for `[start, end)`, where `end` may be `Infinity`. The body may begin earlier,
   * and end earlier or later. It throws a {@linkcode RetryableError} if another try may succeed.
   */
  get(start: number, end: number, signal: AbortSignal): Promise<BodyRange>;
  /** Looks for the size in another way, when a range came without it. */
  findSize?(signal: AbortSignal): Promise<void>;
  /** Is told of each chunk that is delivered. */
  delivered?(chunk: Uint8Array, offset: number): void;
  /** The error to raise for a body that broke off at `offset`, if not its `cause`. */
  brokenBodyError?(cause: unknown, offset: number): unknown;
}

/** The error for an object that is no longer the one that the operation began on. */
export function objectChanged(
  name: string,
  how: string,
  offset: number,
  advice?: Advice,
): ChunkwiseError {
  const what = `Cannot go on at byte ${offset} of ${name}: ${how} since reading began.`;
  return new ChunkwiseError("source_changed", `${what} Read it again.`, { offset, advice });
}

/** Cancels the body of a reply that will not be read. */
export function cancelBody(reply: { body?: unknown } | null): void {
  (reply?.body as Partial<ReadableStream> | undefined)?.cancel?.().catch(ignore);
}

/**
 * `idleMs` is waited in this many steps. Nothing can arrive while the program blocks the event loop,
 * and that then uses up one step, however long it lasts.
 */
const IDLE_STEPS = 10;

/** Settles as `arrival` does, or rejects once `idleMs` have passed. */
export function unlessIdle<T>(arrival: Promise<T>, idleMs = Infinity): Promise<T> {
  // A timer that is set for longer than this fires at once.
  if (idleMs >= 2 ** 31) return arrival;
  return new Promise((resolve, reject) => {
    let timer: ReturnType<typeof setTimeout>;
    const wait = (steps: number) => {
      if (steps > 0) timer = setTimeout(() => wait(steps - 1), idleMs / IDLE_STEPS);
      else reject(new Error(`nothing came for ${idleMs} ms (\`idleMs\`)`));
    };
    wait(IDLE_STEPS);
    arrival.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Waits for a reply until the signal aborts or `idleMs` pass. One that comes later is discarded. */
export async function awaitReply<T extends { body?: unknown } | null>(
  request: Promise<T>,
  signal: AbortSignal,
  idleMs?: number,
): Promise<T> {
  try {
    return await unlessIdle(abortable(request, signal), idleMs);
  } catch (error) {
    request.then(cancelBody).catch(ignore);
    throw error;
  }
}

/** Wraps a failure that is worth another try, such as a dropped connection or status 503. */
export class RetryableError {
  /** What to throw when the retries have run out. */
  readonly error: unknown;
  /** How long the server asked us to wait. */
  readonly waitMs: number | undefined;

  constructor(error: unknown, waitMs?: number) {
    this.error = error;
    this.waitMs = waitMs;
  }
}

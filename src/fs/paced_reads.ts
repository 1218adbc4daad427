import { canGiveTurns, dueTurn } from "../base/turns.ts";
import { closedError } from "../sources/handle.ts";
import { nodeModule } from "./node.ts";

/** A read that takes less was served from the page cache. */
const QUICK_MS = 2;
/** So many quick blocking reads in a row show that the slow ones were a busy processor, not the disk. */
const FORGIVEN_AFTER = 256;

/** Reads at a position on the thread pool, and tells how many bytes that was. */
type PoolRead = (target: Uint8Array, offset: number) => Promise<number>;

/**
 * Reads a file on the calling thread for as long as that is harmless. A trip to the thread pool costs
 * more than copying from the page cache, but a blocking read of a slow disk would stop the program. So
 * only reads that follow quick ones block, and each slow one makes the next attempt much later.
 */
export class PacedReads {
  /** Set it before the file is closed: its descriptor may then become that of another. */
  isClosed = false;
  readonly #file: { readonly fd: number };
  readonly #readInPool: PoolRead;
  /** How many reads in a row have been quick, and how many must be before one may block. */
  #quickReads = 0;
  #needed = 1;

  /** `file.fd` is negative once its owner has closed it. */
  constructor(file: { readonly fd: number }, readInPool: PoolRead) {
    this.#file = file;
    this.#readInPool = readInPool;
    canGiveTurns();
  }

  /** Whether the latest reads came from memory, so that the next will block. */
  get areQuick(): boolean {
    return this.#quickReads >= this.#needed && canGiveTurns() && this.#file.fd >= 0;
  }

  /** Reads at a position, and tells how many bytes that was. */
  async read(target: Uint8Array, offset: number): Promise<number> {
    // All files share one turn, in which each may make at least one read.
    const turn = this.areQuick && dueTurn();
    if (turn) await turn;
    if (this.isClosed) throw closedError();
    const blocks = this.areQuick;
    const began = performance.now();
    const length = blocks
      ? nodeModule("fs").readSync(this.#file.fd, target, 0, target.length, offset)
      : await this.#readInPool(target, offset);
    const wasQuick = performance.now() - began <= QUICK_MS;
    this.#quickReads = wasQuick ? this.#quickReads + 1 : 0;
    if (blocks && !wasQuick) this.#needed *= 4;
    else if (this.#quickReads >= this.#needed + FORGIVEN_AFTER) this.#needed = 1;
    // On Deno, a read in the pool can end without a turn.
    if (!blocks) await dueTurn();
    return length;
  }
}

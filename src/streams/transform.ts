import { isBytes } from "../base/bytes.ts";
import type { Records } from "./records.ts";

/**
 * A reader in the form of a transform stream: the base of `LineStream` and the others.
 * @internal
 */
export class ReaderStream<In, Out> extends TransformStream<In, Out> {
  /** What the reader gives. */
  declare readonly readable: Records<Out>;

  /**
   * `read` gets all that is written. A writer may fill its buffer again as soon as the write has
   * resolved, so with `copiesBytes` the reader gets a copy. What is not bytes is left to the reader.
   */
  protected constructor(read: (input: ReadableStream<In>) => Records<Out>, copiesBytes = true) {
    // Always a transformer of its own, because workerd's default one takes only bytes.
    super({
      transform(item, controller) {
        controller.enqueue((copiesBytes && isBytes(item) ? new Uint8Array(item) : item) as never);
      },
    });
    const value = read(this.readable as unknown as ReadableStream<In>);
    Object.defineProperty(this, "readable", { value, enumerable: true });
  }
}

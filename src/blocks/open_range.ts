import { Splitter } from "../scan/splitter.ts";
import type { Handle } from "../sources/handle.ts";
import { Anchors } from "./anchors.ts";
import type { Intake } from "./input_feed.ts";
import { isVoid, type Layout } from "./inspect_input.ts";
import { rulesFor } from "./rules_for.ts";

/**
 * Opens a seekable input at `origin`, shortly before its range, and gives the splitter for what the
 * intake then delivers. For a range without records it opens nothing, and the splitter is done.
 */
export async function openRange(
  handle: Handle,
  intake: Intake,
  layout: Layout,
): Promise<{ splitter: Splitter; origin: number }> {
  const { plan, format, size } = layout;
  const rules = rulesFor(plan, format);
  if (isVoid(layout, plan.start, plan.end)) {
    return { splitter: new Splitter({ ...rules, end: 0 }, size, false), origin: size };
  }
  const origin = await new Anchors(handle, layout).before(plan.start);
  await intake.open(origin, plan.end);
  intake.measure(plan.start, plan.end);
  return { splitter: new Splitter(rules, origin, origin === format.bom), origin };
}

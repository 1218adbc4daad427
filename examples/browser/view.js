// Draws only the rows in sight, and scrolls by byte position: browsers limit an element's height to
// about a million rows, and the number of rows is not known at first.
import { $, rowElement } from "./elements.js";
import { showProblem } from "./problems.js";

/** The line height of `.row` in style.css. */
const ROW_PIXELS = 20;
const rowsInSight = () => Math.max(1, Math.floor($("rows").clientHeight / ROW_PIXELS));

/** The `TextFile` shown, the byte of its top row, and the byte and pattern that are highlighted. */
export const view = { file: undefined, top: 0, current: -1, pattern: undefined };
/** The move still to be drawn. Moves made during a slow read are joined into one. */
let pending;
let drawing;
/** The byte after the last row in sight. */
let bottom;

/** Changes fields of `view`, and moves by `shift` rows. Resolves when that has been drawn. */
export function updateView({ top, ...changes } = {}, shift = 0) {
  Object.assign(view, changes);
  if (top !== undefined || !pending) pending = { top, shift: 0 };
  pending.shift += shift;
  return drawing ??= drawPending().finally(() => drawing = undefined);
}

/** Highlights the row that holds a byte, and shows it near the top. */
export async function reveal(offset) {
  await updateView({ top: offset, current: offset }, -Math.floor(rowsInSight() / 4));
  $("rows").scrollLeft = 0;
  $("rows").querySelector(".current mark")?.scrollIntoView({ block: "nearest", inline: "center" });
}

async function drawPending() {
  while (pending) {
    const { file } = view;
    const { shift } = pending;
    // The last row stays in sight when the view shrinks, as it does for a notice.
    const staysAtEnd = shift === 0 && view.top > 0 && bottom === file?.size;
    const top = pending.top ?? (staysAtEnd ? Infinity : view.top);
    pending = undefined;
    const rows = file ? await file.rowsAt(top, shift, rowsInSight()).catch(showProblem) : [];
    if (!rows) continue;
    [view.top, bottom] = [rows[0]?.start ?? top, rows.at(-1)?.end];
    if (file === view.file) draw(rows);
  }
}

function draw(rows) {
  $("rows").replaceChildren(...rows.map(({ text, start, end, line, continues }) => {
    const row = rowElement(
      "div",
      continues ? "↳" : line?.toLocaleString() ?? "",
      text,
      view.pattern,
    );
    row.classList.toggle("current", start <= view.current && view.current < end);
    return row;
  }));
  if (rows.some(({ text }) => text.includes("\ufffd"))) $("encodings").hidden = false;
  // The bar is at its end when the last row is in sight.
  $("scroll").max = rows.length > 0 ? view.file.size - bottom + view.top : 0;
  if (!pending) $("scroll").value = view.top;
}

let sparePixels = 0;
function scrollByPixels(pixels) {
  const shift = Math.trunc((sparePixels += pixels) / ROW_PIXELS);
  sparePixels -= shift * ROW_PIXELS;
  if (shift !== 0) updateView({}, shift);
}

const main = $("rows").parentElement;
main.onkeydown = (event) => {
  const page = Math.max(1, rowsInSight() - 1);
  const shift = { ArrowUp: -1, ArrowDown: 1, PageUp: -page, PageDown: page }[event.key];
  const top = { Home: 0, End: Infinity }[event.key];
  if (shift === undefined && top === undefined) return;
  event.preventDefault();
  updateView({ top }, shift);
};
main.onwheel = (event) => event.ctrlKey || event.shiftKey || scrollByPixels(event.deltaY);
$("rows").onpointermove = (event) =>
  event.pointerType === "touch" && scrollByPixels(-event.movementY);
$("scroll").oninput = ({ target: { value, max } }) =>
  updateView({ top: value === max ? Infinity : Number(value) });
new ResizeObserver(() => updateView()).observe($("rows"));

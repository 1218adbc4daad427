/** A job with some work for each line: it splits the line into fields, and measures those. */
export default async function tallyFields(records) {
  let count = 0;
  let length = 0;
  for await (const lines of records.batches()) {
    for (const line of lines) for (const field of line.split(" ")) length += field.length + 1;
    count += lines.length;
  }
  return { count, length: length - count };
}

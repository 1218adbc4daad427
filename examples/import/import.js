// Imports JSON Lines or CSV into SQLite: `import.js FILE DATABASE`. A second run carries on.
import process from "node:process";
import { DatabaseSync } from "node:sqlite";
import { batch, checkpointAt } from "@chunkwise/core";
import { readCsv } from "@chunkwise/core/csv";
import { fromFile } from "@chunkwise/core/fs";
import { readJsonLines } from "@chunkwise/core/json";

const [path, database] = process.argv.slice(2);
const [file, isCsv] = [fromFile(path), /\.[ct]sv(\.gz|\.zst)?$/i.test(path)];
const db = new DatabaseSync(database);
db.exec(`CREATE TABLE IF NOT EXISTS records (line INTEGER, json TEXT);
  CREATE TABLE IF NOT EXISTS place (id INTEGER PRIMARY KEY, line INTEGER, checkpoint TEXT)`);
const insert = db.prepare("INSERT INTO records VALUES (?, ?)");
const saved = db.prepare("SELECT * FROM place").get();

const records = (isCsv ? readCsv : readJsonLines)(file, {
  resume: saved && JSON.parse(saved.checkpoint),
  onError: (error) => console.error(`${path}:${error.line}: ${error.message}`),
});
for await (const some of batch(records.withLineNumbers(saved?.line), 1000)) {
  const last = some.at(-1);
  const checkpoint = JSON.stringify(await checkpointAt(file, last.end));
  const lineCount = isCsv ? Object.values(last.value).join().split(/\r\n?|\n/).length : 1;
  db.exec("BEGIN");
  for (const { line, value } of some) insert.run(line, JSON.stringify(value));
  db.prepare("REPLACE INTO place VALUES (1, ?, ?)").run(last.line + lineCount, checkpoint);
  db.exec("COMMIT");
}
db.close();

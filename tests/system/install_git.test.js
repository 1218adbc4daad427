import { devNull } from "node:os";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import {
  assertCommandRuns,
  assertProgramRuns,
  copyOfTree,
  createConsumer,
  npm,
} from "../support/consumer.js";
import { succeed } from "../support/run.js";

/** A repository of the working tree, so that what is not committed yet is tested too. */
async function createRepository() {
  const cwd = copyOfTree();
  // The user's own settings may ask for a signature, and a hook's variables name another repository.
  const env = { GIT_CONFIG_GLOBAL: devNull, GIT_DIR: undefined, GIT_INDEX_FILE: undefined };
  const author = ["-c", "user.name=Test", "-c", "user.email=test@example.com"];
  for (const args of [["init"], ["add", "."], [...author, "commit", "-m", "Working tree"]]) {
    await succeed("git", args, { cwd, env });
  }
  return `git+${pathToFileURL(cwd)}`;
}

test("npm builds and installs the library from a git URL", async () => {
  const cwd = createConsumer({ "package.json": { type: "module" } });
  await npm(cwd, "install", "--allow-git=root", await createRepository());
  await assertProgramRuns(["node"], { cwd });
  await assertCommandRuns(["npx", "--offline", "--no", "--", "chunkwise"], { cwd });
});

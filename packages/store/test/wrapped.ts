import { execFileSync } from "node:child_process";
import { nodeArguments, ROOT } from "../../../test/support/processes.ts";

/** What `source` prints. It has `folder`, the store's functions, and `wrap` to change one of `fs` or of `fs.promises`. */
export function printed(folder, source, ...flags) {
  const preamble = `
    import fs from "node:fs";
    import { syncBuiltinESMExports } from "node:module";
    import { append, load, loadAll, openLog, save } from "freezethaw/store";
    const folder = process.argv[1];
    const wrap = (owner, name, wrapper) => {
      const original = owner[name];
      owner[name] = (...args) => wrapper(() => original(...args), ...args);
      syncBuiltinESMExports();
    };
    const failure = (code) => Object.assign(new Error(code), { code });`;
  const args = [...flags, ...nodeArguments(preamble + source), folder];
  return execFileSync(process.execPath, args, { cwd: ROOT, encoding: "utf8", timeout: 30_000 }).trim();
}

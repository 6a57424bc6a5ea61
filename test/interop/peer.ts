import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

/** Sends each request to a script beside this file as a line of JSON, and returns its replies. It fails if the tool is missing. */
export function ask(interpreter, script, requests) {
  const { error, status, signal, stdout, stderr } = spawnSync(
    interpreter,
    [fileURLToPath(new URL(script, import.meta.url))],
    {
      input: requests.map((request) => `${JSON.stringify(request)}\n`).join(""),
      encoding: "utf8",
      maxBuffer: 1 << 28,
    },
  );
  if (error || status !== 0) throw new Error(`${interpreter} ${script} failed: ${stderr || signal || error?.message}`);
  const replies = stdout
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
  if (replies.length !== requests.length)
    throw new Error(`${script} gave ${replies.length} of ${requests.length} replies`);
  return replies;
}

/** Debian's own, which sees Debian's packages. */
export const PYTHON = process.env.PYTHON ?? "/usr/bin/python3";

/** Every way to set the named flags. */
export function everySetting(...names) {
  return names.reduce(
    (settings, name) =>
      settings.flatMap((s) => [
        { ...s, [name]: false },
        { ...s, [name]: true },
      ]),
    [{}],
  );
}

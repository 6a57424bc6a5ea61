import { readdirSync, readFileSync, readlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { newFolder } from "../../../test/support/processes.ts";
import { logOf, read } from "./logs.ts";
import { printed } from "./wrapped.ts";

// Each case plays another writer's part inside one of our own calls. test/stress has real ones.

const PREAMBLE = `
  const log = folder + "/log.ndjson";
  const lockFile = () => folder + "/.freezethaw-" + fs.statSync(log).ino + ".lock";
  /** Replaces the first call of a function of fs. */
  const once = (name, wrapper) => {
    let isFirst = true;
    wrap(fs, name, (call, ...args) => (isFirst ? ((isFirst = false), wrapper(call, ...args)) : call()));
  };
  /** Another writer takes our lock over, does something, and releases the lock. */
  const takeOver = (action) => { fs.unlinkSync(lockFile()); action?.(); };
  const outcome = (value) => append(log, value).then(() => "appended", ({ code }) => code);`;

/** What `source` prints, and then the text of the log and the names of the other files. */
function after(content, source) {
  const folder = newFolder();
  writeFileSync(join(folder, "log.ndjson"), content);
  const said = printed(folder, PREAMBLE + source);
  const others = readdirSync(folder).filter((name) => name !== "log.ndjson");
  return { folder, said, text: readFileSync(join(folder, "log.ndjson"), "utf8"), others };
}

describe.runIf(process.platform === "linux")("on Linux", () => {
  it.each([
    ["this version", "content"],
    ["0.2", 'content.replace(/ \\w+$/, "")'],
  ])("a lock file that a killed writer of %s left is removed at once", (_name, left) => {
    const source = `
      let content;
      once("symlinkSync", (call, target) => { content = target; call(); });
      await append(log, 1);
      fs.symlinkSync(${left}, lockFile());
      performance.now = () => 0;
      await append(log, 2);`;
    expect(after("", source)).toMatchObject({ text: "1\n2\n", others: [] });
  });

  it("a writer leaves the lock file of the one that took over from it", () => {
    const source = `
      once("writeSync", (call) => {
        takeOver(() => fs.symlinkSync("other", lockFile()));
        setTimeout(() => process.exit(), 50);
        return call();
      });
      console.log(await outcome(1));`;
    const { folder, said, others } = after("", source);
    expect([said, others.map((name) => readlinkSync(join(folder, name)))]).toEqual(["", ["other"]]);
  });

  it.each([
    ["whole records", "[2]\\n", "[1]\n[2]\n[3]\n", 0],
    ["a tear", "[2", "[1]\n[3]\n", 1],
  ])("a write that lands late, behind %s, is read once", (_name, added, text, tears) => {
    const source = `
      once("writeSync", (call) => { takeOver(() => fs.appendFileSync(log, "${added}")); return call(); });
      console.log(await outcome([3]));`;
    expect(after("[1]\n", source)).toMatchObject({ said: "appended", text, others: { length: tears } });
  });

  it("a write that is buried behind a tear is not acknowledged, and nothing is cut", () => {
    const source = `
      once("writeSync", (call) => {
        takeOver(() => fs.appendFileSync(log, "[2"));
        const count = call();
        fs.appendFileSync(log, "[4]\\n");
        return count;
      });
      console.log(await outcome([3]));`;
    expect(after("[1]\n", source)).toMatchObject({ said: "ENOLCK", text: "[1]\n[2[3]\n[4]\n" });
  });

  it.each([
    ["is repaired", 'fs.truncateSync(log, 4); fs.appendFileSync(log, "[2]\\n");', "", "ENOLCK", "[1]\n[2]\n"],
    ["follows a tear", "", 'fs.appendFileSync(log, "[2");', "appended", "[1]\n[333]\n"],
  ])(
    "a write that the system takes in parts goes no further without the lock, if its start %s",
    (_name, later, before, said, text) => {
      const source = `
      once("writeSync", (_call, descriptor, bytes) => {
        takeOver(() => { ${before} fs.writeSync(descriptor, bytes, 0, 2); ${later} });
        return 2;
      });
      console.log(await outcome([333]));`;
      expect(after("[1]\n", source)).toMatchObject({ said, text });
    },
  );

  it("a writer that lost its lock while it copied a tear cuts nothing, and removes the copy", () => {
    const source = `
      once("fsync", (call) => { takeOver(() => fs.writeFileSync(log, "[1]\\n[2]\\n")); call(); });
      console.log(await outcome([3]));`;
    expect(after('[1]\n["to', source)).toMatchObject({ said: "appended", text: "[1]\n[2]\n[3]\n", others: [] });
  });

  it("a writer that lost its lock as it cut says so, and keeps the copy", () => {
    const source = `
      once("ftruncateSync", (call) => { takeOver(); call(); });
      console.log(await outcome([3]));`;
    expect(after("[1]\n[2", source)).toMatchObject({ said: "ENOLCK", text: "[1]\n", others: { length: 1 } });
  });

  it("a rewrite that lost its lock just before the rename moves the other writer's records over, and says so", () => {
    const source = `
      wrap(fs.promises, "rename", (call) => { takeOver(() => fs.appendFileSync(log, "[2]\\n")); return call(); });
      await (await openLog(log)).rewrite(() => [[0]]).catch(({ code }) => console.log(code));`;
    expect(after("[1]\n", source)).toMatchObject({ said: "ENOLCK", text: "[0]\n[2]\n", others: [] });
  });

  it("a write that lands in a file which a rewrite has replaced is not acknowledged", () => {
    const source = `
      const replace = () => { fs.writeFileSync(log + ".new", "[0]\\n"); fs.renameSync(log + ".new", log); };
      once("writeSync", (call) => { takeOver(replace); return call(); });
      console.log(await outcome([2]));`;
    expect(after("[1]\n", source)).toMatchObject({ said: "ENOLCK", text: "[0]\n" });
  });

  it("a lock file that the disk has no room for is not left empty", () => {
    const source = `
      wrap(fs, "symlinkSync", () => { throw failure("EPERM"); });
      wrap(fs, "writeFileSync", () => { throw failure("ENOSPC"); });
      console.log(await outcome(1));`;
    expect(after("", source)).toMatchObject({ said: "appended", text: "1\n", others: [] });
  });
});

it("appends to the new file if the log is rotated while its tear is being copied", () => {
  const source = `
    once("fsync", (call) => { fs.renameSync(log, log + ".1"); call(); });
    console.log(await outcome(2));`;
  expect(after("[1]\n[2", source)).toMatchObject({ said: "appended", text: "2\n", others: ["log.ndjson.1"] });
});

it("leaves no copy of a tear that it may not cut off", () => {
  const source = `
    wrap(fs, "ftruncateSync", () => { throw failure("EPERM"); });
    console.log(await outcome(2));`;
  expect(after("[1]\n[2", source)).toMatchObject({ said: "EPERM", text: "[1]\n[2", others: [] });
});

it("trusts nothing that it read without the lock from a log that was repaired meanwhile", async () => {
  // Read with the old record's length, the new one's text ends in what looks like a whole item: 122 bytes of "x".
  const [old, longer] = await Promise.all(
    [3e6, 4e6].map((size) => logOf("log.cbor", [1, "x".repeat(size), "x".repeat(200)])),
  );
  writeFileSync(old.path, old.bytes.subarray(0, old.ends[1] + 122));
  writeFileSync(longer.path, longer.bytes.subarray(0, old.ends[1] + 122));
  const source = `
    let isRepaired = false;
    wrap(fs, "readSync", (call, _descriptor, _target, _start, _length, position) => {
      if (position > 1e6 && !isRepaired) {
        isRepaired = true;
        fs.writeFileSync(folder + "/log.cbor", fs.readFileSync(${JSON.stringify(longer.path)}));
      }
      return call();
    });
    await append(folder + "/log.cbor", 2);`;
  printed(join(old.path, ".."), source);
  expect(await read(old.path)).toEqual({ values: [1, 2] });
});

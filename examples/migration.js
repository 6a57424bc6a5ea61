// A class is renamed and gains a field, and a file from before the change still loads: node examples/migration.js
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Registry } from "freezethaw";
import { load, save } from "freezethaw/store";

/** The class as the first release had it. */
class User {
  /** @param {string} name */
  constructor(name) {
    this.name = name;
  }

  /** @returns {[string]} */
  FREEZE() {
    return [this.name];
  }
}

/** The class as it is today. */
class Member {
  /**
   * @param {string} name
   * @param {string} language
   */
  constructor(name, language) {
    this.name = name;
    this.language = language;
  }
}

const classes = new Registry().register(Member, {
  name: "Member/2",
  fields: true,
  formerly: { User: (_model, name) => new Member(name, "en") },
});

const folder = await mkdtemp(join(tmpdir(), "freezethaw-example-"));
const file = join(folder, "members.cbor");
await save(file, [new User("first account")]);

const members = await load(file, { classes });
console.log("Loaded:", members);

await save(file, members, { classes });
console.log("Stored now as:", await load(file, { unknownClass: "keep" }));
await rm(folder, { recursive: true });

// A process that uses one log. `report` follows it, and sends how long each record took to come, or when asked, the
// milliseconds of CPU so far. `rewrite` and `follow` go through `count` records, and print the most memory in use.
import { openLog } from "freezethaw/store";

const SAMPLES = 20;

const [job, path, count] = process.argv.slice(2) as [string, string, string];
const log = await openLog(path);
let seen = 0;
let peak = 0;

/** Only what is still in use counts, since V8 lets garbage pile up for longer in a longer run. */
function countRecord(): void {
  if (++seen % (Number(count) / SAMPLES) !== 0) return;
  gc!();
  const { heapUsed, external } = process.memoryUsage();
  peak = Math.max(peak, heapUsed + external);
}

if (job === "report") {
  process.on("message", () => {
    const { user, system } = process.cpuUsage();
    process.send!((user + system) / 1000);
  });
  for await (const { value } of log.read({ follow: true }))
    process.send!(Number(process.hrtime.bigint() - (value as bigint)) / 1e6);
} else if (job === "rewrite") {
  await log.rewrite(async function* (values) {
    for await (const value of values) {
      countRecord();
      yield value;
    }
  });
} else {
  for await (const _ of log.read({ follow: true })) {
    countRecord();
    if (seen === Number(count)) break;
  }
}
console.log(Math.round(peak / 1e6));

// One of the processes that append large records. It says when it is ready, waits to be told, and says when it is done.
import { once } from "node:events";
import { append } from "freezethaw/store";

const SIZE = 1e6;
const ROW_SIZE = 50;

const [path, kind, count] = process.argv.slice(2) as [string, string, string];
const row = (_: unknown, id: number): object => ({ id, name: `customer number ${id}`, score: id / 8, isActive: true });
const record = kind === "text" ? { text: "x".repeat(SIZE) } : { rows: Array.from({ length: SIZE / ROW_SIZE }, row) };

process.send!("ready");
await once(process, "message");
for (let i = 0; i < Number(count); i++) await append(path, record);
process.send!("done", () => process.disconnect());

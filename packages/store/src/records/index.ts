// Reading the records of a log. The command imports this lazily, since it loads every codec.
export { followLog } from "../reading/follow.ts";
export type { TextParser } from "./lines.ts";
export { type ParserFactory, salvage, strictCbor } from "./read.ts";

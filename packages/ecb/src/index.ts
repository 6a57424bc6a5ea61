export { binary16ToFloat, floatToBinary16 } from "./binary16.ts";
export { binary128ToDouble } from "./binary128.ts";

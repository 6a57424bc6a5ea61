export { checkSamples, type SampleOptions } from "./check-samples.ts";

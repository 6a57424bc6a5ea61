import { build, RELEASES } from "../../scripts/support/releases.ts";

export function setup() {
  RELEASES.forEach(build);
}

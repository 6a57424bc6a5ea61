// Builds one package for packing: node scripts/build.js [folder of a workspace]
import { build } from "./steps.js";

build(process.argv[2] ?? ".");

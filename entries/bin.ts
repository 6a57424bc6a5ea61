#!/usr/bin/env node
import { main } from "@freezethaw/cli";

await main();

import { Random } from "../../scripts/support/random.ts";
import { toHex } from "../support/checks.ts";

const SECONDS = Number(process.env.FUZZ_SECONDS ?? 3);
const MAX_INPUT_SIZE = 4096;
const MAX_CORPUS_SIZE = 5000;

/** One change that knows something of the format: a token of it, or a piece of another input, goes in or takes a place. */
function mutate(input, corpus, tokens, random) {
  const at = random.integer(0, input.length);
  const piece = (source) => {
    const start = random.integer(0, source.length);
    return source.subarray(start, start + random.integer(1, 40));
  };
  const added = random.oneOf([
    () => random.oneOf(tokens),
    () => random.oneOf(tokens),
    () => piece(random.oneOf(corpus)),
    () => piece(input),
    () => [random.integer(0, 255)],
    () => [(input[at] ?? 0) + random.oneOf([-1, 1, 0x20])],
    () => [],
  ])();
  const dropped = random.oneOf([0, 0, 1, 1, added.length, random.integer(0, 16)]);
  return Buffer.concat([input.subarray(0, at), Uint8Array.from(added), input.subarray(at + dropped)]).subarray(
    0,
    MAX_INPUT_SIZE,
  );
}

/**
 * Feeds `check` seeded mutations of `seeds` for `FUZZ_SECONDS`. It returns a signature of what happened, and an input
 * whose signature is new joins the corpus, which leads the search into rare paths.
 */
export function fuzz(name, seeds, tokens, check) {
  const random = new Random(Number(process.env.SEED ?? 1));
  const corpus = [...seeds];
  const signatures = new Set();
  let runs = 0;
  for (const end = performance.now() + 1000 * SECONDS; performance.now() < end; runs++) {
    let input = random.oneOf(corpus);
    for (let changes = random.integer(1, 3); changes > 0; changes--) input = mutate(input, corpus, tokens, random);
    try {
      const signature = String(check(input, random)).replace(/\d+|"[^"]*"/g, "");
      if (!signatures.has(signature) && corpus.length < MAX_CORPUS_SIZE) corpus.push(input);
      signatures.add(signature);
    } catch (cause) {
      throw new Error(`Run ${runs} failed on ${toHex(input)}`, { cause });
    }
  }
  console.log(`${name}: ${runs} inputs, ${signatures.size} kinds of outcome`);
  return signatures.size;
}

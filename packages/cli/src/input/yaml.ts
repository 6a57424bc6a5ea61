import { Json } from "@freezethaw/json";
import { MARKER } from "@freezethaw/json/toolkit";
import { CodecError, type CommonOptions } from "@freezethaw/types-serialiser";
import { parseAllDocuments, visit } from "yaml";
import { note } from "../terminal.ts";
import { textError } from "./armour.ts";
import type { Batches, Input } from "./input.ts";
import { parsingText } from "./text.ts";

/** How json_xs writes true and false. */
const PERL_BOOLEANS = ["JSON::PP::Boolean", "Types::Serialiser::Boolean"].map((type) => ({
  tag: `tag:yaml.org,2002:perl/scalar:${type}`,
  resolve: (text: string): boolean => text !== "0" && text !== "",
}));

/** Each document is an item. Frozen objects stand in YAML as they do in JSON. */
export async function* readYaml(input: Input, options: CommonOptions): Batches {
  let hasLostTags = false;
  yield await parsingText(input, (text) => {
    const hasMarker = text.includes(MARKER);
    return Array.from(
      parseAllDocuments(text, {
        customTags: PERL_BOOLEANS,
        intAsBigInt: true,
        merge: true,
        prettyErrors: false,
        logLevel: "silent",
      }),
      (document) => {
        const [error] = document.errors;
        if (error) throw textError(text, error.pos[0], error.message);
        const lost = document.warnings.find(({ code }) => code === "TAG_RESOLVE_FAILED");
        if (lost && input.flags.preserveTypes)
          throw textError(text, lost.pos[0], "this tag has no form in the output format");
        hasLostTags ||= lost !== undefined;
        visit(document, {
          Scalar(_key, node): void {
            if (typeof node.value === "bigint" && Number.isSafeInteger(Number(node.value)))
              node.value = node.source === "-0" ? -0 : Number(node.value);
          },
        });
        let value: unknown;
        try {
          value = document.toJS();
        } catch (cause) {
          throw new CodecError("SYNTAX", (cause as Error).message, { cause });
        }
        if (!hasMarker) return { value };
        return { value: new Json({ ...options, allowCycles: true }).decode(new Json().encode(value)) };
      },
    );
  });
  if (hasLostTags) note("values with YAML tags that are not standard lost their type");
}

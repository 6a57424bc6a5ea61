import { Json } from "@freezethaw/json";
import { MARKER } from "@freezethaw/json/toolkit";
import { CodecError, type CommonOptions } from "@freezethaw/types-serialiser";
import { parseAllDocuments, visit } from "yaml";
import { textError } from "./armour.ts";
import type { Batches, Input } from "./input.ts";
import { parsingText } from "./text.ts";

/** Each document is an item. Frozen objects stand in YAML as they do in JSON. */
export async function* readYaml(input: Input, options: CommonOptions): Batches {
  yield await parsingText(input, (text) =>
    Array.from(
      parseAllDocuments(text, { intAsBigInt: true, merge: true, prettyErrors: false, logLevel: "silent" }),
      (document) => {
        const [error] = document.errors;
        if (error) throw textError(text, error.pos[0], error.message);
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
        if (!text.includes(MARKER)) return { value };
        return { value: new Json({ ...options, allowCycles: true }).decode(new Json().encode(value)) };
      },
    ),
  );
}

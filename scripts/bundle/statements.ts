// Splits a file of declarations into statements. It relies on the compiler's layout, where only a statement or its
// comment starts in the first column.

/** A name in another module. `*` stands for all that the module exports. */
export interface Import {
  readonly specifier: string;
  readonly name: string;
}

export interface Statement {
  readonly text: string;
  /** The name that it gives to the rest of its module, or to other modules. */
  readonly name: string | undefined;
  readonly isExported: boolean;
  /** The words in it, among which are the names that it uses from its own module. */
  readonly words: readonly string[];
  readonly imports: readonly Import[];
}

const STATEMENT = /(?:^\/\*\*[\s\S]*?\*\/\n)*^\S.*\n(?:^[ })\]>].*\n)*/gm;
const COMMENT = /\/\*\*[\s\S]*?\*\//g;
const NAMED = /^(import|export) (type )?\{(.*)\} from "(.+)";$/;
const DECLARATION =
  /^(export )?(?:declare )?(?:abstract )?(?:class|interface|type|function|(?:const )?enum|const(?= \w+(?::| =)))\s(\w+)/;
/** Any other mention of a module. It stands for the whole module, unless it is `import("…").Name`. */
const MENTION = /(?: from "|^import "|\bimport\(")([^"]+)"(?:\)\.(\w+))?/g;

/** The statements of a file. A list of imports or exports gives one statement for each name. */
export function statementsOf(file: string): Statement[] {
  return (file.match(STATEMENT) ?? []).flatMap((text): Statement[] => {
    const code = text.replace(COMMENT, "").trim();
    const [, keyword, type = "", list, specifier = ""] = NAMED.exec(code) ?? [];
    if (list !== undefined) {
      return (list.match(/[^,\s][^,]*[^,\s]|\w/g) ?? []).map((member) => {
        const [imported = "", name = imported] = member.replace(/^type /, "").split(" as ");
        const text = `${keyword} ${type}{ ${member} } from "${specifier}";\n`;
        return { text, name, isExported: keyword === "export", words: [], imports: [{ specifier, name: imported }] };
      });
    }
    const [, exported, name] = DECLARATION.exec(code) ?? [];
    const imports = [...code.matchAll(MENTION)].map(([, from, name = "*"]) => ({ specifier: from!, name }));
    return [{ text, name, isExported: exported !== undefined, words: code.match(/[\w$]+/g) ?? [], imports }];
  });
}

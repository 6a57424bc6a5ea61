import { readFileSync } from "node:fs";
import { parseAst } from "rollup/parseAst";
import { childrenOf, type Node, spliced } from "./syntax.ts";

/** A number that a module names, as the compiler lays it out. */
const CONSTANT = /^(?:export )?const ([A-Z][A-Z\d_]*) = (0x[\da-f_]+|\d[\d_]*);$/gm;

/** A list of names that a module imports, or passes on from another. */
const NAME_LIST = /^(?:import|export) \{(.*)\} from "(.+)";$/gm;

/** The file that an import names, unless it stays an import. */
type Locate = (specifier: string, importer: string) => string | undefined;

/** The numbers that a module has, whether its own or another's, by name. */
function constantsOf(file: string, locate: Locate, only?: readonly string[]): [name: string, value: string][] {
  const code = readFileSync(file, "utf8");
  const isWanted = (name: string): boolean => only?.includes(name) ?? /^[A-Z][A-Z\d_]*$/.test(name);
  const own = [...code.matchAll(CONSTANT)].map(([, name, value]): [string, string] => [name!, value!]);
  const others = [...code.matchAll(NAME_LIST)].flatMap(([, list, specifier]) => {
    const names = list!
      .split(",")
      .map((name) => name.trim())
      .filter(isWanted);
    const from = names.length > 0 && locate(specifier!, file);
    return from ? constantsOf(from, locate, names) : [];
  });
  return [...own.filter(([name]) => isWanted(name)), ...others];
}

/**
 * The code of a module, with each such number put where it is used. esbuild keeps a variable for it otherwise, and those add a hundredth to a
 * user's bundle. The declaration stays on its line, for Rollup to drop, so no line moves.
 */
export function withInlinedConstants(file: string, locate: Locate): string {
  const code = readFileSync(file, "utf8");
  const values = new Map(constantsOf(file, locate));
  if (values.size === 0) return code;
  const uses = [...operandsIn(parseAst(code))].filter(({ name }) => values.has(name!));
  return spliced(
    code,
    uses.map(({ start, end, name }) => ({ start, end, text: values.get(name!)! })),
  );
}

/** Where a name in one of these members of a node stands for its value, and a literal can stand as well. */
const OPERANDS: Readonly<Record<string, readonly string[]>> = {
  BinaryExpression: ["left", "right"],
  LogicalExpression: ["left", "right"],
  ConditionalExpression: ["consequent", "alternate"],
  UnaryExpression: ["argument"],
  AssignmentExpression: ["right"],
  CallExpression: ["arguments"],
  NewExpression: ["arguments"],
  ReturnStatement: ["argument"],
};

function* operandsIn(node: Node): Generator<Node> {
  for (const [member, child] of childrenOf(node)) {
    if (child.type !== "Identifier") yield* operandsIn(child);
    else if (OPERANDS[node.type]?.includes(member) || (member === "property" && node.computed)) yield child;
  }
}

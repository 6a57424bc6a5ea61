import { parseAst } from "rollup/parseAst";
import { childrenOf, type Node, spliced } from "./syntax.ts";

interface FunctionDeclaration extends Node {
  readonly id: Node;
  readonly body: Node;
  readonly async: boolean;
  readonly generator: boolean;
}

/**
 * Turns a module's functions into constants that hold arrow functions. A minifier may not do that, and it makes a user's
 * bundle a hundredth smaller. Each keeps its name, and no line moves.
 *
 * A constant is not hoisted, so a function stays as it is if an earlier statement uses it while the module loads. Any
 * other use that comes too early, such as through a cycle of imports, fails as soon as the package is imported.
 */
export function withArrowFunctions(code: string): string {
  const usedEarly = new Set<string>();
  const edits = (parseAst(code).body as (Node & { declaration?: Node })[]).flatMap((statement) => {
    const node = statement.declaration ?? statement;
    if (node.type !== "FunctionDeclaration") {
      for (const name of namesEvaluatedIn(node)) usedEarly.add(name);
      return [];
    }
    const { start, end, id, body, async, generator } = node as FunctionDeclaration;
    if (generator || usedEarly.has(id.name!) || needsOwnScope(node)) return [];
    return [
      { start, end: id.end, text: `const ${id.name} = ${async ? "async " : ""}` },
      { start: body.start, end: body.start, text: "=> " },
      { start: end, end, text: ";" },
    ];
  });
  return spliced(code, edits);
}

/** The names in a statement, but for those inside its functions. */
function* namesEvaluatedIn(node: Node): Generator<string> {
  if (node.type === "Identifier") yield node.name!;
  for (const [, child] of childrenOf(node)) if (!child.type.includes("Function")) yield* namesEvaluatedIn(child);
}

/** Whether there is a `this`, `arguments` or `new.target` anywhere in a node. */
function needsOwnScope(node: Node): boolean {
  if (node.type === "ThisExpression" || node.type === "MetaProperty" || node.name === "arguments") return true;
  return [...childrenOf(node)].some(([, child]) => needsOwnScope(child));
}

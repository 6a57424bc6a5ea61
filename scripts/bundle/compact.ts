// The package holds its code three times: as ES modules, as CommonJS, and as the source in the maps. To keep it small,
// only the declarations have comments, and a source map leads to a line, not to each token in it.
import { decode } from "@jridgewell/sourcemap-codec";
import { parseAst } from "rollup/parseAst";

export interface Line {
  readonly text: string;
  /** The indexes of the source file and of the line there in which this line starts. */
  readonly origin: readonly [source: number, line: number] | undefined;
}

/** A comment that has its lines to itself. An annotation such as `@__PURE__` always stands before code. */
const COMMENT = /^ *(\/\/.*|\/\*(?:(?!\*\/)[\s\S])*\*\/)$/gm;
/** How far the compiler indents each level. */
const INDENT = 4;

/** The code without such comments, and with a tab for each level. No token changes. */
export function compact(code: string, mappings: string): Line[] {
  const segments = decode(mappings);
  const templates = multilineTemplates(code);
  const isInTemplate = (offset: number): boolean => templates.some(([start, end]) => start < offset && offset < end);
  const blanked = code.replace(COMMENT, (comment, _text, offset: number) =>
    isInTemplate(offset) ? comment : comment.replace(/./g, " "),
  );
  const lines: Line[] = [];
  let offset = 0;
  for (const [i, line] of blanked.split("\n").entries()) {
    const isText = isInTemplate(offset);
    offset += line.length + 1;
    if (!isText && line !== "" && line.trim() === "") continue;
    const levels = isText ? 0 : Math.floor(line.search(/[^ ]|$/) / INDENT);
    // No stack or breakpoint leads to a closing brace.
    const first = line.trim() === "}" ? undefined : segments[i]?.[0];
    lines.push({
      text: "\t".repeat(levels) + line.slice(INDENT * levels),
      origin: first && [first[1]!, first[2]!],
    });
  }
  return lines;
}

/** The source for a debugger to show, in which no line has moved. */
export function withoutComments(source: string): string {
  return source.replace(COMMENT, (comment) => comment.replace(/./g, ""));
}

/** Where each template literal of several lines starts and ends. What looks like layout or a comment there is text. */
function multilineTemplates(code: string): [start: number, end: number][] {
  const ranges: [number, number][] = [];
  const visit = (node: unknown): void => {
    if (typeof node !== "object" || node === null) return;
    const { type, start, end } = node as { type?: string; start: number; end: number };
    if (type === "TemplateLiteral" && code.slice(start, end).includes("\n")) ranges.push([start, end]);
    else Object.values(node).forEach(visit);
  };
  visit(parseAst(code));
  return ranges;
}

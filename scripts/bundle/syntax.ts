/** As much of an ESTree node as is needed here. */
export interface Node {
  readonly type: string;
  readonly start: number;
  readonly end: number;
  readonly name?: string;
  readonly computed?: boolean;
}

/** The nodes directly inside one, each with the name of the member that holds it. */
export function* childrenOf(node: Node): Generator<[member: string, child: Node]> {
  for (const [member, value] of Object.entries(node)) {
    for (const child of [value].flat() as (Node | null)[]) if (typeof child?.type === "string") yield [member, child];
  }
}

/** `code` with each of these ranges, which must not overlap, replaced by its text. */
export function spliced(code: string, edits: readonly { start: number; end: number; text: string }[]): string {
  return edits
    .toSorted((a, b) => b.start - a.start)
    .reduce((result, { start, end, text }) => result.slice(0, start) + text + result.slice(end), code);
}

let last: { label: string; table: string | undefined } | undefined;

/** The character for each byte of a single-byte encoding, or `undefined` if `label` names no such thing. */
export function codePageTable(label: string): string | undefined {
  if (last?.label !== label) last = { label, table: tableOf(label) };
  return last.table;
}

function tableOf(label: string): string | undefined {
  try {
    const decoder = new TextDecoder(label);
    // Outside a stream, some releases of Node read windows-1252 as ISO 8859-1.
    const characters = Array.from({ length: 256 }, (_, byte) => decoder.decode(Uint8Array.of(byte), { stream: true }));
    return characters.every((character) => character.length === 1) ? characters.join("") : undefined;
  } catch {
    return undefined;
  }
}

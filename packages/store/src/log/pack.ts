import { SHARED_SIZE, sizedMember } from "../gzip/layout.ts";
import { GzipPositions, positionsFrom } from "../positions/positions.ts";
import type { LogFile } from "./log-file.ts";
import type { LogSettings } from "./record-encoder.ts";

/** Records as they will stand in a log. */
export interface Packed {
  readonly bytes: Uint8Array;
  readonly records: readonly Uint8Array[];
  /** With gzip: the size of each member, and its content. */
  readonly members?: readonly { readonly size: number; readonly content: Uint8Array }[];
}

export async function pack(records: readonly Uint8Array[], { isCompressed }: LogSettings): Promise<Packed> {
  if (!isCompressed) return { bytes: joined(records), records };
  const parts: Uint8Array[] = [];
  const members = [];
  for (let start = 0, end = 1, size = 0; start < records.length; end++) {
    size += records[end - 1]!.length;
    if (size + (records[end]?.length ?? Infinity) <= SHARED_SIZE) continue;
    const content = joined(records.slice(start, end));
    const member = await sizedMember(content);
    parts.push(member);
    members.push({ size: member.length, content });
    [start, size] = [end, 0];
  }
  return { bytes: joined(parts), records, members };
}

/** The position of each record, now that they have been written at `offset` of the file. */
export function positionsOf(packed: Packed, { format }: LogSettings, file: LogFile, offset: number): string[] {
  const plain = positionsFrom(file.descriptor, offset);
  plain.add(packed.bytes);
  const gzip = packed.members && new GzipPositions(plain);
  let memberStart = offset;
  for (const { size, content } of packed.members ?? []) {
    gzip!.addMember(memberStart, 0);
    gzip!.add(content);
    memberStart += size;
  }
  // A line feed is no part of the record that a position names, since a log's last line may lack one.
  const lineFeed = format === "json" ? 1 : 0;
  let end = gzip ? 0 : offset;
  return packed.records.map(({ length }) => {
    end += length;
    return (gzip ?? plain).of(end - length, end - lineFeed);
  });
}

function joined(parts: readonly Uint8Array[]): Uint8Array {
  return parts.length === 1 ? parts[0]! : Buffer.concat(parts);
}

import { SHARED_SIZE, sizedMember } from "../gzip/layout.ts";
import { PositionList } from "../positions/position-list.ts";
import { GzipPositions, positionsFrom } from "../positions/positions.ts";
import type { LogSettings } from "./record-encoder.ts";
import type { Placement } from "./write.ts";

/** A checkpoint keeps the bytes of a write up to this size, for the sake of the next positions. */
const MAX_KEPT_SIZE = 1 << 12;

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

/** The position of each record, now that they have been written. */
export function positionsOf(packed: Packed, { format }: LogSettings, placement: Placement): string[] {
  const { file, offset, before, after } = placement;
  const plain = before?.positions ?? positionsFrom(file.descriptor, offset);
  plain.forget(offset);
  plain.add(packed.bytes);
  if (after && packed.bytes.length <= MAX_KEPT_SIZE) after.positions = plain;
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
  const list = new PositionList();
  for (const { length } of packed.records) {
    end += length;
    (gzip ?? plain).locate(end - length, end - lineFeed, list);
  }
  return list.finish();
}

function joined(parts: readonly Uint8Array[]): Uint8Array {
  return parts.length === 1 ? parts[0]! : Buffer.concat(parts);
}

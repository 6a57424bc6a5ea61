import { crc32 } from "node:zlib";
import { readInto } from "@freezethaw/codec-kit/files";
import { HEAD_SIZE, startOfContext } from "./position.ts";
import type { PositionList } from "./position-list.ts";
import { RunningChecksum } from "./running-checksum.ts";

/**
 * Works out the positions of records from the bytes that pass a reader or a writer. Offsets count the content: the
 * file's own bytes, or what its gzip members expand to. Records must be asked about in their order.
 */
export interface Positions {
  /** Takes the next bytes of the content. */
  add(bytes: Uint8Array): void;
  /** Adds the position of the record from `start` to `end` of the content to the list. */
  locate(start: number, end: number, list: PositionList): void;
  /** Forgets what only records ahead of `offset` would need. */
  forget(offset: number): void;
}

/** The positions of a log without gzip. */
export class PlainPositions implements Positions {
  private readonly checksum: RunningChecksum;
  private contextStart = -1;
  private headChecksum = 0;
  private headSize = 0;

  /** The file's bytes will be given from `offset` on. `head` has its first bytes, if they come before that. */
  constructor(offset: number, head: Uint8Array) {
    this.checksum = new RunningChecksum(offset);
    this.addToHead(head);
  }

  add(bytes: Uint8Array): void {
    if (this.headSize < HEAD_SIZE) this.addToHead(bytes);
    this.checksum.add(bytes);
  }

  locate(start: number, end: number, list: PositionList): void {
    list.add(start, end - start, this.checksumOf(start, end));
  }

  forget(offset: number): void {
    this.checksum.forget(startOfContext(offset));
  }

  /** The checksum of the head, of the context of `start`, and of the bytes from `start` to `end`. */
  checksumOf(start: number, end: number): number {
    const { checksum } = this;
    const contextStart = startOfContext(start);
    if (contextStart !== this.contextStart) checksum.restart(contextStart, contextStart > 0 ? this.headChecksum : 0);
    this.contextStart = contextStart;
    checksum.extend(end);
    return checksum.value;
  }

  private addToHead(bytes: Uint8Array): void {
    const part = bytes.subarray(0, HEAD_SIZE - this.headSize);
    if (part.length > 0) this.headChecksum = crc32(part, this.headChecksum);
    this.headSize += part.length;
  }
}

/** The positions of an open file's records from `start` on. It is ready for the bytes that stand there. */
export function positionsFrom(descriptor: number, start: number): PlainPositions {
  const read = (from: number, to: number): Buffer => readInto(Buffer.allocUnsafe(to - from), descriptor, from);
  const contextStart = startOfContext(start);
  const positions = new PlainPositions(contextStart, read(0, Math.min(contextStart, HEAD_SIZE)));
  positions.add(read(contextStart, start));
  return positions;
}

interface Member {
  /** Where it starts in the file. */
  readonly start: number;
  /** Where it starts in the content. */
  readonly offset: number;
  /** The checksum of the file's head and of the member's context. */
  readonly checksum: number;
}

/** The positions of a gzip log. The content is counted from the first member that is given. */
export class GzipPositions implements Positions {
  private readonly checksum = new RunningChecksum(0);
  private readonly members: Member[] = [];
  /** The index of the member that `checksum` starts at. */
  private current = -1;
  private contentSize = 0;

  /** `file` must be given the file's own bytes. */
  constructor(private readonly file: PlainPositions) {}

  /** Notes a member at `start` of the file, whose content begins `distance` bytes into what is added next. */
  addMember(start: number, distance: number): void {
    this.members.push({ start, offset: this.contentSize + distance, checksum: this.file.checksumOf(start, start) });
  }

  add(bytes: Uint8Array): void {
    this.checksum.add(bytes);
    this.contentSize += bytes.length;
  }

  locate(start: number, end: number, list: PositionList): void {
    const member = this.memberAt(start)!;
    this.checksum.extend(end);
    list.add(member.start, end - member.offset, this.checksum.value);
  }

  forget(offset: number): void {
    if (this.memberAt(offset) === undefined) return;
    this.checksum.extend(offset);
    this.checksum.forget(offset);
    this.members.splice(0, this.current);
    this.current = 0;
  }

  /** Moves on to the member that holds the content at `offset`. */
  private memberAt(offset: number): Member | undefined {
    const { members } = this;
    while (this.current + 1 < members.length && members[this.current + 1]!.offset <= offset) {
      const member = members[++this.current]!;
      this.checksum.restart(member.offset, member.checksum);
    }
    return members[this.current];
  }
}

import { promisify } from "node:util";
import { constants, gunzip, gunzipSync } from "node:zlib";
import { CodecError } from "@freezethaw/types-serialiser";
import { sizeError } from "../chunks.ts";
import type { Content } from "../content.ts";
import { type Cause, DamagedRange } from "../damage.ts";
import { Lookahead, withoutZeros } from "../lookahead.ts";
import {
  HEADER_SIZE,
  holdsSizedMember,
  isPartOfHeader,
  lengthOfSized,
  nextMember,
  resemblesSized,
  SHARED_SIZE,
  sizedLength,
  TRAILER_SIZE,
} from "./layout.ts";
import { inflateUnsized } from "./unsized.ts";

/** Small members are inflated together, up to this much content. A call of zlib costs as much as inflating ten. */
const RUN_SIZE = 1 << 18;
/**
 * Another program's member may be the whole file. Content beyond this size is given out before its checksum is
 * verified.
 */
const HELD_SIZE = 1 << 20;
/** The longest run of zeros that is followed to its end. */
const MAX_ZEROS = 1 << 28;
/**
 * Bounds the work on crafted input. Once failed members have cost this, plus 16 times the offset, they are skipped
 * whole.
 */
const SEARCH_ALLOWANCE = 1 << 24;

type Piece = Uint8Array | DamagedRange;

/**
 * Is told that a member starts at `offset` of the file, and that its content begins `distance` bytes into the content
 * that comes next. If another member is named at the same place in the content, that one counts.
 */
type MemberListener = (offset: number, distance: number) => void;

/** Damage whose end is not known yet. */
interface Fault {
  readonly offset: number;
  readonly error: CodecError;
  /** The content of a member that the file ends in. If another member turns up inside it, the content is discarded. */
  readonly held?: readonly Buffer[];
}

/**
 * The content of each gzip member, once its checksum has been checked, and a gap for each range that is no valid
 * member. The content starts at `offset` of its file.
 */
export async function* members(
  content: Content,
  maxSize: number,
  offset = 0,
  onMember?: MemberListener,
): AsyncGenerator<Piece, void, undefined> {
  const input = new Lookahead(content, offset);
  try {
    yield* new MemberReader(input, maxSize, onMember).pieces();
    if (input.gap) yield input.gap;
  } finally {
    await input.close();
  }
}

class MemberReader {
  private fault: Fault | undefined;
  private wasUnsized = false;
  /** The end of a run of members that failed. Up to there, members are inflated one by one. */
  private oneByOneUntil = 0;
  private wasted = 0;
  /** A member holds several small records, or one and its line feeds. */
  private readonly maxContent: number;

  constructor(
    private readonly input: Lookahead,
    maxSize: number,
    private readonly onMember: MemberListener | undefined,
  ) {
    this.maxContent = Math.min(Math.max(maxSize, SHARED_SIZE) + 2, 2 ** 32 - 1);
  }

  async *pieces(): AsyncGenerator<Piece, void, undefined> {
    const { input } = this;
    for (await input.fill(HEADER_SIZE); input.bytes.length > 0; await input.fill(HEADER_SIZE)) {
      const length = sizedLength(input.bytes, 0);
      if (length !== undefined) yield* this.sized(length);
      else if (!this.fault && (await this.isTornHeader())) yield this.rest();
      else if (!this.fault && input.bytes[0] === 0) yield* this.zeros();
      else yield* this.unsized();
    }
    yield* this.fault?.held ?? [];
    yield* this.endFault(input.offset);
  }

  private async *sized(length: number): AsyncGenerator<Piece, void, undefined> {
    const { input } = this;
    const { offset } = input;
    // Deflate never doubles its input, so this member would be over the limit.
    if (length > 2 * this.maxContent) return await this.fail({ offset, error: sizeError(offset) }, 1);
    await input.fill(length);
    const content = this.takeRun() ?? (await this.takeOne(length));
    this.wasUnsized = false;
    if (content instanceof Uint8Array) {
      yield* this.endFault(offset);
      yield content;
    } else if (await this.isTorn(length)) {
      yield* this.endFault(offset);
      yield this.rest();
    } else {
      // Skip a whole member, since gzip inside its records must not be taken for members. Search one that was cut
      // short, since the next members lie within the length that it claims.
      const isWhole = input.bytes.length >= length && !holdsSizedMember(input.bytes.subarray(1, length));
      await this.fail({ offset, error: content }, isWhole ? length : 1, length);
    }
  }

  /** The content of the small members that are wholly buffered, if all are valid. */
  private takeRun(): Buffer | undefined {
    const { bytes, offset } = this.input;
    let end = 0;
    let size = 0;
    for (let length = sizedLength(bytes, 0); length && end + length <= bytes.length; length = sizedLength(bytes, end)) {
      const more = bytes.readUint32LE(end + length - 4);
      if (size + more > RUN_SIZE || (end > 0 && offset < this.oneByOneUntil)) break;
      size += more;
      end += length;
    }
    if (size === 0) return undefined;
    try {
      const content = gunzipSync(bytes.subarray(0, end), { maxOutputLength: size });
      if (content.length === size) {
        this.takeMembers(end);
        return content;
      }
    } catch {
      // `takeOne` finds the member at fault.
    }
    this.oneByOneUntil = Math.max(this.oneByOneUntil, offset + end);
    return undefined;
  }

  private async takeOne(length: number): Promise<Buffer | CodecError> {
    const { bytes, offset } = this.input;
    try {
      const content = await promisify(gunzip)(bytes.subarray(0, length), { maxOutputLength: this.maxContent });
      if (bytes.length < length) return damaged(offset);
      this.takeMembers(length);
      return content;
    } catch (error) {
      return (error as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE" ? sizeError(offset) : damaged(offset);
    }
  }

  /** Drops the sized members up to `end` of the buffer, whose content is about to be given. */
  private takeMembers(end: number): void {
    const { input, onMember } = this;
    for (let at = 0, distance = 0; onMember && at < end; distance += input.bytes.readUint32LE(at - 4)) {
      onMember(input.offset + at, distance);
      at += lengthOfSized(input.bytes, at);
    }
    input.drop(end);
  }

  /**
   * Whether the member is valid as far as it goes, and the file ends inside it or has only zeros from its trailer on.
   */
  private async isTorn(length: number): Promise<boolean> {
    const { input } = this;
    if (input.bytes.length >= length && !(await input.isZerosFrom(length - TRAILER_SIZE, MAX_ZEROS))) return false;
    const options = { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: this.maxContent };
    return promisify(gunzip)(withoutZeros(input.bytes), options).then(
      () => true,
      () => false,
    );
  }

  private async isTornHeader(): Promise<boolean> {
    const { input } = this;
    const start = withoutZeros(input.bytes.subarray(0, HEADER_SIZE));
    return isPartOfHeader(start) && (await input.isZerosFrom(start.length, MAX_ZEROS));
  }

  /**
   * The rest of the file, which is all buffered, as a gap. Tapes and some archivers pad a file with zeros, but `append`
   * never does.
   */
  private rest(): DamagedRange {
    const { bytes, offset } = this.input;
    this.input.drop(bytes.length);
    // If the file ends early because a writer has cut this tear off, one report is enough.
    this.input.gap = undefined;
    return gap(offset, bytes.length, cut(offset), this.wasUnsized && bytes[0] === 0 ? "padding" : "tear");
  }

  /** Zeros between members may be padding, or members that never reached the disk. */
  private async *zeros(): AsyncGenerator<Piece, void, undefined> {
    const { input } = this;
    const { offset } = input;
    for (; input.bytes[0] === 0; await input.fill(HEADER_SIZE)) input.drop(input.endOfZeros(0, 0));
    const error = gzipError("SYNTAX", offset, "has zeros in place of a member");
    if (nextMember(input.bytes.subarray(0, 3), 0) === 0) yield gap(offset, input.offset - offset, error, "hole");
    else await this.fail({ offset, error }, 0);
  }

  private async *unsized(): AsyncGenerator<Piece, void, undefined> {
    const { input } = this;
    const { offset } = input;
    const looksSized = resemblesSized(input.bytes);
    const member = inflateUnsized(input);
    const held: Buffer[] = [];
    let size = 0;
    let isNamed = false;
    const nameMember = (): void => {
      if (!isNamed) this.onMember?.(offset, 0);
      isNamed = true;
    };
    try {
      for (let step = await member.next(); ; step = await member.next()) {
        if (step.done && step.value !== "whole") {
          const isCut = step.value === "cut" && !looksSized;
          const fault = isCut ? { offset, error: cut(offset), held } : { offset, error: damaged(offset) };
          if (isCut && !this.fault) nameMember();
          return await this.fail(fault, 1, Math.min(size, input.bytes.length));
        }
        if (!step.done) size += held[held.push(step.value) - 1]!.length;
        if (step.done || size > (looksSized ? this.maxContent : HELD_SIZE)) {
          nameMember();
          yield* this.endFault(offset);
          yield* held.splice(0);
        }
        this.wasUnsized = !looksSized;
        if (step.done) return;
      }
    } finally {
      await member.return("cut");
    }
  }

  /**
   * Opens a fault unless one is open already, and skips to the first possible member at or after `from` in the buffer.
   */
  private async fail(fault: Fault, from: number, cost = 0): Promise<void> {
    const { input } = this;
    this.fault ??= fault;
    const canSearch = this.wasted <= SEARCH_ALLOWANCE + 16 * input.offset;
    this.wasted += cost;
    input.drop(Math.min(input.bytes.length, canSearch ? from : Math.max(from, cost)));
    for (let at = nextMember(input.bytes, 0); ; at = nextMember(input.bytes, 0)) {
      if (at >= 0 || input.isLast) return input.drop(at >= 0 ? at : input.bytes.length);
      input.drop(Math.max(0, input.bytes.length - 2));
      await input.grow();
    }
  }

  /** Closes the open fault, if there is one, at `end`, and returns its gap. */
  private endFault(end: number): DamagedRange[] {
    const { fault } = this;
    this.fault = undefined;
    if (fault === undefined) return [];
    const isFollowed = fault.held !== undefined && end < this.input.offset + this.input.bytes.length;
    return [gap(fault.offset, end - fault.offset, isFollowed ? damaged(fault.offset) : fault.error, "other")];
  }
}

function gap(offset: number, length: number, error: CodecError, cause: Cause): DamagedRange {
  return new DamagedRange(offset, length, error, cause, true);
}

function cut(offset: number): CodecError {
  return gzipError("TRUNCATED", offset, "ends early");
}

function damaged(offset: number): CodecError {
  return gzipError("SYNTAX", offset, "is damaged");
}

function gzipError(code: "TRUNCATED" | "SYNTAX", offset: number, what: string): CodecError {
  return new CodecError(code, `The gzip data that starts at offset ${offset} ${what}`, { offset });
}

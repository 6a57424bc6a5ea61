import { CborParser, type Decoder, expandInput, type Settings } from "@freezethaw/cbor/toolkit";
import { asBuffer } from "@freezethaw/codec-kit/bytes";
import { readLatin1 } from "@freezethaw/codec-kit/text";
import { CodecError } from "@freezethaw/types-serialiser";
import { IpcError } from "../ipc-error.ts";
import { AttachmentList, ContentHead, MIN_ATTACHMENT_SIZE } from "./attachments.ts";
import { allocate, borrowed, joined } from "./encoded.ts";
import type { MessageParser } from "./format.ts";

/** A byte string gets its own buffer once this share of it has arrived. A mere head cannot claim much memory. */
const MIN_ARRIVED_SHARE = 1 / 16;

/** A large byte string that is arriving in chunks. */
interface Arriving {
  /** Where its head is, among the bytes that wait. */
  readonly head: number;
  readonly content: Uint8Array<ArrayBuffer>;
  /** How much of it the waiting bytes hold, and how much `content` does. */
  readonly buffered: number;
  filled: number;
}

/**
 * A parser that gives a large byte string a buffer of its own, which becomes part of the result. That is the buffer
 * that a port has brought, or else one into which the chunks are copied as they arrive.
 */
export class AttachingParser extends CborParser implements MessageParser {
  private readonly attachments: AttachmentList;
  private arriving: Arriving | undefined;
  /** How many more bytes the unfinished message has than the scanner has seen, because of its placeholders. */
  private hidden = 0;
  /** The same for the messages that have been read, until `consumed` includes them. */
  private uncounted = 0;

  constructor(private readonly settings: Settings) {
    super(settings);
    this.attachments = new AttachmentList(settings.maxSize);
  }

  override push(chunk: Uint8Array): unknown[] {
    if (this.arriving) return this.fill(this.arriving, chunk);
    const values = super.push(chunk);
    this.consumed += this.uncounted;
    this.uncounted = 0;
    if (this.hidden > 0 && values.length === 0) this.checkSize(this.pending().length);
    if (chunk.length > 0 && !this.fault && !this.settings.requireCanonical) this.findArriving();
    return values;
  }

  pushAttachment(before: Uint8Array, content: Uint8Array<ArrayBuffer>): unknown[] | undefined {
    const head = before.length - ContentHead.Size;
    if (contentLength(before, head) !== content.length || this.arriving || this.settings.requireCanonical)
      return undefined;
    const earlier = super.push(before.subarray(0, head));
    return earlier.concat(this.push(this.attach(content)));
  }

  override end(): unknown[] {
    const { arriving } = this;
    // The error then says how far the input went.
    if (arriving) this.append(arriving.content.subarray(arriving.buffered, arriving.filled));
    this.arriving = undefined;
    return super.end();
  }

  override reset(): void {
    super.reset();
    this.attachments.clear();
    this.arriving = undefined;
    this.hidden = this.uncounted = 0;
  }

  private findArriving(): void {
    const bytes = this.pending();
    const head = this.scanner.unfinishedString(bytes.length);
    if (head === undefined) return;
    const length = contentLength(bytes, head) ?? 0;
    const arrived = bytes.subarray(head + ContentHead.Size);
    const isWithinLimit = this.hidden + head + ContentHead.Size + length <= this.settings.maxSize;
    if (length < MIN_ATTACHMENT_SIZE || arrived.length < length * MIN_ARRIVED_SHARE || !isWithinLimit) return;
    const content = allocate(length);
    content.set(arrived);
    this.arriving = { head, content, buffered: arrived.length, filled: arrived.length };
  }

  private fill(arriving: Arriving, chunk: Uint8Array): unknown[] {
    const { head, content } = arriving;
    const part = chunk.subarray(0, content.length - arriving.filled);
    content.set(part, arriving.filled);
    arriving.filled += part.length;
    if (arriving.filled < content.length) return [];
    this.arriving = undefined;
    const placeholder = this.attach(content);
    this.keep(this.pending().subarray(0, head));
    this.append(placeholder);
    this.scanner.replaceString(placeholder.length);
    return this.push(chunk.subarray(part.length));
  }

  /** Keeps `content`, and returns the bytes that stand for it and its head. */
  private attach(content: Uint8Array<ArrayBuffer>): Uint8Array {
    const placeholder = this.attachments.add(content);
    this.hidden += ContentHead.Size + content.length - placeholder.length;
    return placeholder;
  }

  /** `size` is what the scanner has seen of the message. */
  private checkSize(size: number): void {
    const { maxSize } = this.settings;
    if (size + this.hidden > maxSize)
      throw new CodecError("LIMIT", `The message is larger than maxSize, which is ${maxSize}`);
  }

  protected override read(decoder: Decoder, start: number, end: number, base: number): unknown {
    if (this.attachments.contents.length === 0) return super.read(decoder, start, end, base);
    this.checkSize(end - start);
    this.uncounted += this.hidden;
    this.hidden = 0;
    return this.readWithAttachments(decoder, start, end, base);
  }

  /** For this one message, it changes how the decoder reads byte strings, and gives `recover` the real bytes. */
  private readWithAttachments(decoder: Decoder, start: number, end: number, base: number): unknown {
    const { attachments, recover } = this;
    const { config } = decoder;
    const { bytes } = config;
    config.bytes = (reader, from, to, as) => {
      const content = attachments.contentOf(reader.input.bytes, from, to);
      if (content === undefined) return bytes(reader, from, to, as);
      expandInput(reader, content.length - (to - from), from);
      return as === "text" ? readLatin1(content) : as === "buffer" ? asBuffer(content) : content;
    };
    this.recover = undefined;
    try {
      const value = super.read(decoder, start, end, base);
      if (attachments.areAllTaken) return value;
      throw new IpcError("PROTOCOL", "The peer has marked bytes that are no byte string");
    } catch (error) {
      if (recover === undefined || !(error instanceof CodecError)) throw error;
      return recover(error, joined(attachments.partsOf(borrowed(decoder.input.bytes.subarray(start, end)))));
    } finally {
      config.bytes = bytes;
      this.recover = recover;
      attachments.clear();
    }
  }
}

/** The length that the head at `offset` gives, if it is a head such as an attachment has. */
function contentLength(bytes: Uint8Array, offset: number): number | undefined {
  if (bytes[offset] !== ContentHead.Initial) return undefined;
  return new DataView(bytes.buffer, bytes.byteOffset).getUint32(offset + 1);
}

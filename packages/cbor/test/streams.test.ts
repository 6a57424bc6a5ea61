import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import {
  Cbor,
  decoderStream,
  decodeSequence,
  decodeStream,
  encoderStream,
  encodeStream,
  incremental,
} from "@freezethaw/cbor";
import { describe, expect, it } from "vitest";
import { collect, failure, fromHex } from "../../../test/support/checks.ts";

const VALUES = [1, null, { a: "é" }, undefined, [2]];

describe("the incremental parser", () => {
  it("returns each value as soon as it is whole, from a chunk that the caller reuses", () => {
    const parser = incremental({ byteStrings: "view" });
    const chunk = fromHex("014201");
    expect(parser.push(chunk)).toEqual([1]);
    chunk.set([2, 0x41, 3]);
    const values = parser.push(chunk);
    chunk.fill(0);
    expect(values).toEqual([Uint8Array.of(1, 2), Uint8Array.of(3)]);
    expect(parser.end()).toEqual([]);
  });

  it("delivers the values ahead of a fault, and then fails until it is reset", () => {
    const parser = incremental();
    parser.push(fromHex("00"));
    expect(parser.push(fromHex("010281ff03"))).toEqual([1, 2]);
    expect(failure(() => parser.push(fromHex("04")))).toMatchObject({ code: "SYNTAX", offset: 4 });
    expect(failure(() => parser.end()).code).toBe("SYNTAX");
    parser.reset();
    expect(parser.push(fromHex("05"))).toEqual([5]);
  });

  it("fails at the end inside an item", () => {
    const parser = incremental();
    parser.push(fromHex("018201"));
    expect(failure(() => parser.end())).toMatchObject({ code: "TRUNCATED", offset: 3 });
  });

  it("refuses a claimed length at once, and an item that never ends", () => {
    expect(failure(() => incremental().push(fromHex("5affffffff"))).code).toBe("LIMIT");
    const parser = incremental({ maxSize: 1000 });
    parser.push(fromHex("9f"));
    parser.push(new Uint8Array(900));
    expect(failure(() => parser.push(new Uint8Array(900))).code).toBe("LIMIT");
  });
});

it("decodeSequence is lazy", () => {
  const values = decodeSequence(fromHex("01ff"));
  expect(values.next().value).toBe(1);
  expect(failure(() => values.next())).toMatchObject({ code: "SYNTAX", offset: 1 });
  expect([...decodeSequence(new Uint8Array(0))]).toEqual([]);
});

describe("streams", () => {
  it("work as steps of a pipeline", async () => {
    for (const codec of [{ encodeStream, decodeStream }, new Cbor()]) {
      expect(await pipeline(VALUES, codec.encodeStream, codec.decodeStream, collect)).toEqual(VALUES);
    }
  });

  it("read Node streams and web streams", async () => {
    const chunks = await collect(encodeStream(ReadableStream.from(VALUES)));
    const readerOnly = { getReader: () => ReadableStream.from(chunks).getReader() };
    for (const source of [Readable.from(chunks), ReadableStream.from(chunks), readerOnly]) {
      expect(await collect(decodeStream(source))).toEqual(VALUES);
    }
  });

  it("work as web transforms", async () => {
    expect(decoderStream()).toBeInstanceOf(TransformStream);
    const values = ReadableStream.from(VALUES).pipeThrough(encoderStream()).pipeThrough(decoderStream());
    expect(await collect(values)).toEqual(VALUES);
  });

  it.each([
    ["0102ff", "SYNTAX"],
    ["010281", "TRUNCATED"],
  ])("deliver what is ahead of the fault in %s", async (hex, code) => {
    for (const values of [
      decodeStream([fromHex(hex)]),
      ReadableStream.from([fromHex(hex)]).pipeThrough(decoderStream()),
    ]) {
      const seen = [];
      const drain = async () => {
        for await (const value of values) seen.push(value);
      };
      await expect(drain()).rejects.toMatchObject({ code });
      expect(seen).toEqual([1, 2]);
    }
  });

  it("close their source when the reader leaves early", async () => {
    const source = Readable.from([fromHex("01"), fromHex("02")]);
    for await (const _ of decodeStream(source)) break;
    expect(source.destroyed).toBe(true);
  });

  it("stop at an abort", async () => {
    await expect(collect(encodeStream([1], { signal: AbortSignal.abort("stop") }))).rejects.toBe("stop");
  });
});

// What an actor can be told to do. A job gets the store, its arguments, and a function that reports an event.
import { createHash } from "node:crypto";
import { renameSync } from "node:fs";

/** Text that gzip cannot shrink much. Records share it, so only their ends can show that two have been joined. */
const FILLER = createHash("shake256", { outputLength: 1 << 19 }).digest("base64");

export function recordOf({ id, size }) {
  return { id, size, text: FILLER.slice(0, size), end: id };
}

/** A record's id, or nothing if no writer made such a record. */
export function idOf(record) {
  return record?.id === record?.end && record?.text === FILLER.slice(0, record?.size) ? record.id : undefined;
}

/** Appends each batch of records in one write, and waits for it before the next. */
export async function append(store, { path, batches }, report) {
  for (const batch of batches) {
    const appendOne = async ({ id, size }) => {
      report({ type: "appending", id });
      await store.append(path, recordOf({ id, size })).then(
        () => report({ type: "acknowledged", id }),
        ({ code, message }) => report({ type: "rejected", id, code, message }),
      );
    };
    await Promise.all(batch.map(appendOne));
  }
}

export async function read(store, { path, salvages }, report) {
  const reportFault = ({ code, message }) => report({ type: "fault", code, message });
  report({ type: "reading" });
  try {
    const options = salvages ? { onDamage: ({ error }) => reportFault(error) } : {};
    for await (const record of store.loadAll(path, options)) report({ type: "read", id: idOf(record) });
  } catch (error) {
    reportFault(error);
  }
  report({ type: "finished" });
}

/** Follows the log after a position, until the record named `until` or a fault. */
export async function follow(store, { path, after, until }, report) {
  try {
    const log = await store.openLog(path);
    for await (const { value, position } of log.read({ after, follow: true })) {
      report({ type: "followed", id: idOf(value), position });
      if (idOf(value) === until) return;
    }
  } catch ({ code, message }) {
    report({ type: "ended", code, message });
  }
}

/** Rewrites the log without the record named `dropped`. */
export async function rewrite(store, { path, dropped }, report) {
  try {
    const log = await store.openLog(path);
    await log.rewrite(async function* (values) {
      for await (const value of values) if (value.id !== dropped) yield value;
    });
    report({ type: "rewritten" });
  } catch ({ code, message }) {
    report({ type: "rejected", code, message });
  }
}

export async function rotate(_store, { path }) {
  try {
    renameSync(path, `${path}.1`);
  } catch {
    // It has been killed.
  }
}

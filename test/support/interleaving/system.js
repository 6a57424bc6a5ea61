// Changes a thread's `node:fs`, kernel lock and timers, so that each call first waits for its turn.
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import net from "node:net";
import os from "node:os";
import timers from "node:timers/promises";
import { Step } from "./protocol.js";

/** A read that gives more than this is made in two steps, since a real one is not atomic. */
const SPLIT_READ_SIZE = 1 << 15;

/**
 * @param pause waits for the turn of a named step. It throws if the actor has been killed.
 * @param now the virtual time
 * @param machine `container` is a name that keeps this thread from seeing the others' kernel locks. `hasKernelLock` and
 *   `hasLinks` say what the system offers.
 */
export function controlSystem(pause, now, { container, hasKernelLock = true, hasLinks = true }) {
  if (!hasLinks) fs.symlinkSync = () => fail("EPERM");
  // A follower must find everything by looking.
  fs.watch = () => fail("ENOSYS");
  controlSyncCalls(pause);
  controlAsyncCalls(pause);
  controlKernelLock(pause, container, hasKernelLock);
  controlTime(pause, now);
  syncBuiltinESMExports();
}

function controlSyncCalls(pause) {
  const { readSync, writeSync } = fs;
  // No test here cuts the power.
  fs.fsyncSync = fs.fdatasyncSync = () => {};

  fs.readSync = (descriptor, target, start, length, position) => {
    const count = readSync(descriptor, target, start, length, position);
    if (count <= SPLIT_READ_SIZE || typeof position !== "number") return count;
    pause(Step.MidRead);
    const half = count >> 1;
    return half + readSync(descriptor, target, start + half, count - half, position + half);
  };

  fs.writeSync = (descriptor, bytes, start = 0, ...rest) => {
    if (start > 0 || rest.length > 0) return writeSync(descriptor, bytes, start, ...rest);
    const count = writeSync(descriptor, bytes, 0, Math.floor(bytes.length * 0.75));
    pause(Step.MidWrite);
    return count + writeSync(descriptor, bytes, count);
  };

  let isInsideCall = false;
  const controlled =
    (name, call) =>
    (...args) => {
      // Some of Node's functions call others.
      if (isInsideCall) return call(...args);
      // Closing changes no file, and the system does it for a process that is killed.
      if (name !== "close") pause(name);
      isInsideCall = true;
      try {
        return call(...args);
      } finally {
        isInsideCall = false;
      }
    };
  for (const name of Object.keys(fs).filter((key) => key.endsWith("Sync") && typeof fs[key] === "function")) {
    const { native } = fs[name];
    fs[name] = controlled(name.slice(0, -4), fs[name]);
    if (native) fs[name].native = controlled(name.slice(0, -4), native);
  }
}

function controlAsyncCalls(pause) {
  // These do their work within their turn, so that a read ahead cannot overlap another actor's step.
  for (const name of ["open", "close", "read", "write", "fstat", "fsync", "fdatasync", "ftruncate"]) {
    const replacement = (...args) => {
      const callback = args.pop();
      try {
        setImmediate(callback, null, fs[`${name}Sync`](...args), args[1]);
      } catch (error) {
        setImmediate(callback, error);
      }
    };
    // Among them is the one that tells `promisify` how to name the results.
    for (const key of Object.getOwnPropertySymbols(fs[name])) replacement[key] = fs[name][key];
    fs[name] = replacement;
  }

  const control = (owner, name) => {
    const call = owner[name].bind(owner);
    owner[name] = async (...args) => {
      pause(name);
      const result = await call(...args);
      if (name === "open") for (const method of ["read", "write", "stat", "truncate"]) control(result, method);
      return result;
    };
  };
  for (const name of ["open", "stat", "lstat", "rename", "rm", "unlink", "truncate", "readdir"])
    control(fs.promises, name);
}

function controlKernelLock(pause, container, hasKernelLock) {
  const { listen, close } = net.Server.prototype;
  if (container) os.hostname = () => container;
  net.Server.prototype.listen = function (options) {
    if (!hasKernelLock) fail("EACCES");
    pause(Step.Lock);
    const path = container ? options.path.slice(0, -container.length) + container : options.path;
    return listen.call(this, { ...options, path });
  };
  net.Server.prototype.close = function () {
    try {
      pause(Step.Unlock);
    } finally {
      close.call(this);
    }
  };
}

/** Only the scheduler moves the clock. Real timers never fire, since how long a step takes is luck. */
function controlTime(pause, now) {
  performance.now = now;
  timers.setTimeout = async () => pause(Step.Sleep);
  globalThis.setTimeout = globalThis.setInterval = () => ({ unref() {} });
}

function fail(code) {
  throw Object.assign(new Error(code), { code });
}

import { closedError } from "../ipc-error.ts";
import { inBackground, MAX_DELAY } from "../scheduling.ts";

/** What a heartbeat watches. */
interface Pulse {
  /** Changes whenever there is a sign of the other side. */
  activity(): number;
  /** Asks the other side for such a sign. */
  greet(): void;
  gone(error: Error): void;
}

const MAX_SILENT_BEATS = 3;

/**
 * Greets a peer that is silent, and gives it up after three beats, until the function that this returns is called.
 * It counts beats and not time, so a stall of this process is not blamed on the other.
 */
export function startHeartbeat(milliseconds: number, pulse: Pulse): () => void {
  if (milliseconds === 0 || milliseconds > MAX_DELAY) return () => {};
  let seen = pulse.activity();
  let silent = 0;
  const beat = (): void => {
    const now = pulse.activity();
    silent = now === seen ? silent + 1 : 0;
    seen = now;
    if (silent === MAX_SILENT_BEATS) {
      clearInterval(timer);
      pulse.gone(closedError(undefined, `The peer has been silent for three heartbeats of ${milliseconds} ms`));
    } else if (silent > 0) pulse.greet();
  };
  const timer = inBackground(setInterval(beat, milliseconds));
  return () => clearInterval(timer);
}

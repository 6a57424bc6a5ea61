/** Hooks may nest calls, each of which needs a walker. This many are kept between calls. */
const MAX_IDLE = 2;

/** Keeps walkers, with their buffers, from one call to the next. */
export class Pool<Walker extends { close(): void }> {
  private readonly idle: Walker[] = [];

  constructor(private readonly create: () => Walker) {}

  /** A walker that no other call is using. Pass it to `release` afterwards. */
  acquire(): Walker {
    return this.idle.pop() ?? this.create();
  }

  release(walker: Walker): void {
    walker.close();
    if (this.idle.length < MAX_IDLE) this.idle.push(walker);
  }
}

/**
 * Keeps walkers (encoders or decoders), with their buffers, from one call to the next. A hook may nest a call, so two
 * are kept.
 */
export class Pool<Walker extends { close(): void }> {
  private first: Walker | undefined;
  private second: Walker | undefined;

  constructor(private readonly create: () => Walker) {}

  /** A walker that no other call is using. Pass it to `release` afterwards. */
  acquire(): Walker {
    const walker = this.first ?? this.create();
    this.first = this.second;
    this.second = undefined;
    return walker;
  }

  release(walker: Walker): void {
    walker.close();
    this.second = this.first;
    this.first = walker;
  }
}

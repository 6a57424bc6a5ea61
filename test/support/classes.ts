import { Registry } from "@freezethaw/types-serialiser";

export class Point {
  constructor(x, y) {
    this.x = x;
    this.y = y;
  }

  FREEZE() {
    return [this.x, this.y];
  }

  static THAW(_model, x, y) {
    return new Point(x, y);
  }
}

/** It thaws in two steps, so a cycle can pass through it. */
export class Link {
  constructor(next = null) {
    this.next = next;
  }
}

export function testClasses() {
  return new Registry().register(Point).register(Link, { fields: true });
}

import { formatPath } from "@freezethaw/codec-kit/failures";
import { CodecError, type Path } from "@freezethaw/types-serialiser";

/** Information that a conversion has dropped. */
export interface Loss {
  readonly kind: string;
  readonly path: Path;
  /** How to avoid the loss, if `--preserve-types` would only refuse it. */
  readonly remedy?: string | undefined;
}

/** How many kinds of loss are named. */
const MAX_NAMED = 6;

export function placeOf(path: Path): string {
  return ` at ${path.length > 0 ? formatPath(path) : "the top"}`;
}

/** Keeps count of what a conversion has lost, or with `--preserve-types` refuses to lose it. */
export class Losses {
  /** Advice that goes before any other. */
  hint: string | undefined;
  /** The remedy of the first loss that has one. */
  remedy: string | undefined;
  /** For each kind of loss: how often it happened, and where first. */
  private readonly kinds = new Map<string, { count: number; place: string }>();

  constructor(private readonly refuses: boolean) {}

  /** @throws CodecError `UNSUPPORTED` if nothing may be lost. */
  add({ kind, path, remedy }: Loss): void {
    if (this.refuses) {
      const advice = remedy === undefined ? "" : `. ${remedy}`;
      throw new CodecError("UNSUPPORTED", `${kind}${placeOf(path)} has no form in the output format${advice}`);
    }
    this.remedy ??= remedy;
    const known = this.kinds.get(kind);
    if (known) known.count++;
    else this.kinds.set(kind, { count: 1, place: placeOf(path) });
  }

  get kindCount(): number {
    return this.kinds.size;
  }

  /** One line about all that has been lost, if anything has. */
  get summary(): string | undefined {
    const { kinds } = this;
    if (kinds.size === 0) return undefined;
    const named = [...kinds]
      .slice(0, MAX_NAMED)
      .map(([kind, { count, place }]) => `${kind}${count > 1 ? ` (${count} times, first${place})` : place}`);
    const advice = this.hint ?? this.remedy ?? "To lose nothing, use --preserve-types";
    return `these lost their type: ${named.join(", ")}${kinds.size > MAX_NAMED ? ", and more" : ""}. ${advice}`;
  }
}

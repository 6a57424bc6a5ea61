import { quote } from "@freezethaw/types-serialiser/internal";
import { isAvailable } from "../builtins/form.ts";
import { builtinNamed } from "../builtins/reserved-forms.ts";
import { Failure } from "../failures/failure.ts";
import type { Shape } from "../shapes/shape-trie.ts";
import { unknownClassReason } from "./advice.ts";
import type { Dialect } from "./label.ts";
import type { ClassSettings } from "./losses.ts";
import { Plan } from "./plan.ts";
import { Catalogue, type Classes, canThaw } from "./registries/catalogue.ts";
import { keeper, Thawer } from "./thawer.ts";

/**
 * The first seats of a table are lent, for one item, to classes that are not registered, since nothing may keep those
 * alive. Seat 0 stays empty.
 */
const GUEST_SEATS = 32;

/** The plans of one format for one value of `classes`. It is replaced when a class is registered. */
class Book {
  readonly plans: (Plan | undefined)[] = new Array(1 + GUEST_SEATS).fill(undefined);
  readonly thawers: (Thawer | undefined)[] = [undefined];
  readonly planByPrototype = new WeakMap<object, Plan>();
  readonly thawerByName = new Map<string, Thawer>();
  /** How many seats have been lent. */
  guests = 0;

  readonly declaresDate: boolean;

  constructor(readonly catalogue: Catalogue) {
    this.declaresDate = catalogue.byPrototype.has(Date.prototype);
  }

  seatGuest(plan: Plan): void {
    plan.seat = 1 + (this.guests++ % GUEST_SEATS);
    this.plans[plan.seat] = plan;
  }

  dismissGuests(): void {
    for (let seat = Math.min(this.guests, GUEST_SEATS); seat > 0; seat--) this.plans[seat] = undefined;
    this.guests = 0;
  }
}

/** The books of one format. Each lasts as long as its classes do. */
export class Shelf {
  /** Stands in until an item has a class in it, so that plain data pays for no lookup. It stays empty. */
  readonly closed = new Book(new Catalogue(undefined));
  private readonly books = new WeakMap<object, Book>();

  constructor(readonly dialect: Dialect) {}

  bookFor(classes: Classes | undefined): Book {
    let book = this.books.get(classes ?? this);
    if (book === undefined || book.catalogue.isStale) {
      book = new Book(new Catalogue(classes));
      this.books.set(classes ?? this, book);
    }
    return book;
  }
}

/**
 * Finds a walker its plans. Each context remembers the seat of the plan that stood there last, so a class that comes
 * again in the same place costs one comparison.
 */
export class Planner {
  private book: Book;
  private classes: Classes | undefined = undefined;

  constructor(private readonly shelf: Shelf) {
    this.book = shelf.closed;
  }

  /** Starts an item. */
  open({ classes }: ClassSettings): void {
    this.book = this.shelf.closed;
    this.classes = classes;
  }

  /** Lets go of every class. */
  close(): void {
    if (this.book.guests > 0) this.book.dismissGuests();
    this.book = this.shelf.closed;
    this.classes = undefined;
  }

  /** Whether Date itself is registered. */
  declaresDate(): boolean {
    return (
      this.classes !== undefined && (this.book === this.shelf.closed ? this.currentBook() : this.book).declaresDate
    );
  }

  planFor(prototype: object, context: Shape): Plan {
    const { book } = this;
    const plan = book.plans[context.planSeat];
    // A hook may have registered a guest since.
    if (plan?.prototype === prototype && (plan.seat > GUEST_SEATS || !book.catalogue.isStale)) return plan;
    return this.findPlan(prototype, context);
  }

  private findPlan(prototype: object, context: Shape): Plan {
    const book = this.currentBook();
    let plan = book.plans[context.planSeat];
    if (plan?.prototype === prototype) return plan;
    plan = book.planByPrototype.get(prototype);
    if (plan === undefined) {
      plan = new Plan(prototype, book.catalogue, this.shelf.dialect);
      book.planByPrototype.set(prototype, plan);
      if (plan.declaration ?? plan.kind) plan.seat = book.plans.push(plan) - 1;
    }
    if (book.plans[plan.seat] !== plan) book.seatGuest(plan);
    context.planSeat = plan.seat;
    return plan;
  }

  /** The thawer in a seat that was remembered. It may be another by now, so its head must be compared. */
  thawerAt(seat: number): Thawer | undefined {
    return (this.book === this.shelf.closed ? this.currentBook() : this.book).thawers[seat];
  }

  /** How to read an object of this name: as a registered class, as a built-in type, or as a `Frozen`. */
  thawerFor(name: string, settings: ClassSettings, offset: number): Thawer {
    return this.book.thawerByName.get(name) ?? this.findThawer(name, settings, offset);
  }

  private findThawer(name: string, settings: ClassSettings, offset: number): Thawer {
    const registered = this.currentBook().thawerByName.get(name) ?? this.registeredThawer(name);
    if (registered !== undefined) return registered;
    const { book, shelf } = this;
    const builtin = builtinNamed(name);
    if (builtin === undefined) {
      if (settings.unknownClass === "keep") return keeper(name, shelf.dialect);
      throw new Failure("UNKNOWN_CLASS", `class ${quote(name)} ${unknownClassReason(name, book.catalogue)}`, offset);
    }
    if (!isAvailable(builtin)) return keeper(name, shelf.dialect, builtin.keep);
    const thawer = new Thawer(name, shelf.dialect, builtin);
    // A polyfill may come and go.
    return builtin.needs === undefined ? this.seated(thawer) : thawer;
  }

  /** How to read the registered class of this name, if there is one that can be thawed. */
  registeredThawer(name: string): Thawer | undefined {
    const { thawerByName, catalogue } = this.currentBook();
    const named = catalogue.byName.get(name);
    if (named === undefined || !canThaw(named.reading)) return undefined;
    return thawerByName.get(name) ?? this.seated(new Thawer(name, this.shelf.dialect, named.reading, named.type));
  }

  private seated(thawer: Thawer): Thawer {
    thawer.seat = this.book.thawers.push(thawer) - 1;
    this.book.thawerByName.set(thawer.name, thawer);
    return thawer;
  }

  private currentBook(): Book {
    const { book, shelf } = this;
    if (book !== shelf.closed && !book.catalogue.isStale) return book;
    this.book = shelf.bookFor(this.classes);
    return this.book;
  }
}

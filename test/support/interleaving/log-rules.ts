/** The rules that a log keeps, whatever the order of events. */
export const Rule = {
  OnlyWritten: "only records that were appended are read",
  Once: "no record is read twice",
  AllAcknowledged: "every record that was acknowledged before a read began is read",
  InOrder: "records are read in the order of their appends",
  SamePrefix: "a reader gets the start of what the log ends up holding",
  NoDamage: "a reader meets no fault but a tear, and none after a repair",
  NoRejection: "an append fails only if its lock was taken over",
  NoHang: "every job ends",
  NoLockLeft: "no lock file is left",
  OldOrNew: "a rewrite leaves the old log or the new one, whole, and the new one if it succeeds",
  EachOnce: "a consumer sees each record once and in order, however often it resumes",
  OnlyStale: "a consumer fails only with STALE, and only if the log was rewritten or it resumes in another file",
};

/** The rules that these events break. The actor named `lastReader` read the log after all the others had ended. */
export function brokenRules(events, lastReader, mayLoseLock) {
  const placeOf = (type, id) => events.findIndex((event) => event.type === type && event.id === id);
  const readBy = (actor) =>
    events.filter((event) => event.actor === actor && event.type === "read").map(({ id }) => id);
  const final = readBy(lastReader);
  const broken = new Set();
  const check = (rule, holds) => holds || broken.add(rule);

  for (const [place, { type, actor, code }] of events.entries()) {
    if (type === "rejected") check(Rule.NoRejection, mayLoseLock && code === "ENOLCK");
    if (type === "fault") check(Rule.NoDamage, actor !== lastReader && code === "TRUNCATED");
    if (type !== "reading") continue;

    const ids = readBy(actor);
    const wasAppended = (id) => id !== undefined && placeOf("appending", id) >= 0;
    check(Rule.OnlyWritten, ids.every(wasAppended));
    check(Rule.Once, new Set(ids).size === ids.length);
    check(Rule.SamePrefix, String(final.slice(0, ids.length)) === String(ids));

    const hasFinished = events.some((event) => event.actor === actor && event.type === "finished");
    const due = events.slice(0, place).filter((event) => event.type === "acknowledged");
    check(Rule.AllAcknowledged, !hasFinished || due.every(({ id }) => ids.includes(id)));

    const mustPrecede = (a, b) => {
      const [acknowledged, first, second] = [
        placeOf("acknowledged", a),
        placeOf("appending", a),
        placeOf("appending", b),
      ];
      return events[first].actor === events[second].actor ? first < second : acknowledged >= 0 && acknowledged < second;
    };
    const written = ids.filter(wasAppended);
    check(Rule.InOrder, !written.some((id, i) => written.slice(0, i).some((earlier) => mustPrecede(id, earlier))));
  }
  return [...broken];
}

/**
 * The rules that the events of a consumer break. `history` has the ids of all the records in order, those of any rotated
 * file and any that a rewrite dropped included. `dropped` is the id of the latter.
 */
export function brokenByConsumer(events, { history, dropped, mayBeStale }) {
  // A reader may meet the records of a write that then fails.
  const rejected = events.filter(({ type }) => type === "rejected").map(({ id }) => id);
  const isKept = (id) => history.includes(id) || !rejected.includes(id);
  const seen = events.flatMap(({ type, id }) => (type === "followed" && isKept(id) ? [id] : []));
  const faults = events.filter(({ type }) => type === "ended");
  // One that starts after the rewrite never meets the dropped record.
  const views = [history, history.filter((id) => id !== dropped)];
  const isEachOnce = views.some((ids) => String(faults.length > 0 ? ids.slice(0, seen.length) : ids) === String(seen));
  const isOnlyStale = faults.every(({ code }) => code === "STALE" && mayBeStale);
  return [...(isEachOnce ? [] : [Rule.EachOnce]), ...(isOnlyStale ? [] : [Rule.OnlyStale])];
}

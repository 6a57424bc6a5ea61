/** The options of a case, or a table of cases, that takes a second or more. `npm run test:slow` runs it, and `npm test` does not. */
export const SLOW = { tags: ["slow"] };

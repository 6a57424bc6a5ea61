/** A class at the top of a module, as the compiler lays it out. */
const CLASS = /^(export )?(class (\w+).*\{\n(?: .*\n|\n)*?\})$/gm;
const COMPUTED_KEY = /^ {4}(?:(?:static|async|get|set) |\*)*\[(?!Symbol\.)/m;

/**
 * Lets a user's bundler drop a class that has a member such as `[BRAND]`. esbuild takes that key for a side effect,
 * and would keep the class with all that it uses: 117 KB for `validate`, where 17 KB are needed.
 * The class keeps its name and stays a constant, and no line moves.
 */
export function withPureClasses(code: string): string {
  return code.replace(CLASS, (whole, exported = "", declaration: string, name: string) =>
    COMPUTED_KEY.test(declaration) ? `${exported}const ${name} = /* @__PURE__ */ (() => ${declaration})();` : whole,
  );
}

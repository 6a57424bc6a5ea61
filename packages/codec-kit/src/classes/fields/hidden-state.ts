import type { Class } from "@freezethaw/types-serialiser";
import type { Declaration } from "@freezethaw/types-serialiser/internal";
import { globalClass } from "../../builtins/kinds.ts";
import { isNative, isPlainPrototype } from "../../shapes/plain-objects.ts";
import { ownClassOf, ownNameOf } from "../class-names.ts";
import { parentOf } from "./builtin-parents.ts";

// Whether a class keeps state that its fields do not show. No reflection reveals a private field, so this reads the
// class's source, once.

/** What compilers turn private fields into: TypeScript, Babel, SWC and esbuild. A WeakMap kept by hand looks the same. */
const COMPILED = /\b_+(?:class_?)?private_?(?:field|add|get|set|method)|(?<![.\w$])[\w$]+\.set\(this\s*,/i;
/** Comments, strings, and regular expressions, which are told from divisions by what stands before them. */
const NOT_CODE =
  /\/\/.*|\/\*[\s\S]*?\*\/|"(?:[^"\\\n]|\\[\s\S])*"|'(?:[^'\\\n]|\\[\s\S])*'|(?<=(?:[(,=:[!&|?{};>]|\breturn)\s*)\/(?:[^/\\[\n]|\\.|\[(?:[^\]\\\n]|\\.)*])+\//y;
const TEMPLATE_TEXT = /(?:[^`\\$]|\\[\s\S]|\$(?!\{))*(?:`|\$\{|$)/y;
/** The declaration of a private member, with `static` if it has that, and with the parenthesis of a method. */
const PRIVATE_MEMBER =
  /(?<!\.\s*)(\bstatic\b\s*(?:(?:async|get|set|accessor)\b\s*)?\*?\s*)?#[\p{ID_Continue}$\\]+\s*(\()?/gu;

/** Whether an instance that is rebuilt from these fields would lack some of its state, or be broken. */
export function hidesState({ type, fields, create }: Declaration): boolean {
  // With both, the user has chosen what travels, and the constructor makes the rest.
  if (create && fields !== true) return false;
  return hasHiddenState(type.prototype, create !== undefined);
}

/** Whether a class or a parent of it has private or native state. Private methods count unless `isConstructed`. */
export function hasHiddenState(prototype: object, isConstructed: boolean): boolean {
  for (let link = prototype; !isPlainPrototype(link); link = Object.getPrototypeOf(link)) {
    const type = ownClassOf(link);
    if (type === undefined) continue;
    if (isNative(type) || isPlatformClass(type)) return !hasKnownContent(link);
    if (declaresPrivate(Function.prototype.toString.call(type), isConstructed)) return true;
  }
  return false;
}

/** Node writes some of its classes in JavaScript. Unlike a script's globals, they are not enumerable. */
function isPlatformClass(type: Class): boolean {
  const name = ownNameOf(type.prototype ?? {});
  return Object.getOwnPropertyDescriptor(globalThis, name)?.enumerable === false && globalClass(name) === type;
}

function hasKnownContent(prototype: object): boolean {
  return parentOf(Object.create(prototype)) !== undefined;
}

function declaresPrivate(source: string, isConstructed: boolean): boolean {
  const { code, body } = readSource(source);
  const members = [...body.matchAll(PRIVATE_MEMBER)];
  if (members.some(([, isStatic, isMethod]) => !isStatic && !(isMethod && isConstructed))) return true;
  // Compiled helpers in static members alone are no state of an instance, so only its constructor is read.
  const start = source.startsWith("class") ? code.search(/\bconstructor\s*\(/) : 0;
  return start >= 0 && COMPILED.test(blockAt(code, start));
}

/** From `start` to the end of the first block that follows the parameters. */
function blockAt(code: string, start: number): string {
  let depth = 0;
  for (let at = start; at < code.length; at++) {
    if ("({".includes(code[at]!)) depth++;
    else if (")}".includes(code[at]!) && --depth === 0 && code[at] === "}") return code.slice(start, at);
  }
  return code.slice(start);
}

/** A class's source without its comments and literals, and the part of that which stands directly in its body. */
function readSource(source: string): { code: string; body: string } {
  let [code, body] = ["", ""];
  const open: ("{" | "${")[] = [];
  const pass = (pattern: RegExp, at: number): number => {
    pattern.lastIndex = at;
    return pattern.test(source) ? pattern.lastIndex : at;
  };
  for (let at = 0; at < source.length; ) {
    let character = source[at]!;
    let end = pass(NOT_CODE, at);
    if (character === "`" || (character === "}" && open.at(-1) === "${")) {
      if (character === "}") open.pop();
      end = pass(TEMPLATE_TEXT, at + 1);
      if (source[end - 1] === "{") open.push("${");
    }
    if (end > at) character = " ";
    else if (character === "}") open.pop();
    code += character;
    if (open.length === 1) body += character;
    if (character === "{") open.push(character);
    at = Math.max(end, at + 1);
  }
  return { code, body };
}

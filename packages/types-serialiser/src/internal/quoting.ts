export const MAX_NAME_LENGTH = 60;

/** One UTF-16 code unit as the escape that JSON has for it. */
export function escapeUnit(unit: string): string {
  return `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/**
 * `text` as a JSON string that is safe to print. Beyond what JSON escapes, it escapes whatever else a terminal
 * would act on or hide: DEL, the C1 controls, direction overrides and other format characters, and line separators.
 */
export function printable(text: string): string {
  return JSON.stringify(text).replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (character) =>
    character.replace(/./gs, escapeUnit),
  );
}

/** A key or class name for an error message: quoted, escaped and short. */
export function quote(name: string): string {
  return name.length > MAX_NAME_LENGTH ? `${printable(name.slice(0, MAX_NAME_LENGTH))}...` : printable(name);
}

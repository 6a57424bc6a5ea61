// JavaScript's own classes: telling them, and their forms under the reserved names.

export { builtinError, isErrorType } from "./error-state.ts";
export { type BuiltinKind, builtinKindOf, type TypedArrayKind } from "./kinds.ts";
export { flatEntries } from "./reserved-forms.ts";
export { littleEndianBytes, toTypedArray, typedArrayType } from "./typed-arrays.ts";

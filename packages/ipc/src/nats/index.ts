/// <reference lib="esnext.disposable" preserve="true" />
export { type ClientOptions, client, type ServeOptions, type Service, serve } from "./calls.ts";
export type { NatsConnection } from "./connection.ts";

/// <reference lib="esnext.disposable" preserve="true" />
export { type ClientOptions, client } from "./client.ts";
export type { NatsConnection } from "./connection.ts";
export { type ServeOptions, type Service, serve } from "./serve.ts";

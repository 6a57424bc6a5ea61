/// <reference types="node" preserve="true" />
/// <reference lib="esnext.disposable" preserve="true" />
export { Channel, type ChannelOptions } from "./channel.ts";
export type { CallOptions, Remote } from "./endpoint.ts";
export { IpcError, type IpcErrorCode } from "./ipc-error.ts";
export { rpc } from "./rpc.ts";
export {
  type ConnectAddress,
  connect,
  type ListenAddress,
  type ListenOptions,
  listen,
  type Server,
} from "./sockets.ts";
export type { Transport } from "./transports/streams.ts";

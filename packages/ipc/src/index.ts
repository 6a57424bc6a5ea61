/// <reference types="node" preserve="true" />
/// <reference lib="esnext.disposable" preserve="true" />
export type { ConnectAddress, ListenAddress } from "./address.ts";
export { Channel, type ChannelOptions } from "./channel.ts";
export type { CallOptions, Remote } from "./endpoint.ts";
export { IpcError, type IpcErrorCode } from "./ipc-error.ts";
export { rpc } from "./rpc.ts";
export { connect, type ListenOptions, listen, type Server } from "./sockets.ts";
export type { Transport } from "./transports/streams.ts";

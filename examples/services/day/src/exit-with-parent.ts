// The supervisor loads this into each service, so that none is left behind even if the supervisor is killed.
if (!process.connected) process.exit(1);
process.on("disconnect", () => process.exit(1));
process.channel?.unref();

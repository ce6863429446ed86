export { type MemoryStoreOptions, memoryStore } from "./rate-limit/memory-store.ts";
export { type RedisStoreOptions, redisStore } from "./rate-limit/redis-store.ts";

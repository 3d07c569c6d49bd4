// Both are large, so they load only where a ledger has a Redis.
export { Queue, Worker } from 'bullmq';
export { Redis } from 'ioredis';
